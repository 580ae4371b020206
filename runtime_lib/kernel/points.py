"""Points: the named values, such as tags and registers, that a user can set, watch or expect."""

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
        self._quality = Quality.GOOD
        self.on_quality: Callable[[Point], object] = bool
        """Is told when its quality is set to another. The trace does not show every such change."""
        self.watchers: list[Callable[[], object]] = []
        self.on_write: Callable[[], object] | None = None
        """Is told of each write by the script, whether or not it changes the value."""
        self.is_wired = False
        """Then its link to a real device decides its quality, and a new value does not."""
        self.holds_fallback = False
        self.forced: Value | None = None
        """While an operator holds it at this, neither the script nor the plant changes it."""
        self.on_overruled: Callable[[], object] = bool
        self._clock = clock
        self._trace = trace
        self.updated_at = clock.now()

    @property
    def quality(self) -> Quality:
        return self._quality

    @quality.setter
    def quality(self, quality: Quality) -> None:
        if quality is not self._quality:
            self._quality = quality
            self.on_quality(self)

    @property
    def age(self) -> float:
        """Seconds since the last write or input."""
        return (self._clock.now() - self.updated_at) / SECOND

    def write(self, value: Value) -> None:
        """A value from the script."""
        self._update("write", value)
        if self.on_write and self.forced is None:
            self.on_write()

    def feed(self, value: Value) -> None:
        """A value from the plant."""
        self._update("input", value)

    def _update(self, kind: str, value: Value) -> None:
        if self.forced is not None:
            self.value = self.forced
            self.on_overruled()
            return
        old, self.value = self.value, value
        if not self.is_wired:
            self._quality = Quality.GOOD
        self.updated_at = self._clock.now()
        named = {"name": self.label} if self.label else {}
        self._trace.record(kind, point=self.name, value=value, **named)
        if old != value and repr(old) != repr(value):  # NaN after NaN is no change
            for watcher in self.watchers:
                watcher()
