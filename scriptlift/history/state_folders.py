"""Read the values that an eWON or a WMPro has stored in its state folder, as the same samples."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from runtime_lib.ewon.history import archive
from runtime_lib.ewon.history.archive import BAD, GOOD, Archive, Sample
from runtime_lib.input_files import InputError
from runtime_lib.wmpro import history
from runtime_lib.wmpro.history import History
from runtime_lib.wmpro.settings import COUNTS

Progress = Callable[[float], object]
_ROWS_PER_REPORT = 4096


class StoredSamples(NamedTuple):
    is_of_ewon: bool
    names: dict[int, str]
    """By a tag's id, or a channel's number."""
    read: Callable[[Progress], Iterator[Sample]]


def is_of_wmpro(state: Path) -> bool:
    """Raises InputError for a folder that has the logs of neither controller."""
    if not any((state / name).is_file() for name in (archive.FILE_NAME, history.FILE_NAME)):
        cause = "this is not a state folder with a history; only an eWON and a WMPro keep one"
        raise InputError(state, cause)
    return not (state / archive.FILE_NAME).is_file()


def stored_samples(state: Path, database: int | None) -> StoredSamples:
    if not is_of_wmpro(state):
        if database:
            raise InputError(
                "--database", f"{state} is an eWON's state folder, which has no databases"
            )
        with closing(Archive(state)) as kept:
            return StoredSamples(True, kept.tag_names(), partial(_of_ewon, state))
    with closing(History(state)) as stored:
        given = stored.channel_names()
        used = [n for n in range(1, COUNTS["DATABASE"] + 1) if stored.row_count(n)]
    if not used:
        cause = "no database has stored a row. A DEFINE or the backup.par has to set one up"
        raise InputError(state, cause)
    if database and database not in used:
        cause = f"database {database} has no rows; those with rows are {', '.join(map(str, used))}"
        raise InputError("--database", cause)
    uses = Counter(name.lower() for name in given.values())
    names = {
        number: name if name and uses[name.lower()] == 1 else f"CHANNEL[{number}]"
        for number, name in given.items()
    }
    return StoredSamples(False, names, partial(_of_wmpro, state, [database] if database else used))


def _of_ewon(state: Path, on_progress: Progress) -> Iterator[Sample]:
    with closing(Archive(state)) as kept:
        total = kept.sample_count()
        for count, sample in enumerate(kept.samples(), 1):
            yield sample
            if not count % _ROWS_PER_REPORT:
                on_progress(count / total)


def _of_wmpro(state: Path, databases: list[int], on_progress: Progress) -> Iterator[Sample]:
    """A value that two databases have stored at the same time is given once."""
    with closing(History(state)) as stored:
        total, time, given = sum(map(stored.row_count, databases)), None, set[Sample]()
        rows = heapq.merge(*map(stored.rows, databases), key=lambda row: row.time)
        for count, row in enumerate(rows, 1):
            if row.time != time:
                time, given = row.time, set()
            for channel, value in row.values.items():
                sample = row.time, 0, channel, value, 0, BAD if channel in row.bad else GOOD
                if sample not in given:
                    given.add(sample)
                    yield sample
            if not count % _ROWS_PER_REPORT:
                on_progress(count / total)
