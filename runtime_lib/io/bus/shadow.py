"""Compares our outputs with those of the old controller, which is still in charge."""

from dataclasses import dataclass, field

from runtime_lib.io.bus.inputs import Input
from runtime_lib.io.bus.links import Raw
from runtime_lib.io.bus.wires import Direction, Points, Wire
from runtime_lib.kernel.clock import SECOND, microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Point, Quality, Value
from runtime_lib.kernel.trace import shortest

_MOST_VALUES, _MOST_DIFFERENCES = 12, 1000


@dataclass
class ValuesSeen:
    first: dict[Value, None] = field(default_factory=dict)
    """The first few that differ."""
    has_more: bool = False
    lowest: float | None = None
    highest: float | None = None

    def add(self, value: Value) -> None:
        if len(self.first) < _MOST_VALUES:
            self.first[value] = None
        self.has_more |= value not in self.first
        if not isinstance(value, str):
            self.lowest = value if self.lowest is None else min(self.lowest, value)
            self.highest = value if self.highest is None else max(self.highest, value)


@dataclass
class Difference:
    began: int
    ours: Value
    theirs: float
    ended: int | None = None


@dataclass
class ShadowedOutput:
    """What the comparison of one output has shown. Times are moments of the clock."""

    is_readable: bool
    readings: int = 0
    compared: int = 0
    """The time between good readings. While its device is down, that does not grow."""
    ours: ValuesSeen = field(default_factory=ValuesSeen)
    theirs: ValuesSeen = field(default_factory=ValuesSeen)
    differences: list[Difference] = field(default_factory=list)
    count: int = 0
    """Of all differences, of which only the first are kept."""
    brief: int = 0
    """How many have ended within the grace."""
    open: Difference | None = None
    is_told: bool = False
    read_at: int | None = None
    """None while it is not being compared."""
    latest: float = 0
    """The old controller's value at the last reading."""


class Shadow:
    """The two do not act at the same instant, so a difference counts only after `grace` seconds."""

    def __init__(self, kernel: Kernel, grace: float, tolerance: float) -> None:
        self.outputs: dict[str, ShadowedOutput] = {}
        self.grace, self.tolerance, self._kernel = grace, tolerance, kernel

    def expect(self, wire: Wire) -> None:
        self.outputs.setdefault(wire.name, ShadowedOutput(is_readable=bool(wire.period)))

    def compare(self, point: Point, theirs: float, *, is_same: bool) -> None:
        name, ours, now = point.name, point.value, self._kernel.clock.now()
        output = self.outputs[name]
        output.compared += 0 if output.read_at is None else now - output.read_at
        output.read_at, output.readings = now, output.readings + 1
        output.ours.add(ours)
        output.theirs.add(theirs)
        output.latest = theirs
        # A tolerance must not make on and off the same.
        is_bit = {*output.ours.first, *output.theirs.first} <= {0, 1}
        is_near = isinstance(ours, float) and not is_bit and abs(ours - theirs) <= self.tolerance
        if is_same or is_near:
            self._agree(name, output, ours)
            return
        found = output.open = output.open or Difference(now, ours, theirs)
        if now - found.began >= microseconds(self.grace) and not output.is_told:
            output.is_told, output.count = True, output.count + 1
            found.ours, found.theirs = ours, theirs
            if output.count <= _MOST_DIFFERENCES:
                output.differences.append(found)
            self._kernel.trace.record("difference", point=name, value=ours, theirs=theirs)
            self._kernel.announce(f"{name} differs: {_both(found)}")

    def compared(self) -> list[str]:
        """The outputs that were compared for so long that a difference could have counted."""
        least = microseconds(self.grace)
        return [
            name
            for name, output in self.outputs.items()
            if output.count or (output.readings and output.compared >= least)
        ]

    def failures(self) -> list[str]:
        compared, found = self.compared(), []
        for name, output in self.outputs.items():
            if count := output.count:
                first = output.differences[0]
                times = f"{count} time{'s' if count > 1 else ''}"
                found.append(
                    f"{name} differed {times}, first at {first.began / SECOND:.1f}s: {_both(first)}"
                )
            elif output.is_readable and name not in compared:
                why = "for less than the grace period" if output.readings else "at no time"
                found.append(f"{name} could be compared {why}")
        if not compared:
            hint = "" if self.outputs else "; the script wrote no wired point, and [safe] has none"
            found.append(f"no output was compared{hint}")
        return found

    def _agree(self, name: str, output: ShadowedOutput, ours: Value) -> None:
        if output.open:
            output.open.ended = self._kernel.clock.now()
            output.brief += not output.is_told
        if output.is_told:
            self._kernel.trace.record("agreement", point=name, value=ours)
            self._kernel.announce(f"{name} agrees again")
        output.open, output.is_told = None, False


def _both(found: Difference) -> str:
    return f"ours is {shortest(found.ours)}, the old controller's {shortest(found.theirs)}"


class ShadowedPoint(Input):
    """A point that follows the device until the program writes it, and is then compared."""

    def __init__(self, wire: Wire, points: Points, kernel: Kernel, shadow: Shadow) -> None:
        super().__init__(wire, points, kernel)
        self._shadow, self._is_compared = shadow, False
        if wire.direction is Direction.OUT:
            shadow.expect(wire)

    def take(self, raw: Raw, now: int) -> None:
        if self._is_compared:
            self._set_quality(Quality.GOOD)
            theirs = self.wire.location.decode(raw)
            self._shadow.compare(self.point, theirs, is_same=self._is_ours(raw))
        else:
            super().take(raw, now)
            # An output starts from where the old controller has it.
            self._is_compared = self.wire.direction is Direction.OUT and self.has_been_read

    def doubt(self, raw: Raw) -> None:
        if self._is_compared:
            self.fail()
        else:
            super().doubt(raw)

    def fail(self) -> None:
        if self._is_compared:
            self._set_quality(Quality.BAD)
            self._shadow.outputs[self.wire.name].read_at = None
        else:
            super().fail()

    def _written(self) -> None:
        self._is_compared = True
        self._shadow.expect(self.wire)
