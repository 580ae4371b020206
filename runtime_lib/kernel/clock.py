"""Clocks. Time is whole microseconds since the run began, so sums of intervals stay exact."""

import time
from typing import Protocol

SECOND = 1_000_000


def microseconds(seconds: float) -> int:
    return round(seconds * SECOND)


class Clock(Protocol):
    def now(self) -> int: ...

    def wait_until(self, moment: int) -> None: ...


class VirtualClock:
    """Stands still while code runs and jumps to the next event."""

    def __init__(self) -> None:
        self._now = 0

    def now(self) -> int:
        return self._now

    def wait_until(self, moment: int) -> None:
        self._now = max(self._now, moment)


class RealClock:
    """Follows the machine's monotonic clock and sleeps between events."""

    def __init__(self) -> None:
        self._origin = time.monotonic_ns()

    def now(self) -> int:
        return (time.monotonic_ns() - self._origin) // 1000

    def wait_until(self, moment: int) -> None:
        while (remaining := moment - self.now()) > 0:
            time.sleep(remaining / SECOND)
