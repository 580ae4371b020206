"""Time controls. Time is seconds since the year 2000 began, on a Saturday."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime

from runtime_lib.kernel.points import Point
from runtime_lib.wmpro.settings import CalendarSettings

EPOCH = datetime(2000, 1, 1)
DAY = 86400
PERIODIC, DATES, WEEKLY = range(3)
HOLIDAY = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)\D+([1-7])", re.ASCII)
_USES_CATALOGUE = 0x80
_DAYS_AHEAD = 15


def catalogue_of(holidays: Iterable[str]) -> dict[int, int]:
    """Map each listed day, counted from the epoch, to its weekday. Raises ValueError."""
    days = [list(map(int, day)) for day in HOLIDAY.findall(";".join(holidays))]
    return {(datetime(year, month, day) - EPOCH).days: as_day for year, month, day, as_day in days}


class Calendar(CalendarSettings):
    def __init__(self, number: int, point: Point, catalogue: Mapping[int, int]) -> None:
        """`catalogue` has the weekday, from 1 for Monday, that some days count as."""
        super().__init__(number)
        self.point, self._catalogue = point, catalogue
        self.changes_at = math.inf
        self.looks_again_at = -math.inf
        self._has_run = False

    def update(self, now: int) -> None:
        """One that has never had time points keeps what a scenario gives it."""
        if now < self.looks_again_at or not (self._has_run or any(self.active)):
            return
        self._has_run = True
        spans = sorted(span for span in self._spans(now) if span[0] < span[1] and span[1] > now)
        is_on, reach = bool(spans) and spans[0][0] <= now, now
        for start, stop in spans:
            reach = max(reach, stop) if start <= reach else reach
        change = reach if is_on else spans[0][0] if spans else math.inf
        self.changes_at = change if change < self._horizon(now) else math.inf
        self.looks_again_at = min(change, now + DAY)
        if is_on != self.point.value:
            self.point.feed(int(is_on))

    def _horizon(self, now: int) -> float:
        """A change beyond this is only where `_spans` ends."""
        if self.kind == DATES:
            return math.inf
        return now + (self.period + 1 if self.kind == PERIODIC else (_DAYS_AHEAD - 1) * DAY)

    def _spans(self, now: int) -> Iterator[tuple[int, int]]:
        for item in (index for index, is_active in enumerate(self.active) if is_active):
            if self.kind == DATES:
                yield self.date_starts[item], self.date_stops[item]
            elif self.kind != PERIODIC:
                yield from self._weekly(item, now // DAY)
            elif self.period > 0:
                first = now - now % self.period + self.starts[item] % self.period
                starts = (first + n * self.period for n in range(-1, 3))
                yield from ((start, start + self.durations[item]) for start in starts)

    def _weekly(self, item: int, today: int) -> Iterator[tuple[int, int]]:
        mask, start, stop = self.day_masks[item], self.week_starts[item], self.week_stops[item]
        for day in range(today - 1, today + _DAYS_AHEAD + 1):
            weekday = (day + 5) % 7 + 1
            if mask & _USES_CATALOGUE:
                weekday = self._catalogue.get(day, weekday)
            if mask >> weekday - 1 & 1:
                yield day * DAY + start, (day + (stop < start)) * DAY + stop
