"""Read a log that is a table: a row for each value, or a column for each point."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from runtime_lib.input_files import InputError
from runtime_lib.kernel.points import Quality, Value
from runtime_lib.tables import Table, key_of, number_in, numbered_lines, split_unit
from runtime_lib.workbooks import read_table_text
from scriptlift.history import log_times

QUALITIES = {"0": Quality.BAD, "1": Quality.UNCERTAIN, "2": Quality.UNCERTAIN} | {
    quality.value: quality for quality in Quality
}
_TIMES = ("time", "timeint", "timestamp", "datetime", "timestr", "dateandtime", "date")
_IN_ENGLISH = {
    **dict.fromkeys(("zeit", "uhrzeit", "heure", "hora", "tijd", "czas", "godzina", "tid"), "time"),
    **dict.fromkeys(("datum", "fecha", "data"), "date"),
    **dict.fromkeys(("zeitstempel", "datumzeit", "datumuhrzeit", "dateheure"), "datetime"),
}
TIME_HEADINGS = (*_TIMES, *_IN_ENGLISH)
_NAMES, _VALUES = ("tag", "tagname", "point", "name", "tagid"), ("value", "tagvalue")
_QUALITY, _FIRST = ("quality", "iquality"), ("firstafterstart", "isinitvalue")
_OF_ONE_TAG = ["timeint", "timestr", "value"]
_NO_VALUE = ("", "Undef", "#N/A")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum(me)?|average|avg|mean|min|max|count)\w*\b")
_WITH_UNIT = re.compile(r"([-+]?\d[\d.,]*) ?([%°µA-Za-z][\w%°/²³]{0,7})")
_LARGEST = 128


class Entry(NamedTuple):
    time: datetime
    point: str
    value: Value
    quality: Quality = Quality.GOOD
    is_after_start: bool = False
    written: str = ""
    """The cell, if it was more than a number, such as ON or 5 bar. A text point gets this."""


class LogTable:
    """Raises InputError. `tag_names` gives the names by id, and is called only if needed."""

    def __init__(
        self,
        path: Path,
        tag_names: Callable[[], Mapping[int, str]],
        warn: Callable[[str], object],
        date_order: str | None = None,
    ) -> None:
        lines = numbered_lines(read_table_text(path, TIME_HEADINGS, _LARGEST))
        try:
            table = Table(path, lines, _TIMES, "a log")
        except InputError:  # Only now, since a title line may have such a word too.
            table = Table(path, lines, TIME_HEADINGS, "a log")
        self._path, self._warn, self._columns = path, warn, table.columns
        self._keys = _in_english(list(map(key_of, table.columns)))
        self._time, self._name = self._column(_TIMES), self._column(_NAMES)
        self._date = self._column(["date"]) if "time" in self._keys else None
        self._names = tag_names() if self._name is not None and "tagid" in self._keys else {}
        self._rows = list(table)
        times = [self._time_text(row) for _, row in self._rows]
        is_of_ewon = "timestr" in self._keys
        self._order = date_order or (
            "dmy" if is_of_ewon else log_times.date_order(times, path, warn)
        )
        for (line, _), time in zip(self._rows[:2], times, strict=False):
            log_times.refuse_counted_days(time, f"{path}:{line}")

    @property
    def lacks_name(self) -> bool:
        """An eWON's export of a single tag does not say which tag that is."""
        return [key for key in self._keys if key not in (*_QUALITY, *_FIRST)] == _OF_ONE_TAG

    def entries(self, only_name: str = "") -> list[Entry]:
        """`only_name` is for a log that lacks its point's name."""
        found = list(self._entries(only_name))
        units = defaultdict(set)
        for entry in found:
            if isinstance(entry.value, str):
                measured = _WITH_UNIT.fullmatch(entry.value)
                units[entry.point].add(measured and measured[2])
        measured_points = {point for point, seen in units.items() if len(seen) == 1 and all(seen)}
        return [_without_unit(one) if one.point in measured_points else one for one in found]

    def _entries(self, only_name: str) -> Iterator[Entry]:
        value, quality, first = map(self._column, (_VALUES, _QUALITY, _FIRST))
        is_long = self.lacks_name or (self._name is not None and value is not None)
        points = [] if is_long else self._point_columns()
        for time, row in self._timed_rows():
            if is_long and (text := _cell(row, value)) not in _NO_VALUE:
                name = _cell(row, self._name).removeprefix("'") or only_name
                if re.fullmatch(r"#?\d{1,9}", name) and "tagid" in self._keys:
                    name = self._names.get(number := int(name.lstrip("#")), f"#{number}")
                state = QUALITIES.get(_cell(row, quality).lower(), Quality.GOOD)
                yield _entry(time, name, text, state, is_after_start=_cell(row, first) == "1")
            for column, name in points:
                if (text := _cell(row, column)) not in _NO_VALUE:
                    yield _entry(time, name, text)

    def _point_columns(self) -> list[tuple[int, str]]:
        points = [
            (n, title) for n, title in enumerate(self._columns) if self._keys[n] not in _TIMES
        ]
        titles = [title.lower() for _, title in points]
        for column, title in points:
            if title and titles.count(title.lower()) > 1:
                raise InputError(self._path, f"two columns are named {title}; rename or delete one")
            if not title and any(_cell(row, column) for _, row in self._rows):
                self._warn(f"{self._path}: column {column + 1} has no heading, so it is left out")
        return [(column, title) for column, title in points if title]

    def _timed_rows(self) -> Iterator[tuple[datetime, list[str]]]:
        unit = split_unit(self._columns[self._time or 0])[1]
        for position, (line, row) in enumerate(self._rows):
            text = self._time_text(row)
            if time := log_times.moment_in(text, self._order, unit):
                yield time, row
            elif position < 2 and not any(
                re.fullmatch(r"[-+]?\d[\d.,]*", cell.strip()) for cell in row
            ):
                unit = text.strip("[]()") or unit
                self._warn(f"{self._path}:{line}: this row is left out as a row of units")
            elif _SUMMARY.match(text or _cell(row, 0)) or (not text and row is self._rows[-1][1]):
                self._warn(f"{self._path}:{line}: this row is left out as a row of totals")
            elif not text:
                raise InputError(
                    f"{self._path}:{line}",
                    "this row has values but no time; enter its time, or delete it",
                )
            elif re.fullmatch(r"(?i)\d\d?:\d\d[\d:.,]* ?([ap]m)?", text):
                cause = f"{text!r} has no date; give the column of dates the heading date"
                raise InputError(f"{self._path}:{line}", cause)
            else:
                day_first = "with the day first" if self._order == "dmy" else "with the month first"
                cause = f"{text!r} is not a time like 2026-01-05 08:00:00, a date {day_first}"
                raise InputError(
                    f"{self._path}:{line}",
                    f"{cause}, or a number of seconds; correct or delete this row",
                )

    def _column(self, names: Sequence[str]) -> int | None:
        return next((self._keys.index(name) for name in names if name in self._keys), None)

    def _time_text(self, row: list[str]) -> str:
        return f"{_cell(row, self._date)} {_cell(row, self._time)}".strip()


def _in_english(keys: list[str]) -> list[str]:
    """Translate the headings of the time. Beside an English one, such a word names a point."""
    if set(keys) & set(_TIMES) <= {"date"}:
        for column, key in enumerate(keys[:3]):
            if key in _IN_ENGLISH and _IN_ENGLISH[key] not in keys:
                keys[column] = _IN_ENGLISH[key]
    return keys


def _cell(row: list[str], column: int | None) -> str:
    return row[column].strip() if column is not None and column < len(row) else ""


def _entry(
    time: datetime,
    point: str,
    text: str,
    quality: Quality = Quality.GOOD,
    *,
    is_after_start: bool = False,
) -> Entry:
    try:
        number = number_in(text) or 0.0
    except ValueError:
        return Entry(time, point, text.removeprefix("'"), quality, is_after_start)
    value = int(number) if re.fullmatch(r"[-+]?\d{1,10}|[a-zA-Z]+", text) else number
    return Entry(time, point, value, quality, is_after_start, text * text.isalpha())


def _without_unit(entry: Entry) -> Entry:
    if not (isinstance(entry.value, str) and (found := _WITH_UNIT.fullmatch(entry.value))):
        return entry
    number = _entry(entry.time, entry.point, found[1]).value
    return entry if isinstance(number, str) else entry._replace(value=number, written=entry.value)
