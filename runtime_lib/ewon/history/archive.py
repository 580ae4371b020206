"""The history, real-time log, event log and alarm history, in SQLite.

Times are milliseconds since 1970 on the controller's own calendar. Like the device's memory, each
log is a ring: past its limit, the oldest rows go. The calendar can go back, so an incremental
export goes by the rows' numbers, which follow the order of logging.
"""

import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from runtime_lib.ewon.history.schema import SCHEMA
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.log_database import LogDatabase, append_to_ring
from runtime_lib.kernel.points import Value

FILE_NAME = "history.sqlite"
SAMPLE_LIMIT, ENTRY_LIMIT = 1_000_000, 10_000
GOOD, UNCERTAIN, BAD = 3, 1, 0

Mark = tuple[int, int, int]
"""A time, the count within its second, and a tag's id. Samples are in this order."""
Sample = tuple[int, int, int, Value, int, int]
"""A mark, then the value, whether it is the first after a start, and its quality."""
FIRST: Mark = (-(2**62), 0, 0)
LAST: Mark = (2**62, 0, 0)

_LAST_ROW = 2**62
# The table is made by the first mark. It is in this file so that a crash cannot leave a mark
# ahead of its rows.
_MARKS = "CREATE TABLE IF NOT EXISTS marks (log, export, row, PRIMARY KEY (log, export))"
ERASED_BY = {"#ircall": "samples", "#events": "events", "#hst_alm": "alarms"}


class AlarmEntry(NamedTuple):
    time: int
    tag: str
    status: str
    user: str
    description: str
    level: str = ""
    """Format 1 has none, and is not upgraded while the disk is read-only."""


class MarkKey(NamedTuple):
    """Whose $ut it is."""

    log: str
    """A table."""
    export: str
    """A type of export, with any tag's name."""


class Span(NamedTuple):
    """A part of a log. All ends are included."""

    first: Mark = FIRST
    last: Mark = LAST
    after_row: int | None = None
    """In place of `first`: what was logged after this row, in the order of logging."""
    last_row: int = _LAST_ROW


def _value(stored: Value | None) -> Value:
    """SQLite keeps NaN as NULL."""
    return math.nan if stored is None else stored


class Archive:
    """An eWON's logs. Without a state folder they are temporary. Raises InputError.

    With a `kernel`, a failure to write is a fault of its health. Without, it raises InputError.
    """

    def __init__(self, state: Path | None = None, kernel: Kernel | None = None) -> None:
        self.limit = SAMPLE_LIMIT
        self.on_erase: Callable[[str], object] = lambda _: None
        """Takes the table, whose rows are numbered from 1 again."""
        self.is_lasting = state is not None
        self.file = state and state / FILE_NAME
        self._next_count: dict[int, int] = {}
        """For the latest second. Asking each time would take the square of the number of tags."""
        self._database = LogDatabase(self.file, SCHEMA, kernel, self._next_count.clear)

    def add_sample(self, time: int, tag: int, value: Value, is_first: bool, quality: int) -> None:
        def add(database: sqlite3.Connection) -> None:
            second = time - time % 1000
            if (count := self._next_count.get(second)) is None:
                counted = "SELECT ifnull(max(count) + 1, 0) FROM samples WHERE time BETWEEN ? AND ?"
                ((count,),) = database.execute(counted, (second, second + 999))
            row = time, count, tag, value, int(is_first), quality
            append_to_ring(database, "samples", self.limit, row)
            self._next_count.clear()
            self._next_count[second] = count + 1

        self._database.write("samples", add)

    def add_samples(self, batches: Iterable[list[Sample]]) -> int:
        """Add samples, and return how many were new. The next `add_sample` applies the limit."""

        def add(database: sqlite3.Connection) -> None:
            ((newest,),) = database.execute("SELECT ifnull(max(rowid), 0) FROM samples")
            insert = "INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?, ?, ?)"
            for batch in batches:
                database.executemany(insert, batch)
            _sort_samples(database, newest)

        before = self.sample_count()
        self._next_count.clear()
        self._database.write("samples", add)
        return self.sample_count() - before

    def sample_count(self) -> int:
        return int(next(self._database.rows("SELECT count(*) FROM samples"))[0])

    def samples(self, first: Mark = FIRST, last: Mark = LAST) -> Iterator[Sample]:
        return (sample for _, sample in self.numbered_samples(Span(first, last)))

    def numbered_samples(self, span: Span) -> Iterator[tuple[int, Sample]]:
        rows = self._select("samples", span, key="time, count, tag", order="time, count, tag")
        for row, time, count, tag, value, is_first, quality in rows:
            yield row, (time, count, tag, _value(value), is_first, quality)

    def values_before(self, mark: Mark, tags: Iterable[int]) -> dict[int, Value]:
        """Return each tag's latest value before a mark. A tag without one is left out."""
        before = "(time, count) <= (?, ?) AND (time, count, tag) < (?, ?, ?)"
        return self._latest(tags, f"{before} ORDER BY time DESC, count DESC", *mark[:2], *mark)

    def values_at_row(self, row: int, tags: Iterable[int]) -> dict[int, Value]:
        return self._latest(tags, "rowid <= ? ORDER BY rowid DESC", row)

    def add_recent(self, tag: int, time: int, value: Value, window: int) -> None:
        def add(database: sqlite3.Connection) -> None:
            database.execute("INSERT INTO recent VALUES (?, ?, ?)", (tag, time, value))
            # By number, so that the rows from before the clock went back leave in their turn.
            expired = "SELECT max(rowid) FROM recent WHERE tag = :tag AND time <= :time"
            database.execute(
                f"DELETE FROM recent WHERE tag = :tag AND rowid <= ({expired})",
                {"tag": tag, "time": time - window},
            )

        self._database.write("recent", add)

    def recent(self, tag: int, span: Span) -> list[tuple[int, int, Value]]:
        """Yield the row number, time and value of each entry in a tag's real-time log."""
        rows = self._select("recent", span, order="time", among=f"tag = {tag:d}")
        return [(row, time, _value(value)) for row, _, time, value in rows]

    def add_event(self, time: int, text: str, code: int) -> None:
        self._add_entry("events", (time, text, code))

    def events(self, span: Span) -> Iterator[tuple[int, int, str, int]]:
        """Yield the row number, time, text and code of each event."""
        return self._select("events", span)

    def add_alarm(self, entry: AlarmEntry) -> None:
        self._add_entry("alarms", entry)

    def alarms(self, span: Span) -> Iterator[tuple[int, AlarmEntry]]:
        return ((row, AlarmEntry(*entry)) for row, *entry in self._select("alarms", span))

    def latest_alarms(self, count: int) -> list[AlarmEntry]:
        """Newest first."""
        rows = self._database.rows("SELECT * FROM alarms ORDER BY rowid DESC LIMIT ?", count)
        return [AlarmEntry(*row) for row in rows]

    def name_tag(self, number: int, name: str) -> None:
        statement = "REPLACE INTO tags VALUES (?, ?)"
        self._database.write("tags", lambda database: database.execute(statement, (number, name)))

    def tag_names(self) -> dict[int, str]:
        """Return the name of each tag that has been logged, by its id."""
        return dict(self._database.rows("SELECT * FROM tags")) if self._database.exists else {}

    def marks(self) -> dict[MarkKey, int]:
        """The last row that each incremental export has delivered."""
        has_table = "SELECT 1 FROM sqlite_master WHERE name = 'marks'"
        if not (self._database.exists and list(self._database.rows(has_table))):
            return {}
        rows = self._database.rows("SELECT * FROM marks")
        return {MarkKey(log, export): row for log, export, row in rows}

    def keep_mark(self, key: MarkKey, row: int) -> None:
        def keep(database: sqlite3.Connection) -> None:
            database.execute(_MARKS)
            # While an erasure waits for the disk, the row may be one that it removes.
            known = f"SELECT 1 FROM {key.log} WHERE rowid = :row"
            database.execute(
                f"REPLACE INTO marks SELECT :log, :export, :row WHERE EXISTS ({known})",
                {**key._asdict(), "row": row},
            )

        self._database.write("marks", keep)

    def erase(self, keyword: str) -> None:
        def erase(database: sqlite3.Connection) -> None:
            database.execute(f"DELETE FROM {table}")
            database.execute(_MARKS)
            database.execute("DELETE FROM marks WHERE log = ?", (table,))
            self._next_count.clear()
            self.on_erase(table)

        table = ERASED_BY[keyword]
        self._database.write(table, erase)

    def commit(self) -> None:
        self._database.commit()

    def close(self) -> None:
        """Close the file. Changes that have not been committed are dropped."""
        self._database.close()

    def _add_entry(self, table: str, row: tuple[Value, ...]) -> None:
        self._database.write(
            table, lambda database: append_to_ring(database, table, ENTRY_LIMIT, row)
        )

    def _latest(self, tags: Iterable[int], condition: str, *values: int) -> dict[int, Value]:
        query = f"SELECT value FROM samples WHERE tag = ? AND {condition} LIMIT 1"
        rows = self._database.rows
        return {tag: _value(value) for tag in tags for (value,) in rows(query, tag, *values)}

    def _select(
        self, table: str, span: Span, *, key: str = "time", order: str = "rowid", among: str = "1"
    ) -> Iterator[Any]:
        """Each row with its number first. `key` has the columns that a `Mark` is compared with."""
        width = key.count(",") + 1
        mark, first, last = ", ".join("?" * width), span.first[:width], span.last[:width]
        select = f"SELECT rowid, * FROM {table} WHERE {among}"
        if span.after_row is None:
            # The plus keeps SQLite to the index of times.
            within = f"({key}) BETWEEN ({mark}) AND ({mark}) AND +rowid <= ?"
            query = f"{select} AND {within} ORDER BY {order}"
            return self._database.rows(query, *first, *last, span.last_row)
        # All that was logged before the last row that is due, though its time may be later.
        due = f"{among} AND rowid > ? AND rowid <= ? AND ({key}) <= ({mark})"
        end = f"SELECT max(rowid) FROM {table} NOT INDEXED WHERE {due}"
        query = f"{select} AND rowid > ? AND rowid <= ({end}) ORDER BY rowid"
        return self._database.rows(query, span.after_row, span.after_row, span.last_row, *last)


def _sort_samples(database: sqlite3.Connection, newest_logged: int) -> None:
    """Number the rows by time after an import, since the ring drops them by their numbers.

    Each mark goes to the last row that it had passed, but stays before any logged row that it
    had not.
    """
    columns = "time, count, tag, value, is_first, quality"
    database.execute(
        "CREATE TEMP TABLE sorted AS SELECT rowid AS old, * FROM samples ORDER BY time, count, tag"
    )
    database.execute("DELETE FROM samples")
    database.execute(f"INSERT INTO samples SELECT {columns} FROM sorted ORDER BY rowid")
    database.execute(_MARKS)
    passed = "SELECT ifnull(max(rowid), 0) FROM sorted WHERE old <= row"
    not_passed = "SELECT ifnull(min(rowid) - 1, ?) FROM sorted WHERE old > row AND old <= ?"
    database.execute(
        f"UPDATE marks SET row = min(({passed}), ({not_passed})) WHERE log = 'samples'",
        (_LAST_ROW, newest_logged),
    )
    database.execute("DROP TABLE sorted")
