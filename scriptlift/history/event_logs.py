"""Write a state folder's alarm history or event log as CSV."""

from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path

from runtime_lib.ewon.history.archive import Archive, Span
from runtime_lib.input_files import InputError
from runtime_lib.kernel.log_time import from_milliseconds
from runtime_lib.wmpro.history import History
from scriptlift.history.csv_cells import stored_text, text_cell
from scriptlift.history.state_folders import is_of_wmpro

LOG_HEADERS = {
    "alarms": "time,alarm,state,level,user,text\r\n",
    "events": "time,event,user,text\r\n",
}

_Line = tuple[int, tuple[str, ...]]


def log_as_csv(
    state: Path, log: str, first: datetime | None, last: datetime | None
) -> Iterator[bytes]:
    """`log` is a key of `LOG_HEADERS`. Raises InputError."""
    if not state.is_dir():
        raise InputError(state, f"this is not a state folder, which --{log} needs")
    if is_of_wmpro(state):
        lines = _of_wmpro(state, log)
    else:
        lines = [
            (time, tuple(stored_text(text, state) for text in texts))
            for time, texts in _of_ewon(state, log)
        ]
    yield LOG_HEADERS[log].encode()
    for time, texts in lines:
        moment = from_milliseconds(time)
        if (first or moment.min) <= moment.replace(microsecond=0) <= (last or moment.max):
            cells = moment.isoformat(timespec="milliseconds"), *map(text_cell, texts)
            yield (",".join(cells) + "\r\n").encode()


def _of_ewon(state: Path, log: str) -> list[_Line]:
    with closing(Archive(state)) as kept:
        if log == "events":
            return [(time, (str(code), "", text)) for _, time, text, code in kept.events(Span())]
        return [
            (entry.time, (entry.tag, entry.status, entry.level, entry.user, entry.description))
            for _, entry in kept.alarms(Span())
        ]


def _of_wmpro(state: Path, log: str) -> list[_Line]:
    with closing(History(state)) as stored:
        lines = stored.lines()
    if log == "events":
        return [(line.time, (line.name, line.user, line.text)) for line in lines if not line.point]
    return [
        (line.time, (line.name or line.point, line.state, "", line.user, line.text))
        for line in lines
        if line.point
    ]
