"""Requests, results and jobs: the data that passes between a bus master and a protocol."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol


class Failure(Enum):
    UNREACHABLE = auto()
    """There is no connection, or no port."""
    SILENT = auto()
    """No sound answer came in time. A write may have taken effect all the same."""
    BUSY = auto()
    REFUSED = auto()
    NOT_YET = auto()
    """The link has used its turn to get back in step. This counts as no try."""
    SKIPPED = auto()
    """The request was never sent."""


UNANSWERED = (Failure.UNREACHABLE, Failure.SILENT)
ONLY_DEVICE = None
"""The device of a link that leads to just one."""


class Result(NamedTuple):
    failure: Failure | None = None
    cause: str = ""
    data: Any = None


class Flawed(NamedTuple):
    """Stands for one value of an answer whose others may be good."""

    cause: str
    raw: Hashable = None
    """The value, if the device only doubts it."""


@dataclass(frozen=True, eq=False)
class Request:
    device: Hashable
    cells: frozenset[Hashable]
    """What it reads or writes there, such as register numbers."""
    attempt: Callable[[], Result]
    """It blocks for about one time-out at most."""
    is_write: bool = False
    is_ordered: bool = False
    """For a read that must keep its place among the writes."""

    @property
    def is_command(self) -> bool:
        """Commands are always tried, and reach their device in the order of their issue."""
        return self.is_write or self.is_ordered

    def perform(self) -> Result:
        try:
            return self.attempt()
        except Exception as error:  # noqa: BLE001 - a library's fault must not stop the bus
            return Result(Failure.SILENT, f"{type(error).__name__}: {error}")


Done = Callable[[Result], object]


@dataclass(eq=False)
class Job:
    """A request on its way."""

    request: Request
    done: Done
    result: Result = field(
        default=Result(Failure.SKIPPED, "the bus was too busy to send it in time")
    )
    """Of the latest attempt."""
    tries: int = 0
    not_before: float = 0
    expires_at: float = float("inf")

    def attempt(self) -> None:
        self.result = self.request.perform()


Worker = Callable[[Callable[[], object], Callable[[], object]], object]
"""Runs blocking work, one piece at a time and in order. The scheduler then calls the second."""


class Timer(Protocol):
    """Time as blocking work sees it. The module `time` is one."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...
