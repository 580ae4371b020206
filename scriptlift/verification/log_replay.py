"""Feed a log's inputs to a module, and compare its outputs with the logged ones."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from itertools import groupby, pairwise
from pathlib import Path

from runtime_lib.controller.base import Controller
from runtime_lib.kernel.clock import SECOND, microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.cpu_watchdog import Stuck, cpu_watchdog
from runtime_lib.kernel.points import PointError, Quality, Value
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.kernel.scheduler import Phase
from runtime_lib.kernel.trace import Record, shortest
from runtime_lib.runner.runnable import Runnable, set_up
from scriptlift.history.log_tables import Entry

_FEWEST_SAMPLES, _JITTER = 4, 0.1
_BOOT = timedelta(minutes=1)
"""The values that a device marks as its first after a start lie within this."""


@dataclass(frozen=True)
class Tolerances:
    seconds: float
    value: float

    def value_for(self, logged: "Signal") -> float:
        """An output that is either on or off gets no tolerance, or it could never be wrong."""
        return 0 if set(logged.values) == {0, 1} and self.value >= 1 else self.value

    def allow(self, one: Value, other: Value) -> bool:
        if isinstance(one, str) or isinstance(other, str):
            return str(one) == str(other)
        # A log in text has seven digits.
        is_near = math.isclose(one, other, rel_tol=1e-6 * isinstance(one + other, float))
        return is_near or abs(one - other) <= self.value or repr(one) == repr(other)


@dataclass(frozen=True)
class Mismatch:
    time: datetime
    point: str
    logged: Value
    ours: Value
    place: str = ""
    """Of the statement that has written ours."""

    def __str__(self) -> str:
        values = f"the log has {shortest(self.logged)!r}, the module {shortest(self.ours)!r}"
        written = f", written at {self.place}" if self.place else ""
        return f"{self.point} at {self.time.isoformat(' ')}: {values}{written}"


@dataclass
class Signal:
    times: list[float] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    places: list[str] = field(default_factory=list)

    def add(self, time: float, value: Value, place: str = "") -> None:
        self.times.append(time)
        self.values.append(value)
        self.places.append(place)

    def position(self, time: float) -> int:
        return max(bisect_right(self.times, time) - 1, 0)

    def has_near(self, time: float, value: Value, within: Tolerances) -> bool:
        first = max(bisect_left(self.times, time - within.seconds) - 1, 0)
        held = self.values[first : self.position(time + within.seconds) + 1]
        return any(within.allow(other, value) for other in held)

    @property
    def spread(self) -> float:
        if any(isinstance(value, str) for value in self.values):
            return math.inf if len(set(self.values)) > 1 else 0
        return max(map(float, self.values)) - min(map(float, self.values))

    @property
    def is_sampled(self) -> bool:
        """Whether it is logged only at intervals, and so is silent on what lies between."""
        gaps = [after - before for before, after in pairwise(self.times[1:])]
        is_even = len(gaps) >= _FEWEST_SAMPLES - 2 and max(gaps) <= min(gaps) * (1 + _JITTER)
        is_square = len(set(self.values)) == 2 and all(a != b for a, b in pairwise(self.values))
        return is_even and not is_square


class Replay:
    """One run. The points in `outputs` get only their first value, and only if the log opens so."""

    def __init__(
        self,
        module: Runnable,
        config: Path | None,
        scenario: Scenario,
        log: Sequence[Entry],
        outputs: Collection[str],
    ) -> None:
        self._module, self._log, self._start = module, log, log[0].time
        self._outputs = {output.lower() for output in outputs}
        self.names: dict[str, str] = {}
        """The point that each name of the log stands for."""
        self.refused: dict[str, tuple[Entry, str]] = {}
        """For each name, the entry that its point would not take, and why."""
        self.written: set[str] = set()
        self._numeric: set[str] = set()
        self.died: str | None = None
        self._ours: dict[str, Signal] = {}
        kernel = Kernel(None, self._start, scenario.tick)
        with set_up(module, scenario, kernel, config=config) as (self._controller, checks):
            self._run(self._controller, scenario.watchdog)
        checks.fail_unreached()
        self.failures = checks.failures

    def is_output(self, logged_name: str) -> bool:
        names = {logged_name.lower(), self.names.get(logged_name, "").lower()}
        return logged_name in self.names and bool(names & self._outputs)

    def writes_text(self, logged_name: str) -> bool:
        return self.names[logged_name].lower() not in self._numeric

    @cached_property
    def logged(self) -> dict[str, Signal]:
        """The logged signal of each output, under the first name that the log has for it."""
        found: dict[str, Signal] = defaultdict(Signal)
        firsts = {point: name for name, point in reversed(self.names.items())}
        for entry in self._log:
            if entry.quality is not Quality.BAD and self.is_output(entry.point):
                found[firsts[self.names[entry.point]]].add(self._seconds(entry.time), entry.value)
        return found

    def mismatches(self, within: Tolerances) -> list[Mismatch]:
        """The first of each output, in order of time."""
        found = (
            min(self._faults(*pair, within), default=None, key=lambda mismatch: mismatch.time)
            for pair in self.logged.items()
        )
        return sorted(filter(None, found), key=lambda mismatch: mismatch.time)

    def unconfirmed(self, within: Tolerances) -> Iterator[tuple[Mismatch, bool]]:
        """Yield each change of ours so near the log's end that the device may not have made it yet.

        The flag says whether the log has the old value at or after the time of our change.
        """
        end = self._seconds(self._log[-1].time)
        for name, theirs in self.logged.items():
            ours, logged = self._ours[self.names[name]], theirs.values[-1]
            near = Tolerances(0, within.value_for(theirs))
            first = bisect_right(ours.times, end - within.seconds)
            at = ours.position(end + within.seconds)
            # An output that comes back to the logged value within that time may have matched.
            if first <= at and not any(
                near.allow(one, logged) for one in ours.values[first : at + 1]
            ):
                moment = self._start + timedelta(seconds=ours.times[at])
                change = Mismatch(moment, name, logged, ours.values[at], ours.places[at])
                yield change, ours.times[at] <= theirs.times[-1]

    def _faults(self, name: str, theirs: Signal, within: Tolerances) -> Iterator[Mismatch]:
        ours, end = self._ours[self.names[name]], self._seconds(self._log[-1].time)
        within = Tolerances(within.seconds, within.value_for(theirs))
        doubts = [
            t
            for t, value in zip(theirs.times, theirs.values, strict=True)
            if not ours.has_near(t, value, within)
        ]
        if not theirs.is_sampled:
            changes = zip(ours.times, ours.values, strict=True)
            inside = (
                change for change in changes if theirs.times[0] <= change[0] <= end - within.seconds
            )
            doubts += [t for t, value in inside if not theirs.has_near(t, value, within)]
        for time in doubts:
            at, logged = ours.position(time), theirs.values[theirs.position(time)]
            moment = self._start + timedelta(seconds=time)
            yield Mismatch(moment, name, logged, ours.values[at], ours.places[at])

    def _seconds(self, moment: datetime) -> float:
        return (moment - self._start).total_seconds()

    def _run(self, controller: Controller, patience: float) -> None:
        kernel, moments = controller.kernel, groupby(self._log, lambda entry: entry.time)
        restarted = self._start

        def feed(entries: list[Entry]) -> None:
            nonlocal restarted
            if (
                any(entry.is_after_start for entry in entries)
                and entries[0].time > restarted + _BOOT
            ):
                restarted = entries[0].time
                controller.restart()
            for entry in entries:
                if entry.point in self.names and not self.is_output(entry.point):
                    self._feed(entry)
            book()

        def book() -> None:
            if following := next(moments, None):
                moment, entries = microseconds(self._seconds(following[0])), list(following[1])
                kernel.scheduler.at(moment, lambda: feed(entries), Phase.INPUT)

        kernel.scheduler.at(0, self._begin, Phase.INPUT)
        book()
        try:
            with cpu_watchdog(kernel.clock, patience):
                controller.start(self._module.program)
                # A little longer, as an output of ours may come after the log's last.
                kernel.scheduler.run_until(
                    microseconds(self._seconds(self._log[-1].time)) + 60 * SECOND
                )
            self.died = controller.died if controller.errors_are_final else None
        except (Exception, Stuck) as error:  # noqa: BLE001 - an edited module may raise anything
            self.died = f"{controller.locate(error)}: {type(error).__name__}: {error}"

    def _begin(self) -> None:
        """Give each input its first logged value, which it is taken to have had from the start."""
        firsts: dict[str, Entry] = {}
        for entry in self._log:
            firsts.setdefault(entry.point, entry)
        hookup = self._controller.hookup()
        for name, entry in firsts.items():
            point, _ = self._point(name)
            if not self._outputs & {name.lower(), point.lower()}:
                hookup.detach(point)
            is_new = point not in self.names.values()
            self.names[name] = point
            if is_new and (not self.is_output(name) or entry.time == self._start):
                self._feed(entry)
            if name in self.names:
                self.names[name], value = self._point(name)
                if self.is_output(name):
                    self._ours[self.names[name]] = Signal([0], [value], [""])
        self._controller.kernel.trace.listeners.append(self._note)

    def _point(self, name: str) -> tuple[str, Value]:
        try:
            point = self._controller.point(name)
        except PointError:  # An eWON without a tag list makes it later, in the script's spelling.
            return name.lower(), 0
        return point.name, point.value

    def _feed(self, entry: Entry) -> None:
        try:
            self._controller.set_point(entry.point, entry.value)
            if entry.quality is not Quality.GOOD:
                self._controller.set_quality(entry.point, entry.quality)
        except PointError as error:
            self.refused[entry.point] = entry, str(error)
            del self.names[entry.point]

    def _note(self, record: Record) -> None:
        if record["kind"] == "write":
            self.written.add(record["point"])
            if not isinstance(record["value"], str):
                self._numeric.add(record["point"].lower())
        if record["kind"] in ("write", "input"):
            signal = self._ours.get(record["point"]) or self._ours.get(record["point"].lower())
            if signal and record["value"] != signal.values[-1]:
                signal.add(record["t"], record["value"], self._controller.locate(None))
