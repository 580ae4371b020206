"""Reads what an old controller has logged: an ircall.bin, or a table of times and values."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

from runtime_lib.ewon.configfile import load_configuration
from runtime_lib.ewon.history import ircall
from runtime_lib.input_files import InputError, read_text, reason
from runtime_lib.kernel.core import DEFAULT_START
from runtime_lib.kernel.log_time import from_milliseconds
from runtime_lib.kernel.points import Quality, Value
from runtime_lib.tables import Table, number_in, numbered_lines, plain
from scriptlift.history.recording import Recording, Selection
from scriptlift.verification.log_replay import Entry

_TIMES = ("time", "timeint", "timestamp", "datetime", "timestr", "date")
_NAMES, _VALUES = ("tag", "tagname", "point", "name", "tagid"), ("value", "tagvalue")
_QUALITY, _FIRST = ("quality", "iquality"), ("firstafterstart", "isinitvalue")
_QUALITIES = {"0": Quality.BAD, "1": Quality.UNCERTAIN, "2": Quality.UNCERTAIN} | {
    quality.value: quality for quality in Quality
}
_LOCAL_DATE = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})[ T]+(\d\d?):(\d\d)(?::([\d.,]+))?")
_YEAR_FIRST = re.compile(r"^(\d{4})[./](\d\d)[./](?=\d\d)")
_FIRST_EPOCH_SECOND = 10**8
_SPREADSHEET_DAYS = range(36_526, 55_000)
"""From the year 2000 to 2050."""
_LARGEST = 128
_LONGEST_GAP = timedelta(days=31)


def read_log(
    path: Path, folder: Path | None, config: Path | None, warn: Callable[[str], object]
) -> list[Entry]:
    """Read a log, in order of time. If it has only ids, the tag list gives the names."""
    try:
        with path.open("rb") as file:
            is_binary = ircall.is_ircall(file.read(64))
    except OSError as error:
        raise InputError(path, f"cannot read the file: {reason(error)}") from None

    def names() -> dict[str, str]:
        tags = load_configuration(folder, config).tags or ()
        return {
            str(record.integer("Id")): record["Name"] for record in tags if record["Id"].strip()
        }

    entries = _recorded(path, names(), warn) if is_binary else _Rows(path, names, warn).entries()
    if not (found := sorted(entries, key=lambda entry: entry.time)):
        raise InputError(path, "the log holds no value")
    for before, after in pairwise(found):
        if after.time - before.time > _LONGEST_GAP:  # It would take hours to run through.
            gap = f"it has nothing from {before.time} to {after.time}, as if the clock was set"
            raise InputError(path, f"{gap}; replay one part, cut with history --from or --to")
    _warn_of_stray_text(path, found, warn)
    return found


def _warn_of_stray_text(path: Path, entries: list[Entry], warn: Callable[[str], object]) -> None:
    numbers = {entry.point for entry in entries if not isinstance(entry.value, str)}
    strays = {
        entry.point: entry
        for entry in entries
        if entry.point in numbers and isinstance(entry.value, str)
    }
    for entry in strays.values():
        warn(f"{path}: {entry.point} is {entry.value!r} at {entry.time}, and elsewhere a number")


def _recorded(
    path: Path, names: Mapping[str, str], warn: Callable[[str], object]
) -> Iterator[Entry]:
    recording = Recording(path, None, warn)
    if not (names or recording.names):
        raise InputError(path, "it has only the tags' ids; give the tag list with --config")
    for batch in recording.batches(Selection()):
        for time, _, tag, value, is_first, quality in batch:
            name = names.get(str(tag)) or recording.name(tag)
            state = _QUALITIES.get(str(quality), Quality.GOOD)
            yield Entry(from_milliseconds(time), name, value, state, bool(is_first))


class _Rows:
    """Either a row for each value, with its point's name, or a column for each point."""

    def __init__(
        self, path: Path, names: Callable[[], dict[str, str]], warn: Callable[[str], object]
    ) -> None:
        table = Table(path, numbered_lines(read_text(path, _LARGEST)), _TIMES, "a log")
        self._path, self._columns, self._rows = path, table.columns, list(table)
        self._keys = [plain(column).lower() for column in table.columns]
        self._time, self._name = self._column(_TIMES), self._column(_NAMES)
        self._date = self._column(["date"]) if "time" in self._keys else None
        self._names = names() if self._name is not None and "tagid" in self._keys else {}
        self._is_day_first = self._day_comes_first(warn)
        self._refuse_counted_days()

    def entries(self) -> Iterator[Entry]:
        value, quality, first = map(self._column, (_VALUES, _QUALITY, _FIRST))
        is_long = self._name is not None and value is not None
        points = [
            (n, title) for n, title in enumerate(self._columns) if self._keys[n] not in _TIMES
        ]
        for line, row in self._rows:
            time = self._moment(line, self._time_text(row))
            if not is_long:
                cells = ((name, _cell(row, n)) for n, name in points)
                yield from (
                    Entry(time, name, _value(cell)) for name, cell in cells if name and cell
                )
            elif text := _cell(row, value):
                name = _cell(row, self._name).removeprefix("'")
                name = self._names.get(name.removeprefix("#"), name)
                state = _QUALITIES.get(_cell(row, quality).lower(), Quality.GOOD)
                yield Entry(time, name, _value(text), state, _cell(row, first) == "1")

    def _column(self, names: tuple[str, ...] | list[str]) -> int | None:
        return next((self._keys.index(name) for name in names if name in self._keys), None)

    def _time_text(self, row: list[str]) -> str:
        return f"{_cell(row, self._date)} {_cell(row, self._time)}".strip()

    def _day_comes_first(self, warn: Callable[[str], object]) -> bool:
        found = (_LOCAL_DATE.fullmatch(self._time_text(row)) for _, row in self._rows)
        dates = {(int(date[1]), int(date[3])) for date in found if date and date[2] == "/"}
        if any(second > 12 for _, second in dates):
            return False
        if dates and max(dates)[0] <= 12 and "timestr" not in self._keys:
            cause = "its dates may have the day or the month first; write them like 2026-01-05"
            if len(dates) > 1:
                raise InputError(self._path, cause)
            if any(day != month for day, month in dates):
                warn(f"{self._path}: {cause}. They are read with the day first")
        return True

    def _refuse_counted_days(self) -> None:
        for line, row in self._rows[:1]:
            found = re.fullmatch(r"(\d{5})[.,]\d{4,}", text := self._time_text(row))
            if found and int(found[1]) in _SPREADSHEET_DAYS:
                cause = f"{text} may be seconds or a spreadsheet's days; format the column as dates"
                raise InputError(f"{self._path}:{line}", cause)

    def _moment(self, line: int, text: str) -> datetime:
        with suppress(ValueError, OverflowError):
            if found := _LOCAL_DATE.fullmatch(text):
                day, month = (1, 3) if self._is_day_first else (3, 1)
                year, *rest = (int(found[group]) for group in (4, month, day, 5, 6))
                whole = datetime(year, rest[0], rest[1], rest[2], rest[3])
                return whole + timedelta(seconds=number_in(found[7] or "") or 0)
            if not text or re.search(r"\d[-:T]", text):
                return datetime.fromisoformat(_YEAR_FIRST.sub(r"\1-\2-", text)).replace(tzinfo=None)
            if (seconds := number_in(text) or 0) >= _FIRST_EPOCH_SECOND:
                return from_milliseconds(round(seconds * 1000))
            return DEFAULT_START + timedelta(seconds=seconds)
        cause = f"{text!r} is no time like 2026-01-05T08:00:00, and no number of seconds"
        raise InputError(f"{self._path}:{line}", cause)


def _cell(row: list[str], column: int | None) -> str:
    return row[column].strip() if column is not None and column < len(row) else ""


def _value(text: str) -> Value:
    try:
        number = number_in(text) or 0.0
    except ValueError:
        return text.removeprefix("'")
    return int(number) if re.fullmatch(r"[-+]?\d{1,10}|[a-zA-Z]+", text) else number
