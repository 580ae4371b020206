"""A WMPro on the live page: its points, its alarms, its databases and its settings."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from runtime_lib.controller.panel import (
    AlarmEvent,
    AlarmState,
    Appearance,
    Form,
    Panel,
    StoredHistory,
)
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.points import Point, PointError
from runtime_lib.wmpro import forms
from runtime_lib.wmpro.calendars import EPOCH
from runtime_lib.wmpro.devices import STATUS_NAMES
from runtime_lib.wmpro.history import stored_values
from runtime_lib.wmpro.operations import Operations
from runtime_lib.wmpro.settings import COUNTS, USED, Source

_ORDER = ("CHANNEL", "PARAMETER", "CALENDAR", "DEV", "ALARM")
_SIGNALS = {"AIN_R": "Ω", "AIN_U": "V", "AOUT_U": "V", "AIN_I": "mA", "AOUT_I": "mA"}
_DIGITAL = (Source.DIN, Source.DOUT)


class WmproPanel(Panel):
    has_alarms = True

    def __init__(self, operations: Operations) -> None:
        self._operations, self._plant = operations, operations.wmpro.plant

    def listed(self, points: list[Point]) -> list[Point]:
        """A backup.par names all objects, most of which nothing uses."""
        scripted, tables = self._operations.scripted(), self._plant.tables

        def is_in_use(point: Point) -> bool:
            kind, number = key = _parts(point.name)
            entry = tables[kind].get(number) if kind in tables and kind != "DEV" else None
            return not entry or bool(entry.flags & USED or key in scripted or point.value)

        def order(point: Point) -> tuple[int, str, int]:
            kind, number = _parts(point.name)
            return _ORDER.index(kind) if kind in _ORDER else len(_ORDER), kind, number

        return sorted(filter(is_in_use, points), key=order)

    def appearance(self, point: Point) -> Appearance:
        plant, (kind, number) = self._plant, _parts(point.name)
        if kind == "CHANNEL":
            channel = plant.channels[number]
            is_plain = (channel.scale, channel.offset, channel.math) == (1, 0, 0)
            return Appearance(
                channel.unit,
                "Manual override" if channel.is_overridden else "",
                channel.decimals,
                is_boolean=channel.source in _DIGITAL and is_plain,
            )
        if kind == "PARAMETER":
            return Appearance(plant.parameters[number].unit, "", plant.parameters[number].decimals)
        if kind == "ALARM":
            return Appearance(states=("Normal", "Active"), is_boolean=True, only_reports=True)
        if kind == "CALENDAR":
            return Appearance(description="Time control", is_boolean=True, only_reports=True)
        if kind == "DEV":
            return self._of_device(number, point.name.partition(".")[2])
        users = (one for one in plant.channels.values() if one.terminal_point is point)
        wired = ", ".join(channel.name or channel.point.name for channel in users)
        return Appearance(
            _SIGNALS.get(kind, ""),
            f"Terminal of {wired}" * bool(wired),
            is_boolean=kind in ("DIN", "DOUT"),
        )

    def alarms(self) -> list[AlarmState]:
        return [
            AlarmState(
                alarm.point.name,
                alarm.name or alarm.point.name,
                alarm.message,
                f"CHANNEL[{alarm.channel}]" if alarm.channel else "",
                forms.condition_of(alarm, self._plant),
                to_milliseconds(EPOCH) + 1000 * alarm.raised_at,
                alarm.is_active,
                alarm.awaits_ack,
            )
            for alarm in self._plant.alarms.in_order()
            if alarm.is_active or alarm.awaits_ack
        ]

    def acknowledge(self, name: str, user: str) -> None:
        known = {alarm.point.name: alarm for alarm in self._plant.alarms.values()}
        if name not in known:
            raise PointError(f"there is no alarm {name!r}")
        known[name].acknowledge(user)

    def alarm_history(self, count: int) -> list[AlarmEvent]:
        return [
            AlarmEvent(line.time, line.name or line.point, line.state, line.user, line.text)
            for line in reversed(self._plant.history.lines(count))
        ]

    def stored_history(self, point: Point) -> StoredHistory | None:
        (kind, number), file = _parts(point.name), self._plant.history.file
        intervals = {n: database.interval for n, database in self._plant.databases.items()}
        finest_first = sorted(
            range(1, COUNTS["DATABASE"] + 1), key=lambda n: intervals.get(n) or math.inf
        )
        is_stored = any(number in database.channels for database in self._plant.databases.values())
        if not (file and kind == "CHANNEL" and is_stored):
            return None
        return partial(stored_values, file, finest_first, number)

    def forms(self) -> list[Form]:
        return forms.all_forms(self._operations)

    def submit(
        self, name: str, values: Mapping[str, str], rows: Sequence[Mapping[str, str]], user: str
    ) -> None:
        if not (form := next((form for form in self.forms() if form.name == name), None)):
            raise PointError(f"there are no settings named {name!r}")
        kind, number = _parts(name)
        try:
            writes = forms.writes_of(form, kind, self._plant.tables[kind][number], values, rows)
            self._operations.write(writes, user, form.title)
        except ValueError as error:
            raise PointError(error.args[-1]) from None

    def _of_device(self, number: int, name: str) -> Appearance:
        if not (device := self._operations.wmpro.devices.running.get(number)):
            return Appearance()
        owner = device.settings.name or device.definition.name
        if variable := device.variables.get(name):
            states = [state.strip() for state in variable.states.split(",") if variable.states]
            title = f"{owner}: {variable.title or name}"
            return Appearance(variable.unit, title, variable.decimals, states)
        return Appearance(description=owner, states=STATUS_NAMES * (name == "Status"))


def _parts(name: str) -> tuple[str, int]:
    kind, _, rest = name.partition("[")
    return kind, int(rest.partition("]")[0].partition(",")[0])
