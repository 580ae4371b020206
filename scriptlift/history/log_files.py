"""Reads what an old controller has logged: an ircall.bin, or a table of times and values."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, timedelta
from itertools import pairwise, starmap
from operator import gt, ne
from pathlib import Path

from runtime_lib.ewon.configfile import load_configuration
from runtime_lib.ewon.history import ircall
from runtime_lib.input_files import InputError, reason
from runtime_lib.kernel.log_time import from_milliseconds
from runtime_lib.kernel.points import Quality
from scriptlift.history.log_tables import QUALITIES, Entry, LogTable
from scriptlift.history.recording import Recording, Selection

_LONGEST_GAP = timedelta(days=31)


def read_log(
    path: Path,
    folder: Path | None,
    config: Path | None,
    warn: Callable[[str], object],
    date_order: str | None = None,
) -> list[Entry]:
    """Read a log, in order of time. If it has only ids, the tag list gives the names."""
    try:
        with path.open("rb") as file:
            is_binary = ircall.is_ircall(file.read(64))
    except OSError as error:
        raise InputError(path, f"cannot read the file: {reason(error)}") from None

    def names() -> dict[int, str]:
        tags = load_configuration(folder, config).tags or ()
        return {record.integer("Id"): record["Name"] for record in tags if record["Id"].strip()}

    if is_binary:
        entries = list(_recorded(path, names(), warn))
    elif (table := LogTable(path, names, warn, date_order)).lacks_name:
        cause = "this export of one tag does not name it, and a replay needs inputs and outputs"
        raise InputError(path, f"{cause}; export all tags, with $dtHL or $dtHT")
    else:
        entries = table.entries()
    if not (found := sorted(entries, key=lambda entry: entry.time)):
        raise InputError(path, "the log holds no value")
    if step := _step_back(entries):
        warn(
            f"WARNING: {path}: its time goes back from {step[0]} to {step[1]}, as at the end of "
            "summer time. That mixes the rows of two periods, so replay one part at a time"
        )
    for before, after in pairwise(found):
        if after.time - before.time > _LONGEST_GAP:  # It would take hours to run through.
            gap = (
                f"the log has a gap from {before.time} to {after.time}, probably because the "
                "clock was set"
            )
            raise InputError(path, f"{gap}; replay one part, cut with history --from or --to")
    return found


def _step_back(entries: list[Entry]) -> tuple[datetime, datetime] | None:
    """Find where a point's time returns into a period that the log has already covered.

    A ring buffer that has wrapped goes back too, but ends before its first time.
    """
    series = defaultdict(list)
    for entry in entries:
        series[entry.point].append(entry.time)
    for times in series.values():
        is_newest_first = 2 * sum(starmap(gt, pairwise(times))) > sum(starmap(ne, pairwise(times)))
        ordered = times[::-1] if is_newest_first else times
        for before, after in pairwise(ordered):
            if after < before and ordered[0] <= ordered[-1]:
                return before, after
    return None


def _recorded(
    path: Path, names: Mapping[int, str], warn: Callable[[str], object]
) -> Iterator[Entry]:
    recording = Recording(path, None, warn)
    if not (names or recording.names):
        raise InputError(path, "it has only the tags' ids; give the tag list with --config")
    for batch in recording.batches(Selection()):
        for time, _, tag, value, is_first, quality in batch:
            name = names.get(tag) or recording.name(tag)
            state = QUALITIES.get(str(quality), Quality.GOOD)
            yield Entry(from_milliseconds(time), name, value, state, bool(is_first))
