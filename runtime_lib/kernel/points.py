"""Points: all that a user can set, watch or expect."""

from collections.abc import Callable
from enum import StrEnum

from runtime_lib.kernel.clock import SECOND, Clock
from runtime_lib.kernel.trace import Trace

Value = int | float | str


class Quality(StrEnum):
    GOOD = "good"
    UNCERTAIN = "uncertain"
    BAD = "bad"


class PointError(Exception):
    """A point does not exist, or cannot hold the value offered from outside."""


class Point:
    def __init__(self, name: str, value: Value, clock: Clock, trace: Trace) -> None:
        self.name = name
        self.label = ""
        """What the device's configuration calls it, if that is not its name."""
        self.value = value
        self.quality = Quality.GOOD
        self.watchers: list[Callable[[], object]] = []
        self._clock = clock
        self._trace = trace
        self._updated = clock.now()

    @property
    def age(self) -> float:
        """Seconds since the last write or input."""
        return (self._clock.now() - self._updated) / SECOND

    def write(self, value: Value) -> None:
        """A value from the script."""
        self._update("write", value)

    def feed(self, value: Value) -> None:
        """A value from the plant."""
        self._update("input", value)

    def _update(self, kind: str, value: Value) -> None:
        old, self.value = self.value, value
        self.quality = Quality.GOOD
        self._updated = self._clock.now()
        named = {"name": self.label} if self.label else {}
        self._trace.record(kind, point=self.name, value=value, **named)
        if old != value and repr(old) != repr(value):  # NaN after NaN is no change
            for watcher in self.watchers:
                watcher()
