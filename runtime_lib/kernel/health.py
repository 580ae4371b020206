"""The lasting faults of a run that still goes on, such as a full disk. `/health` shows them."""

from collections.abc import Callable

_MOST_LINKS = 1000


class Health:
    """Any thread may report to it."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._faults: dict[str, str] = {}
        self.emulated_links: dict[str, None] = {}
        """On a site, the links that the program uses and that reach nothing real."""
        self.bad_links: dict[str, str] = {}
        """The links that are down, or whose latest message has failed, each with the cause."""
        self.awaited_inputs: list[str] = []
        """The inputs without which the script does not start."""

    @property
    def faults(self) -> list[str]:
        return list(self._faults.copy().values())

    def report(self, subject: str, message: str) -> None:
        """Note a fault that lasts until `clear`. It is a warning each time its message changes."""
        if self._faults.get(subject) != message:
            self._faults[subject] = message
            self._warn(message)

    def note_link(self, link: str, fault: str | None) -> None:
        """`fault` is None for a link that works."""
        if fault is None:
            self.bad_links.pop(link, None)
        elif link in self.bad_links or len(self.bad_links) < _MOST_LINKS:
            self.bad_links[link] = fault

    def clear(self, subject: str) -> bool:
        """Say whether the subject had a fault."""
        return self._faults.pop(subject, None) is not None
