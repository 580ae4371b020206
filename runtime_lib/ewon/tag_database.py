"""The tag list: values by name, id or index, with their types and alarms."""

from collections.abc import Callable, Iterator
from typing import Any

from runtime_lib.byte_text import as_shown
from runtime_lib.ewon.alarms import Alarm, AlarmStatus
from runtime_lib.ewon.configfile import Fields
from runtime_lib.ewon.dates import spell
from runtime_lib.ewon.engine import Engine, Part, command
from runtime_lib.ewon.errors import BasicError, Code
from runtime_lib.ewon.history.recorder import Recorder
from runtime_lib.ewon.tag import FLOAT, STRING, Tag
from runtime_lib.ewon.values import as_stored, dynamic, need_text
from runtime_lib.kernel.points import PointError, Quality, Value
from runtime_lib.numbers import to_int
from runtime_lib.suggestions import did_you_mean

TagReference = str | float
"""A name, a positive id, or an index negated."""

_DEFAULTS = Fields(
    dict.fromkeys(("LogEnabled", "AlEnabled", "AlBool", "AlAutoAck", "ForceRO", "LogTimer"), "0")
    | {f"IVGroup{letter}": "0" for letter in "ABCD"}
    | {"Coef": "1.000000", "Offset": "0.000000", "LogDB": "-1.000000", "PageId": "1"}
    | {"RTLogWindow": "600", "RTLogTimer": "10"}
)
_LIVE_FIELDS = ("TagValue", "TagQuality", "AlStat", "AlType", "ChangeTime")


class Tags(Part):
    """`tags["Level"]` reads or writes a tag. With no tag list, a name's first use makes the tag."""

    def __init__(
        self,
        engine: Engine,
        listed: list[Fields] | None,
        on_alarm: Callable[[Tag, AlarmStatus, str], object],
        recorder: Recorder,
    ) -> None:
        super().__init__(engine)
        self._recorder = recorder
        self.has_list = listed is not None
        self.on_reconfigure: Callable[[], object] = lambda: None
        self._on_alarm = on_alarm
        self._by_name: dict[str, Tag] = {}
        self._in_order: list[Tag] = []
        listed_ids = {config.integer("Id") for config in listed or ()}
        self._last_id = max({*listed_ids, *recorder.names}, default=0)
        # A tag that has no id of its own keeps the one under which it was logged.
        self._old_ids = {
            name.lower(): n for n, name in recorder.names.items() if n not in listed_ids
        }
        self._discovered: list[Fields] = []
        for config in listed or ():
            self.add(config if config["Type"].strip() else config.merged(Fields({"Type": FLOAT})))

    def __len__(self) -> int:
        return len(self._in_order)

    def __iter__(self) -> Iterator[Tag]:
        return iter(self._in_order)

    def __getitem__(self, reference: TagReference) -> Any:
        return dynamic(self.find(reference).point.value)

    @command
    def __setitem__(self, reference: TagReference, value: Value) -> None:
        self.write(self.find(reference), as_stored(value))

    def set(self, reference: TagReference, value: Value) -> None:
        """Assign a tag.

        Unlike `tags[a] = b`, this evaluates the tag's reference before the value.
        """
        self[reference] = value

    def text(self, reference: TagReference) -> str:
        """The value of a tag that must be a string tag."""
        return need_text(self._for_text(reference))

    def as_text(self, reference: TagReference) -> str:
        """The value as a string variable would hold it."""
        return self._engine.text(self._for_text(reference))

    def modified(self, reference: TagReference) -> bool:
        """IOMOD: whether the value has changed since this was last asked."""
        tag = self.find(reference)
        was, tag.modified = tag.modified, False
        return was

    def alarm_status(self, reference: TagReference) -> int:
        """ALSTAT."""
        return self.find(reference).alarm.state.value

    @command
    def acknowledge(self, reference: TagReference, user: str = "") -> None:
        """ALMACK."""
        tag = self.find(reference)
        if not tag.alarm.acknowledge(user or "adm"):
            raise BasicError(Code.OPERATION_FAILED, f"{tag.name} is not in alarm")

    @command
    def log(self, reference: TagReference) -> None:
        """LOGIO."""
        tag = self.find(reference)
        if self.has_list and not tag.config.integer("LogEnabled"):
            raise BasicError(Code.OPERATION_FAILED, f"{tag.name} has no historical logging")
        self._recorder.log(tag)

    @command
    def log_groups(self, groups: str) -> None:
        """LOGGROUPIO."""
        for tag in self:
            if tag.is_in(groups) and tag.config.integer("LogEnabled"):
                self._recorder.log(tag)

    def find(
        self, reference: TagReference, blank: Value = 0, code: Code = Code.VARIABLE_NOT_FOUND
    ) -> Tag:
        if isinstance(reference, str):
            name = str(reference).strip()
            if tag := self._by_name.get(name.lower()) or self._by_letters(name):
                return tag
            if name and not self.has_list:
                return self._discover(name, blank)
            raise BasicError(code, self._unknown(name))
        number = to_int(reference)
        if number <= 0 and -number < len(self):
            return self._in_order[-number]
        if tag := next((tag for tag in self if tag.id == number), None):
            return tag
        which = f"id {number}" if number > 0 else f"index {-number}"
        hint = "" if self.has_list else "; give the device's tag list with --config"
        raise BasicError(code, f"no tag has the {which}{hint}")

    def named(self, name: str) -> Tag:
        """A tag as a scenario names it."""
        if tag := self._by_name.get(name.lower()) or self._by_letters(name):
            return tag
        raise PointError(self._unknown(name))

    def write(self, tag: Tag, value: Value) -> None:
        if tag.config.integer("ForceRO"):
            raise BasicError(Code.OPERATION_FAILED, f"{tag.name} is read-only")
        if tag.point.on_write or not tag.offline:  # A real device may be back already.
            tag.is_guess = False
            tag.point.write(tag.coerce(value))
            tag.check_alarm()

    def feed(self, name: str, value: Value) -> None:
        try:
            tag = self.find(name, "" if isinstance(value, str) else 0)
            value = tag.coerce(value)
        except BasicError as error:
            raise PointError(str(error)) from None
        tag.offline = tag.is_guess = False
        tag.point.feed(value)
        self._recorder.note_change(tag)  # Its quality may have changed, if not its value.
        tag.check_alarm()

    def save(self, record: Fields) -> Tag:
        """Update the tag that a record names, or make it."""
        self.on_reconfigure()
        config = record.copy()
        for field in _LIVE_FIELDS:
            config.pop(field)
        if (tag := self._by_name.get(config["Name"].lower())) is None:
            config["Id"] = ""
            self._recorder.follow(tag := self.add(config))
            return tag
        config["Id"] = str(tag.id)
        # A tag that came into being on first use stays free of type unless the script sets one.
        if not tag.config["Type"] and config["Type"] == tag.snapshot()["Type"]:
            config["Type"] = ""
        self._reconfigure(tag, config)
        self._recorder.follow(tag)
        self._engine.fire("change", tag.id, tag.id)
        tag.check_alarm()
        return tag

    def delete(self, name: str) -> None:
        if tag := self._by_name.pop(name.lower(), None):
            tag.alarm.reset()
            self._in_order.remove(tag)
            self._recorder.forget(tag)
            self.on_reconfigure()

    def configurations(self) -> list[Fields]:
        return [tag.config for tag in self]

    def power_up(self, flash: list[Fields]) -> None:
        """Go back to the saved list. The plant's values are as they were; memory tags are not."""
        self.on_reconfigure()
        saved = {config["Name"].lower(): config for config in (*self._discovered, *flash)}
        for tag in list(self):
            if tag.name.lower() not in saved:
                self.delete(tag.name)
        for name, config in saved.items():
            tag = self._by_name.get(name) or self.add(config)
            self._reconfigure(tag, config)
            tag.alarm.reset()
            if tag.in_memory and not tag.is_retained and tag.point.value:
                tag.point.feed("" if isinstance(tag.point.value, str) else tag.coerce(0))
            tag.modified = False

    def _by_letters(self, name: str) -> Tag | None:
        """Find a name beyond ASCII, whether it is given as letters or as the device's bytes."""
        wanted = as_shown(name).lower()
        others = () if name.isascii() else self._in_order
        return next((tag for tag in others if as_shown(tag.name).lower() == wanted), None)

    def _for_text(self, reference: TagReference) -> Value:
        tag = self.find(reference, blank="")
        return "" if tag.is_guess else tag.point.value

    def _discover(self, name: str, blank: Value) -> Tag:
        tag = self.add(Fields({"Name": name}))
        if not tag.point.value:
            tag.point.value, tag.is_guess = blank, True
        self._discovered.append(tag.config)
        return tag

    def add(self, record: Fields) -> Tag:
        config = _DEFAULTS.merged(record)
        config["Type"] = config["Type"].strip() and str(config.integer("Type"))
        if not config["Id"].strip():
            self._last_id += config["Name"].lower() not in self._old_ids
            config["Id"] = str(self._old_ids.pop(config["Name"].lower(), self._last_id))
        point = self._kernel.new_point(config["Name"], 0)
        alarm = Alarm(self._kernel.scheduler, lambda state, user: self._on_alarm(tag, state, user))
        tag = Tag(config, point, alarm)
        is_text = config["Type"] == STRING
        point.value = config["TagValue"] if is_text else self._listed_value(tag)
        kept = self._recorder.kept_value(tag)
        if kept is not None and (not config["Type"] or isinstance(kept, str) == is_text):
            point.value = tag.coerce(kept)
        if config["TagQuality"].strip() and not config.integer("TagQuality") & 0xC0:
            point.quality = Quality.BAD
        for field in _LIVE_FIELDS:
            config.pop(field)
        point.watchers.append(lambda: self._changed(tag))
        self._by_name[tag.name.lower()] = tag
        self._in_order.append(tag)
        return tag

    @staticmethod
    def _listed_value(tag: Tag) -> Value:
        return tag.coerce(tag.config.number("TagValue") or 0)

    @staticmethod
    def _reconfigure(tag: Tag, config: Fields) -> None:
        tag.config = config
        kind, value = config["Type"], tag.point.value
        if kind and (kind == STRING) != isinstance(value, str):
            value = "" if kind == STRING else 0
        tag.point.value = tag.coerce(value)

    def _changed(self, tag: Tag) -> None:
        tag.modified = True
        tag.changed_at = spell(self._kernel.date_time())
        self._recorder.note_change(tag)
        self._engine.fire("change", tag.id, tag.id)

    def _unknown(self, name: str) -> str:
        hint = did_you_mean(name, (tag.name for tag in self))
        return f"there is no tag {name!r}{hint}"
