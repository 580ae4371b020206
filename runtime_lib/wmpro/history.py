"""A WMPro's databases and its alarm and event log, in SQLite.

Like the device's memory, each is a ring: past its limit, the oldest rows go. A row names its own
channels, so a database's list of channels can change without losing what has been stored.
"""

import sqlite3
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.log_database import LogDatabase, Schema, append_to_ring, committed_rows

FILE_NAME = "databases.sqlite"
ROW_LIMIT, ENTRY_LIMIT = 50_000, 10_000

# `channels` and `bad` have a byte for each channel's number, and `reals` has a float32 for each.
_SCHEMA = Schema(
    """
    CREATE TABLE rows (
        database INTEGER, number INTEGER, time INTEGER, interval INTEGER,
        channels BLOB, reals BLOB, bad BLOB, PRIMARY KEY (database, number)
    ) WITHOUT ROWID;
    CREATE INDEX rows_by_time ON rows (database, time);
    CREATE TABLE channels (number INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE log (time INTEGER, point TEXT, name TEXT, state TEXT, user TEXT, text TEXT)
    """,
    version=1,
)
_LAST_NUMBER = "SELECT ifnull(max(number), 0) FROM rows WHERE database = ?"
_ROWS = "SELECT number, time, channels, reals, bad FROM rows WHERE database = ?"


class Row(NamedTuple):
    number: int
    """It counts up within its database."""
    time: int
    values: dict[int, float]
    """By channel."""
    bad: Sequence[int]
    """The channels whose quality was bad."""


class LogLine(NamedTuple):
    time: int
    point: str
    """Such as ALARM[3]. It is empty for an event."""
    name: str
    state: str
    user: str
    text: str


class History:
    """Without a state folder it is temporary. Raises InputError.

    With a `kernel`, a failure to write is a fault of its health instead.
    """

    def __init__(self, state: Path | None = None, kernel: Kernel | None = None) -> None:
        self.limit = ROW_LIMIT
        """For each database."""
        self.file = state and state / FILE_NAME
        self._named: dict[int, str] = {}
        self._database = LogDatabase(self.file, _SCHEMA, kernel)

    def add_row(
        self, database: int, time: int, interval: int, values: dict[int, float], bad: Sequence[int]
    ) -> None:
        """`time` and `interval` are in milliseconds."""
        packed = bytes(values), struct.pack(f"<{len(values)}f", *values.values()), bytes(bad)

        def add(connection: sqlite3.Connection) -> None:
            ((last,),) = connection.execute(_LAST_NUMBER, (database,))
            row = database, last + 1, time, interval, *packed
            connection.execute("INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            oldest = "DELETE FROM rows WHERE database = ? AND number <= ?"
            connection.execute(oldest, (database, last + 1 - self.limit))

        self._database.write("rows", add)

    def name_channel(self, number: int, name: str) -> None:
        if self._named.get(number) != name:
            self._named[number] = name
            self._execute("channels", "REPLACE INTO channels VALUES (?, ?)", number, name)

    def channel_names(self) -> dict[int, str]:
        return dict(self._database.rows("SELECT * FROM channels"))

    def row_count(self, database: int) -> int:
        query = "SELECT count(*) FROM rows WHERE database = ?"
        return int(next(self._database.rows(query, database))[0])

    def rows(self, database: int) -> Iterator[Row]:
        """Yield a database's rows in the order of their times."""
        return (_row(*row) for row in self._database.rows(f"{_ROWS} ORDER BY time", database))

    def latest_rows(self, database: int, count: int, after: int) -> list[Row]:
        """Return the last rows that were stored after the row with this number, oldest first."""
        query = f"{_ROWS} AND number > ? ORDER BY number DESC LIMIT ?"
        return [_row(*row) for row in self._database.rows(query, database, after, count)][::-1]

    def add_line(self, line: LogLine) -> None:
        self._database.write("log", lambda made: append_to_ring(made, "log", ENTRY_LIMIT, line))

    def lines(self, count: int = ENTRY_LIMIT) -> list[LogLine]:
        """Return the latest lines of the alarm and event log, oldest first."""
        found = self._database.rows("SELECT * FROM log ORDER BY rowid DESC LIMIT ?", count)
        return [LogLine(*line) for line in found][::-1]

    def erase_database(self, database: int) -> None:
        self._execute("rows", "DELETE FROM rows WHERE database = ?", database)

    def erase_log(self) -> None:
        self._execute("log", "DELETE FROM log")

    def commit(self) -> None:
        self._database.commit()

    def close(self) -> None:
        self._database.close()

    def _execute(self, table: str, statement: str, *values: int | str) -> None:
        self._database.write(table, lambda connection: connection.execute(statement, values))


def stored_values(
    file: Path, databases: Sequence[int], channel: int, first: int, last: int
) -> list[tuple[int, float | None]]:
    """Return a channel's values between two times. Any thread may call this.

    Each of `databases` is used only for the time before the one ahead of it begins. None marks a
    bad value, or the start of a stretch in which nothing was stored.
    """
    query = """
        SELECT time, interval, substr(reals, 4 * instr(channels, ?1) - 3, 4), instr(bad, ?1)
        FROM rows WHERE database = ?2 AND time BETWEEN ?3 AND ?4 AND instr(channels, ?1)
        ORDER BY time
    """
    found: list[tuple[int, float | None]] = []
    for database in databases:
        earlier: list[tuple[int, float | None]] = []
        end = found[0][0] - 1 if found else last
        for time, interval, real, is_bad in committed_rows(
            file, query, bytes([channel]), database, first, end
        ):
            if earlier and time - earlier[-1][0] > 2 * interval:
                earlier.append((earlier[-1][0] + interval, None))
            earlier.append((time, None if is_bad else struct.unpack("<f", real)[0]))
        found = earlier + found
    return found


def _row(number: int, time: int, channels: bytes, reals: bytes, bad: bytes) -> Row:
    values = struct.unpack(f"<{len(channels)}f", reals)
    return Row(number, time, dict(zip(channels, values, strict=True)), bad)
