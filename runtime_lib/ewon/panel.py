"""An eWON on the live page: its tags' descriptions, their alarms and their history."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from runtime_lib.byte_text import readable
from runtime_lib.controller.panel import (
    AlarmEvent,
    AlarmState,
    Appearance,
    Panel,
    Sample,
    StoredHistory,
)
from runtime_lib.ewon.alarms import AlarmStatus, Level
from runtime_lib.ewon.dates import read_date_time
from runtime_lib.ewon.history.archive import BAD, Archive
from runtime_lib.ewon.history.recorder import Recorder
from runtime_lib.ewon.tag import BOOLEAN, Tag
from runtime_lib.ewon.tag_database import Tags
from runtime_lib.kernel.log_database import committed_rows
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.points import Point

_STATES = {"ALM": "active", "ACK": "acknowledged", "RTN": "back to normal", "END": "ended"}
_LIMITS = {
    Level.HIHI: ("Very high: above", "AlHiHi"),
    Level.HIGH: ("High: above", "AlHigh"),
    Level.LOW: ("Low: below", "AlLow"),
    Level.LOLO: ("Very low: below", "AlLoLo"),
}
_LISTED = (AlarmStatus.ALM, AlarmStatus.ACK, AlarmStatus.RTN)


@dataclass
class EwonPanel(Panel):
    tags: Tags
    archive: Archive
    recorder: Recorder

    has_alarms = True

    def appearance(self, point: Point) -> Appearance:
        config = self.tags.named(point.name).config
        return Appearance(
            readable(config["Unit"]),
            readable(config["Description"]),
            is_boolean=config["Type"] == BOOLEAN,
            only_reports=config["ForceRO"].strip() == "1",
        )

    def alarms(self) -> list[AlarmState]:
        return [
            AlarmState(
                tag.name,
                tag.name,
                readable(
                    ". ".join(filter(None, (tag.config["Description"], tag.config["AlHint"])))
                ),
                tag.name,
                _cause(tag),
                to_milliseconds(read_date_time(tag.alarm_times[0])),
                is_active=tag.alarm.state is not AlarmStatus.RTN,
                awaits_acknowledgement=tag.alarm.state is not AlarmStatus.ACK,
            )
            for tag in self.tags
            if tag.alarm.state in _LISTED
        ]

    def acknowledge(self, name: str, user: str) -> None:
        self.tags.named(name).alarm.acknowledge(user)

    def alarm_history(self, count: int) -> list[AlarmEvent]:
        events = []
        for entry in self.archive.latest_alarms(count):
            level = f" ({entry.level})" * (
                entry.status == "ALM" and entry.level not in ("", "LEVEL")
            )
            state = _STATES.get(entry.status, entry.status) + level
            text = readable(entry.description)
            events.append(AlarmEvent(entry.time, entry.tag, state, entry.user, text))
        return events

    def stored_history(self, point: Point) -> StoredHistory | None:
        tag, file = self.tags.named(point.name), self.archive.file
        is_stored = tag.id in self.recorder.names or tag.config.integer("LogEnabled")
        return partial(_samples, file, tag.id) if file and is_stored else None


def _cause(tag: Tag) -> str:
    if tag.alarm.level not in _LIMITS:
        return ""
    words, column = _LIMITS[tag.alarm.level]
    return f"{words} {tag.config.number(column) or 0:g}"


def _samples(file: Path, tag: int, first: int, last: int) -> Iterator[Sample]:
    """Begin with the value that held at `first`. Before each start, the value is not known."""
    start = "SELECT ifnull(max(time), ?2) FROM samples WHERE tag = ?1 AND time <= ?2"
    query = f"""
        SELECT time, value, is_first, quality FROM samples
        WHERE tag = ?1 AND time BETWEEN ({start}) AND ?3 ORDER BY time, count
    """
    before = None
    for time, value, is_first, quality in committed_rows(file, query, tag, first, last):
        if is_first and before is not None and before < time:
            yield before + 1, None
        yield time, None if quality == BAD or isinstance(value, str) else value
        before = time
