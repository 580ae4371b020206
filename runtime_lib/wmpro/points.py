"""Look up and set a WMPro's points by name, such as CHANNEL[1] or DEV[2].Temp."""

import re

from runtime_lib.kernel.points import Point, PointError, Value
from runtime_lib.numbers import f32
from runtime_lib.suggestions import did_you_mean
from runtime_lib.wmpro.devices import Device, Devices
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import COUNTS, EDITED, OUTPUTS, TERMINALS, USED, Source
from runtime_lib.wmpro.slaves import Slaves

_OBJECTS = ("CHANNEL", "PARAMETER", "ALARM", "CALENDAR")
_LIMITS = {source.name: most for source, most in TERMINALS.items()} | {
    kind: COUNTS[kind] for kind in _OBJECTS
}
_INDEXED = re.compile(r"([A-Z_]+)\[(\d{1,5})\]")
_OF_DEVICE = re.compile(r"DEV\[(\d{1,5})\]\.(.+)")
_REGISTER = re.compile(r"MODBUS\[(\d{1,3}), *(\d{1,5})\]")


class Points:
    def __init__(self, plant: Plant, devices: Devices, slaves: Slaves) -> None:
        self._plant, self._devices, self._slaves = plant, devices, slaves

    def find(self, name: str) -> Point:
        if found := _OF_DEVICE.fullmatch(name):
            return self._device(found[1]).point(found[2])
        if found := _REGISTER.fullmatch(name):
            return self._slaves.point(int(found[1]), int(found[2]))
        return self._plant.point(*self.indexed(name))

    def feed(self, name: str, value: Value) -> None:
        if isinstance(value, str):
            raise PointError("a WMPro holds numbers, not text")
        if found := _OF_DEVICE.fullmatch(name):
            self._device(found[1]).feed(found[2], value)
        elif found := _REGISTER.fullmatch(name):
            self._slaves.feed(int(found[1]), int(found[2]), value)
        else:
            self._feed(*self.indexed(name), value)

    def indexed(self, name: str) -> tuple[str, int]:
        """Return the kind and number for `CHANNEL[1]`, or for an object's name in the settings."""
        if (found := _INDEXED.fullmatch(name)) and found[1] in _LIMITS:
            if not 1 <= int(found[2]) <= _LIMITS[found[1]]:
                raise PointError(f"{found[1]} numbers go from 1 to {_LIMITS[found[1]]}")
            return found[1], int(found[2])
        named = [
            (kind, entry)
            for kind in _OBJECTS
            for entry in self._plant.tables[kind].values()
            if entry.name
        ]
        matches = [(kind, entry.number) for kind, entry in named if entry.name == name]
        if len(matches) > 1:
            options = " or ".join(f"{kind}[{number}]" for kind, number in matches)
            raise PointError(f"several objects are named {name}; use {options}")
        if not matches:
            hint = did_you_mean(name, (entry.name for _, entry in named), "did you mean {}?")
            hint = hint or 'name one like "CHANNEL[1]"'
            raise PointError(f"there is no point {name!r}; {hint}")
        return matches[0]

    def _device(self, number: str) -> Device:
        if not (device := self._devices.running.get(int(number))):
            raise PointError(f"there is no DEV[{number}] of a type that the script defines")
        return device

    def _feed(self, kind: str, number: int, value: float) -> None:
        plant, point = self._plant, self._plant.point(kind, number)
        if kind == "CHANNEL":
            channel = plant.channels[number]
            is_wired = channel.terminal_point and channel.source not in (*OUTPUTS, Source.CHANNEL)
            channel.value, channel.is_held = f32(value), bool(is_wired)
            channel.show(always=True)
        elif kind == "PARAMETER":
            plant.parameters[number].value = f32(value)
            plant.parameters[number].flags |= USED | EDITED
            point.feed(f32(value))
        elif kind == "ALARM":
            plant.alarms[number].impose(bool(value))
        else:
            point.feed(int(bool(value)) if kind in ("CALENDAR", "DIN") else f32(value))
            for channel in plant.channels.values():
                channel.is_held &= channel.terminal_point is not point
