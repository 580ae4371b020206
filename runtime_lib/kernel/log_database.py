"""A SQLite file for a controller's logs, which rides out a disk that cannot be written."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runtime_lib.input_files import InputError
from runtime_lib.kernel.clock import RealClock
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.scheduler import Event
from runtime_lib.kernel.state import is_disk_fault, open_database, open_for_reading

MOST_WAITING = 10_000
"""Changes of each table that wait in memory for the disk."""
_COMMIT_EVERY, _COMMIT_SECONDS, _RETRY_SECONDS = 1000, 0.5, 2
_SUBJECT = "history"


@dataclass(frozen=True)
class Schema:
    tables: str
    """The SQL that makes them."""
    version: int
    upgrades: Mapping[int, str] = field(default_factory=dict)
    """For each earlier version, the SQL that brings it to the next."""

    @property
    def script(self) -> str:
        return f"BEGIN; {self.tables}; PRAGMA user_version = {self.version}; COMMIT;"


Change = Callable[[sqlite3.Connection], object]
"""After a failure it is rolled back, and later run again."""


class LogDatabase:
    """The SQLite connection of the history. Without a file it is temporary.

    With a `kernel`, a write never raises. Changes that fail wait in memory, in order, until a
    `commit` succeeds, and queries do not see them until then. Without one, a failure raises
    InputError and only `commit` commits.

    On a real clock it commits by itself, within half a second.
    """

    def __init__(
        self,
        file: Path | None,
        schema: Schema,
        kernel: Kernel | None,
        on_rollback: Callable[[], object] = bool,
    ) -> None:
        self.is_failing = False
        self._file, self._schema = file, schema
        self._kernel, self._on_rollback = kernel, on_rollback
        self._commit_timer: Event | None = None
        self._connection: sqlite3.Connection | None = None
        self._uncommitted: list[Change] = []
        self._waiting: Counter[str] = Counter()
        self._lost = 0

    @property
    def exists(self) -> bool:
        return bool(self._connection or (self._file and self._file.exists()))

    def rows(self, query: str, *values: Value) -> Iterator[Any]:
        try:
            yield from self._for_reading().execute(query, values)
        except sqlite3.Error as error:
            raise InputError(self._file, f"cannot read the history: {error}") from None

    def write(self, table: str, change: Change) -> None:
        if self._waiting[table] >= MOST_WAITING:
            if not self._lost and self._kernel:
                self._kernel.warn("the history's memory is full too, so new records are lost")
            self._lost += 1
            return
        self._uncommitted.append(change)
        self._waiting[table] += 1
        self._commit_soon()
        if self.is_failing:
            return
        try:
            change(self._for_writing())
        except sqlite3.Error as error:
            self._fail(error)
        else:
            if self._kernel and len(self._uncommitted) >= _COMMIT_EVERY:
                self.commit()

    def commit(self) -> None:
        """Commit. After a failure, this tries the waiting changes again."""
        if not (self._uncommitted or self.is_failing):
            return
        try:
            if self.is_failing:
                self._catch_up()
            self._for_writing().commit()
        except sqlite3.Error as error:
            self._fail(error)
            return
        self._uncommitted.clear()
        self._waiting.clear()
        if self.is_failing and self._kernel:
            self._kernel.health.clear(_SUBJECT)
            losses = f", but {self._lost} of its records are lost" if self._lost else ""
            self._kernel.warn(f"the history is being written again{losses}")
        self.is_failing, self._lost = False, 0

    def close(self) -> None:
        """Close the file. Changes that have not been committed are dropped."""
        lost = self._lost + len(self._uncommitted)
        if self.is_failing and self._kernel and lost:
            self._kernel.warn(f"{lost} records of the history could not be written, and are lost")
        self._uncommitted, self._lost = [], 0
        if self._commit_timer:
            self._commit_timer.cancel()
        self._disconnect()

    def _commit_soon(self) -> None:
        if self._kernel and isinstance(self._kernel.clock, RealClock) and not self._commit_timer:
            seconds = _RETRY_SECONDS if self.is_failing else _COMMIT_SECONDS
            self._commit_timer = self._kernel.scheduler.after(seconds, self._commit_on_time)
            # Trying a full disk again must not keep a finished run alive.
            self._commit_timer.is_background = self.is_failing

    def _commit_on_time(self) -> None:
        self._commit_timer = None
        self.commit()

    def _catch_up(self) -> None:
        if self._file:
            self._disconnect()  # It is open only for reading.
        connection = self._for_writing()
        # A small write first, so that trying a disk that is still full costs little.
        connection.execute(f"PRAGMA user_version = {self._schema.version}")
        for change in self._uncommitted:
            change(connection)

    def _fail(self, error: sqlite3.Error) -> None:
        fault = InputError(self._file, f"cannot keep the history: {error}")
        if not self._kernel:
            raise fault from None
        if self._connection:
            with suppress(sqlite3.Error):
                self._connection.rollback()
        if self._file:
            self._disconnect()
        self._on_rollback()
        if not self.is_failing:
            self._kernel.health.report(_SUBJECT, f"{fault}; new records wait in memory")
        self.is_failing = True
        self._commit_soon()

    def _for_writing(self) -> sqlite3.Connection:
        if not self._connection:
            schema = self._schema
            self._connection = open_database(
                self._file, schema.script, schema.version, schema.upgrades
            )
            self._connection.execute("PRAGMA synchronous = NORMAL")
        return self._connection

    def _for_reading(self) -> sqlite3.Connection:
        if not self.is_failing:
            try:
                return self._for_writing()
            except sqlite3.Error as error:
                if not (self._kernel and is_disk_fault(error)):
                    raise
                self._fail(error)
        self._connection = self._connection or self._open_without_writing()
        return self._connection

    def _open_without_writing(self) -> sqlite3.Connection:
        """A history that has never reached the disk is empty."""
        if self._file and self._file.exists():
            self._connection = open_for_reading(self._file)
            (found,) = self._connection.execute("PRAGMA user_version").fetchone()
            if found in (self._schema.version, *self._schema.upgrades):
                return self._connection
            self._disconnect()
            if found:
                cause = f"has the format {found}, but this release reads {self._schema.version}"
                raise InputError(self._file, cause)
        empty = sqlite3.connect(":memory:", check_same_thread=False)
        empty.executescript(self._schema.script)
        return empty

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None


def append_to_ring(
    database: sqlite3.Connection, table: str, limit: int, row: tuple[Value, ...]
) -> None:
    """Add a row, and drop the oldest rows beyond the limit."""
    added = database.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
    database.execute(f"DELETE FROM {table} WHERE rowid <= ?", ((added.lastrowid or 0) - limit,))


def committed_rows(file: Path, query: str, *values: Value | bytes) -> Iterator[Any]:
    """Query a log from any thread, while a run may be writing it. Raises InputError."""
    try:
        if file.exists():
            with closing(
                sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True)
            ) as reader:
                yield from reader.execute(query, values)
    except sqlite3.Error as error:
        raise InputError(file, f"cannot read the history: {error}") from None
