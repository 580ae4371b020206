"""The WMPro's built-in commands and functions that converted scripts call on the controller."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

from runtime_lib.kernel.core import Kernel
from runtime_lib.numbers import f32, to_int
from runtime_lib.wmpro import definitions, devicetypes
from runtime_lib.wmpro.aeacom import Aeacom
from runtime_lib.wmpro.aliases import AlarmAlias, CalendarAlias, ChannelAlias
from runtime_lib.wmpro.bank import Bank
from runtime_lib.wmpro.bus import Bus
from runtime_lib.wmpro.definitions import Fields, Initiator
from runtime_lib.wmpro.devices import Devices
from runtime_lib.wmpro.devicetypes import Definition, DeviceType, Group, Place, declared
from runtime_lib.wmpro.maths import BIG
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import USED

CHANNEL_FIELDS = {"SCALE": 503, "OFFSET": 504, "MATHPAR1": 510, "MATHPAR2": 511, "MATHPAR3": 512}


class Commands:
    kernel: Kernel
    plant: Plant
    bank: Bank
    bus: Bus
    devices: Devices
    aeacom: Aeacom
    _chance: Random

    def rewire(self) -> None:
        """Make a change of settings take effect."""
        self.plant.rewire()
        self.devices.rewire()

    def print(self, text: str, value: float) -> None:
        gap = " " if text[-1:].strip() else ""
        self.kernel.trace.record("print", text=f"{text}{gap}{value:f}\n")

    def time(self) -> float:
        """Seconds since the year 2000 began, which a real holds only coarsely."""
        return f32(self.plant.now)

    def clock(self, part: str) -> float:
        """The year, month, day, hour, minute or second."""
        return float(getattr(self.kernel.date_time(), part))

    def rand(self) -> float:
        return self._chance.getrandbits(24) / 2**24

    def randn(self) -> float:
        return f32(self._chance.gauss())

    def time_left(self, calendar: CalendarAlias) -> float:
        """BIG if it is not going to change."""
        moment = self.plant.calendars[calendar.number].changes_at
        return BIG if math.isinf(moment) else f32(max(moment - self.plant.now, 0))

    def reset(self, channel: ChannelAlias) -> None:
        self.plant.channels[channel.number].reset()

    def is_overridden(self, channel: ChannelAlias) -> bool:
        return self.plant.channels[channel.number].is_overridden

    def set_override(self, channel: ChannelAlias) -> None:
        self.plant.channels[channel.number].override(True)

    def clear_override(self, channel: ChannelAlias) -> None:
        self.plant.channels[channel.number].override(False)

    def enable_alarm(self, alarm: AlarmAlias) -> None:
        self.plant.alarms[alarm.number].is_enabled = True

    def disable_alarm(self, alarm: AlarmAlias) -> None:
        self.plant.alarms[alarm.number].is_enabled = False

    def acknowledge(self) -> None:
        for alarm in self.plant.alarms.in_order():
            alarm.acknowledge()

    def log_entry(self, number: int) -> None:
        entry = self.plant.log_entries[number]
        self.kernel.trace.record("log", name=entry.name, text=entry.message)
        self.plant.log_event(entry.name, entry.message)

    def set_channel(self, channel: ChannelAlias, field: str, value: float) -> None:
        self.put_parameter(CHANNEL_FIELDS[field], channel.number, 0, 0, value)

    def put_parameter(
        self, number: float, x: float, y: float, z: float, value: float | str
    ) -> None:
        """PUTPAR. As on the device, a refusal does not stop the script."""
        address = to_int(number), to_int(x), to_int(z)
        name = f"p{address[0]}x{address[1]}y{to_int(y)}z{address[2]}"
        try:
            if to_int(y):
                raise ValueError("y must be 0")
            self.bank.put(address, value, marks=USED)
        except ValueError as error:
            self.kernel.warn(f"PUTPAR {name} has no effect: {error}")
        else:
            self.kernel.trace.record("config", group="PUTPAR", name=name, value=value)
            self.rewire()

    def count(self, group: type[Group]) -> int:
        return len(self.devices.members(group))

    def values(self, group: type[Group], variable: devicetypes.Variable) -> list[float]:
        return [
            getattr(device.values, variable.attribute) for device in self.devices.members(group)
        ]

    def iterate(self, iterator: Callable[[Any, Any, Place], None]) -> None:
        self.devices.iterate(iterator)

    def send(self, place: Place, telegram: str) -> None:
        self.bus.control(self.devices.running[place.dev_index], telegram, sends=True)

    def silence(self, place: Place, telegram: str) -> None:
        self.bus.control(self.devices.running[place.dev_index], telegram, sends=False)

    def define(
        self, kind: str, number: int, initiator: Initiator, *more: Fields, **fields: float | str
    ) -> None:
        merged = {name: value for table in (*more, fields) for name, value in table.items()}
        definitions.define(self.plant.tables[kind][number], initiator, merged)

    def add_type(self, kind: type[DeviceType]) -> None:
        self.devices.types[declared(kind, Definition)[0].type_id] = kind

    def add_device(
        self, number: int, name: str, type_id: int, initiator: Initiator, *entries: Fields
    ) -> None:
        """`entries` come from `action` and `init`. The initiators look at the device as it was."""
        settings, kind = self.plant.devices[number], self.devices.types[type_id]
        telegrams = [telegram.name for telegram in devicetypes.telegrams_of(kind)]
        parameters = [setting.name for setting in declared(kind, devicetypes.Setting)]
        if initiator.applies_to(settings):
            codes = {entry["telegram"]: entry["code"] for entry in entries if "telegram" in entry}
            settings.name, settings.type_id = name, type_id
            settings.codes[: len(telegrams)] = [codes.get(telegram, 0) for telegram in telegrams]
        for given in (
            entry for entry in entries if "parameter" in entry and settings.type_id == type_id
        ):
            if given["initiator"].applies_to(settings):
                settings.parameters[parameters.index(given["parameter"])] = f32(given["value"])
        settings.flags |= USED
        settings.defined = set()

    def hand_out_devices(self, first: int, last: int, type_id: int) -> None:
        """AUTOMATIC: AeACom devices of this type take these numbers as they appear."""
        self.aeacom.automatic |= dict.fromkeys(range(first, last + 1), type_id)

    def configure_aeacom(
        self, free_segments: int, cycle_seconds: int, accepts_unknowns: bool
    ) -> None:
        self.aeacom.segments, self.aeacom.cycle_seconds = free_segments, max(cycle_seconds, 1)
        self.aeacom.accepts_unknowns = accepts_unknowns
