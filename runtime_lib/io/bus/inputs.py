"""A point whose value its device owns: the directions `in` and `both`."""

import math

from runtime_lib.io.bus.links import Raw
from runtime_lib.io.bus.requests import Failure, Result
from runtime_lib.io.bus.wires import MISMATCHES_TO_REPORT, Direction, LiveWire, Points, Wire
from runtime_lib.io.bus.writes import Write, spelled
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import PointError, Quality


class Input(LiveWire):
    """An input. It is uncertain until its first poll. A write that fails is not repeated."""

    def __init__(self, wire: Wire, points: Points, kernel: Kernel) -> None:
        super().__init__(wire, points, kernel)
        self.has_been_read = not wire.period
        self._known: float | None = None
        """What the device was last known to hold."""
        self._is_unconfirmed = False
        """The point shows a value of the script's that the device has not accepted."""
        self._raw: Raw = None
        self._fed: object = None
        self._count: float | None = None
        if wire.period:
            self.point.quality = Quality.UNCERTAIN
        if wire.direction is not Direction.IN:
            self.point.on_write = self._written

    def take(self, raw: Raw, now: int) -> None:
        point = self.point
        if raw == self._raw and point.value is self._fed and point.quality is Quality.GOOD:
            point.updated_at = now
        elif self.writes.pending:
            pass  # It was read before the write.
        elif math.isfinite(value := self.wire.location.decode(raw)):
            self._read_back(raw, value)
            if self._feed(reading := self._counted(value, raw), Quality.GOOD):
                self._known, self._raw, self.has_been_read = reading, raw, True
        else:
            self._kernel.warn(
                f"{self.wire.name}: the device holds {value}, which is not a valid reading"
            )
            self.fail()

    def doubt(self, raw: Raw) -> None:
        value = self.wire.location.decode(raw)
        if self.wire.is_counter or not math.isfinite(value):
            self.fail()
        elif not self.writes.pending:
            is_news = raw != self._raw or self.point.quality is not Quality.UNCERTAIN
            self._raw = raw
            if is_news:
                self._feed(value, Quality.UNCERTAIN)

    def fail(self) -> None:
        # As uncertain, the stand-in still raises its alarm, and no log takes it for a reading.
        if self.writes.pending:
            pass
        elif (fallback := self.wire.fallback) is not None:
            if not self.point.holds_fallback:
                self._feed(fallback, Quality.UNCERTAIN)
                self.point.holds_fallback = True
        elif self._is_unconfirmed and self._known is not None:
            self._feed(self._known, Quality.UNCERTAIN)
        super().fail()

    def detach(self) -> None:
        super().detach()
        self.point.holds_fallback = False

    def _written(self) -> None:
        self._raw, self._is_unconfirmed, self.point.holds_fallback = None, True, False
        self.writes.send(self.point.value)

    def _write_accepted(self, write: Write) -> None:
        self._known, self._is_unconfirmed = write.value, bool(self.writes.pending)

    def _write_failed(self, result: Result) -> None:
        """The point must not go on showing a value that has not got there."""
        if not self.wire.period:
            return
        if result.failure in (Failure.SILENT, Failure.UNREACHABLE, Failure.SKIPPED):
            self.fail()
        elif self.writes.pending:
            pass  # It shows the next value.
        elif self.point.quality is Quality.GOOD and self._known is not None:
            self._feed(self._known, Quality.GOOD)
        else:
            self.fail()

    def _read_back(self, raw: Raw, theirs: float) -> None:
        """A command register may clear itself, so a 0 counts only when it keeps coming."""
        written = self.writes.check(raw)
        if written and (theirs or self.writes.mismatches >= MISMATCHES_TO_REPORT):
            outcome = f"accepts {spelled(written.value)} but keeps {spelled(theirs)}"
            self._kernel.warn(f"{self.wire.name}: the device {outcome}")

    def _counted(self, reading: float, raw: Raw) -> float:
        """A counter goes on from the point's own total, over a wrap or a reset of the device's."""
        if not self.wire.is_counter:
            return reading
        before, self._count = reading if self._count is None else self._count, reading
        span = self.wire.location.span(raw)
        if reading < before:
            before = before - span if before - reading > span * 3 / 4 else 0
        total = (self._known or 0) if self.point.holds_fallback else float(self.point.value)
        return total + reading - before

    def _feed(self, value: float, quality: Quality) -> bool:
        """Say whether the point has taken the value. If it has not, it is bad."""
        point, before = self.point, self.point.quality
        point.quality = quality
        try:
            self._points.feed(self.wire.name, value)
        except PointError as error:
            point.quality = before
            self._kernel.warn(f"{self.wire.name}: {error}")
            self._set_quality(Quality.BAD)
            return False
        self._fed, self._is_unconfirmed, point.holds_fallback = point.value, False, False
        return True
