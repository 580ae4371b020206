"""Decides when a tag's value goes into the history, the real-time log and the retained values."""

from functools import partial

from runtime_lib.ewon.history import archive
from runtime_lib.ewon.history.archive import Archive
from runtime_lib.ewon.tag import Tag
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.points import Quality, Value
from runtime_lib.kernel.scheduler import Action, Event
from runtime_lib.kernel.state import State

_QUALITIES = {
    Quality.GOOD: archive.GOOD,
    Quality.UNCERTAIN: archive.UNCERTAIN,
    Quality.BAD: archive.BAD,
}
RETAINED = "tags"
"""The area of the state that has tags' values, by name in lower case, or by # and the id."""


class Recorder:
    def __init__(self, kernel: Kernel, store: Archive, state: State) -> None:
        self.names = store.tag_names()
        self._kernel, self._archive, self._state = kernel, store, state
        self._retained: dict[str, Value] = state.area(RETAINED)
        self._timers: dict[Tag, dict[tuple[str, int], Event]] = {}
        """Of each tag that is being followed, by what they do and their period."""
        self._logged: dict[Tag, tuple[Value, Quality]] = {}

    @property
    def now(self) -> int:
        return to_milliseconds(self._kernel.date_time())

    def kept_value(self, tag: Tag) -> Value | None:
        """Return a retained tag's last value, or, once only, its value from a loaded inst_val."""
        found = None
        for key in (tag.name.lower(), f"#{tag.id}"):
            if key in self._retained:
                found = self._retained.pop(key)
                self._state.keep(RETAINED, key, None)
        if found is not None and tag.is_retained:
            self._state.keep(RETAINED, tag.name.lower(), found)
        return found

    def follow(self, tag: Tag) -> None:
        """Start logging a tag, or apply its new settings. An unchanged period runs on."""
        config, running = tag.config, self._timers.pop(tag, {})
        is_logged = config.integer("LogEnabled")
        wanted: dict[tuple[str, int], Action] = {}
        if is_logged and (period := config.integer("LogTimer")) > 0:
            wanted["history", period] = partial(self.log, tag)
        if is_logged and tag not in self._logged and (wanted or _deadband(tag) >= 0):
            self.log(tag, is_first=True)
        if config.integer("RTLogEnabled") and (period := config.integer("RTLogTimer")) > 0:
            wanted["recent", period] = partial(self._log_recent, tag)
        repeat = self._kernel.scheduler.in_background
        self._timers[tag] = {
            key: running.pop(key) if key in running else repeat(key[1], action)
            for key, action in wanted.items()
        }
        for timer in running.values():
            timer.cancel()

    def forget(self, tag: Tag) -> None:
        for timer in self._timers.pop(tag, {}).values():
            timer.cancel()
        self._logged.pop(tag, None)

    def stop(self) -> None:
        for tag in list(self._timers):
            self.forget(tag)

    def note_change(self, tag: Tag) -> None:
        point = tag.point
        if tag.is_retained:
            self._state.keep(RETAINED, tag.name.lower(), point.value)
        if tag in self._logged and tag.config.integer("LogEnabled") and _deadband(tag) >= 0:
            value, quality = self._logged[tag]
            if quality is not point.quality or _differs(value, point.value, tag):
                self.log(tag)

    def log(self, tag: Tag, *, is_first: bool = False) -> None:
        point = tag.point
        if self.names.get(tag.id) != tag.name:
            self.names[tag.id] = tag.name
            self._archive.name_tag(tag.id, tag.name)
        self._logged[tag] = point.value, point.quality
        self._archive.add_sample(self.now, tag.id, point.value, is_first, _QUALITIES[point.quality])
        self._kernel.trace.record("history", point=tag.name, value=point.value)

    def _log_recent(self, tag: Tag) -> None:
        window = 1000 * tag.config.integer("RTLogWindow")
        self._archive.add_recent(tag.id, self.now, tag.point.value, window)


def _deadband(tag: Tag) -> float:
    given = tag.config.number("LogDB")
    return -1 if given is None else given


def _differs(old: Value, new: Value, tag: Tag) -> bool:
    if isinstance(old, str) or isinstance(new, str) or tag.config["Type"] == "0":
        return old != new
    return repr(old) != repr(new) and not abs(new - old) <= _deadband(tag)
