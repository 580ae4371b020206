"""The recent values of every point, and their merging with a controller's stored history.

Samples are thinned in buckets. Each bucket keeps its lowest, its highest and its last value, so
that a short peak stays visible. In memory the buckets widen with age, which bounds a point's cost.
"""

import heapq
import math
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import groupby

from runtime_lib.controller.base import Controller
from runtime_lib.controller.panel import Sample, StoredHistory
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.points import Point, Quality, Value
from runtime_lib.kernel.trace import Record

_BUCKETS_PER_DOUBLING, _BUCKETS_PER_CHART = 24, 400
_LEAST_ROOM, _STAGGER, _FIRST_SCAN = 300, 256, 1000


class _Trend:
    """Times are milliseconds since the start of the run. NaN stands for an unknown value."""

    def __init__(self, ordinal: int) -> None:
        self.times, self.values = array("q"), array("d")
        # Or all points of a poll would be thinned in the same instant, and hold the script up.
        self._room = self._limit = _LEAST_ROOM + ordinal % _STAGGER

    def add(self, time: int, value: float) -> None:
        # A stand-in for a lost value is stored first, and marked as bad a moment later.
        if math.isnan(value) and self.times and time - self.times[-1] <= 1:
            del self.times[-1], self.values[-1]
        if self.times and _or_none(self.values[-1]) == _or_none(value):
            return
        # The zero from before the first scan would stretch a chart's scale.
        if len(self.times) == 1 and time <= _FIRST_SCAN and not (time and self.values[0]):
            del self.times[-1], self.values[-1]
        self.times.append(time)
        self.values.append(value)
        if len(self.times) > self._limit:
            self._thin(time)

    def samples(self) -> Iterator[Sample]:
        pairs = zip(self.times, self.values, strict=True)
        return ((time, None if math.isnan(value) else value) for time, value in pairs)

    def _thin(self, now: int) -> None:
        def bucket(time: int) -> tuple[int, int]:
            bits = ((now - time) // _BUCKETS_PER_DOUBLING).bit_length()
            return bits, time >> max(bits - 1, 0)

        kept = list(thinned(self.samples(), bucket))
        self.times = array("q", [time for time, _ in kept])
        self.values = array("d", [math.nan if value is None else value for _, value in kept])
        self._limit = len(kept) + self._room


class Trends:
    def __init__(self, controller: Controller) -> None:
        self._controller, self._kernel = controller, controller.kernel
        self._trends: dict[str, _Trend] = {}
        self._kernel.trace.listeners.append(self._note)
        self._has_started = False
        # Last of all, so that a site's inputs have been read by then.
        controller.when_ready.append(lambda: controller.when_ready.append(self._sample_all))

    def has_moved(self, name: str) -> bool:
        return name in self._trends and len(self._trends[name].times) > 1

    def reader(
        self, point: Point, stored: StoredHistory | None, first: int, last: int
    ) -> Callable[[], list[Sample]]:
        """Return a function that gives a chart's samples. It may run in any thread."""
        start, now = to_milliseconds(self._kernel.calendar_at(0)), self._kernel.clock.now() // 1000
        trend, current = self._trends.get(point.name), _known(point, point.value)
        recent = list(trend.samples()) if trend else [(0, _or_none(current))]
        recent = [(start + time, value) for time, value in (*recent, (now, _or_none(current)))]

        def read() -> list[Sample]:
            logged = _up_to_a_gap(stored(first, last), start) if stored else ()
            merged = heapq.merge(logged, recent, key=lambda sample: sample[0])
            width = max((last - first) // _BUCKETS_PER_CHART, 1)
            return list(thinned(_within(merged, first, last), lambda time: time // width))

        return read

    def _note(self, record: Record) -> None:
        if record["kind"] not in ("write", "input"):
            return
        if point := self._kernel.points.get(record["point"]):
            now = self._kernel.clock.now() // 1000
            if point.name not in self._trends and now and self._has_started:
                self._sample(point, 0, 0)  # It has been made since the start.
            self._sample(point, now, point.value)

    def _sample_all(self) -> None:
        self._has_started = True
        for point in self._controller.points():
            self._sample_now(point)

    def _sample_now(self, point: Point) -> None:
        self._sample(point, self._kernel.clock.now() // 1000, point.value)

    def _sample(self, point: Point, time: int, value: Value) -> None:
        if not isinstance(point.value, str):
            if point.name not in self._trends:
                self._trends[point.name] = _Trend(len(self._trends))
            point.on_quality = self._sample_now
            self._trends[point.name].add(time, _known(point, value))


def thinned(samples: Iterable[Sample], bucket: Callable[[int], Hashable]) -> Iterator[Sample]:
    for _, group in groupby(samples, lambda sample: bucket(sample[0])):
        members = list(group)
        known = [(value, n) for n, (_, value) in enumerate(members) if value is not None]
        gaps = [n for n, (_, value) in enumerate(members) if value is None]
        extremes = [min(known)[1], max(known)[1]] if known else []
        yield from (members[n] for n in sorted({*extremes, *gaps[:1], len(members) - 1}))


def _known(point: Point, value: Value) -> float:
    """A wired point that has not been read yet is uncertain, and so is one that has a fallback."""
    is_good = point.quality is Quality.GOOD and not isinstance(value, str) and math.isfinite(value)
    return float(value) if is_good else math.nan


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _up_to_a_gap(samples: Iterable[Sample], start: int) -> Iterator[Sample]:
    """Between the last sample of earlier runs and the start of this one, nothing is known."""
    before = None
    for time, value in samples:
        if before is not None and time >= start:
            yield before + 1, None
        before = time if time < start else None
        yield time, value if value is None or math.isfinite(value) else None
    if before is not None:
        yield before + 1, None


def _within(samples: Iterable[Sample], first: int, last: int) -> Iterator[Sample]:
    """Cut to a span. The value that held at its beginning becomes its first sample."""
    held: list[Sample] = []
    for time, value in samples:
        if time <= first:
            held = [(first, value)]
        elif time <= last:
            yield from (*held, (time, value))
            held = []
    yield from held
