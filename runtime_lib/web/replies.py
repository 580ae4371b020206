"""A request and its answer as a controller sees them, without any web library."""

from collections.abc import Mapping
from dataclasses import dataclass

Metric = tuple[str, str, str, list[tuple[dict[str, str], float]]]
"""A name, a type, what it means, and its samples with their labels."""

READ_ONLY = "This site is read-only. Its file would need web.writes = true."


class Refusal(Exception):
    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


@dataclass(frozen=True)
class PointQuery:
    """Which points the live page asks for."""

    search: str = ""
    only: str = ""
    """bad, forced, alarm or changing. Anything else means all."""
    page: int = 0


@dataclass(frozen=True)
class Visit:
    path: str
    fields: Mapping[str, str]
    """From the query and the body. Each byte is one character."""
    is_logged_in: bool
    is_from_other_site: bool

    def require_login(self) -> None:
        # A browser sends the login that it has kept, whichever page asks it to.
        if self.is_from_other_site:
            raise Refusal(403, "Another site's page may not do this.")
        if not self.is_logged_in:
            raise Refusal(401, "This needs a login.")


@dataclass(frozen=True)
class Reply:
    content: bytes = b""
    media_type: str = "text/plain"
    location: str = ""
    """A path on this server to go on to."""
    file_name: str = ""
