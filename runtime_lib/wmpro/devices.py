"""The run-time state of external devices: values, status, groups, and ties to channels."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Point, PointError, Quality, Value
from runtime_lib.numbers import f32
from runtime_lib.wmpro import devicetypes
from runtime_lib.wmpro.aliases import Host
from runtime_lib.wmpro.devicetypes import Definition, DeviceType, Group, Place, Selection, declared
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import DISABLED, EXPORTS, Connection, DeviceSettings

OK, FAILED, TRYING = range(3)
STATUS_NAMES = ("OK", "Failed", "Trying")
COUNTERS = ("Answers", "Timeouts", "ChecksumErrors", "FormatErrors")
_FAULTS = {
    "Timeouts": "it does not answer",
    "ChecksumErrors": "its answers have a wrong checksum",
    "FormatErrors": "its answers do not have the expected form",
}
_QUALITIES = {OK: Quality.GOOD, FAILED: Quality.BAD, TRYING: Quality.UNCERTAIN}


def interval(code: int) -> float:
    """The seconds that a telegram's code stands for. 0 is inactive."""
    for last, base, unit in ((9, 0, 1), (19, 9, 10), (28, 18, 60), (122, 26, 300)):
        if 1 <= code <= last:
            return (code - base) * unit
    return math.inf


class Device:
    def __init__(
        self,
        settings: DeviceSettings,
        values: DeviceType,
        point: Callable[[str], Point],
        announce: Callable[[str], object],
    ) -> None:
        self._announce = announce
        self.answered_at: int | None = None
        """The time of its last good answer."""
        self.settings, self.values, self._point = settings, values, point
        (self.definition,) = declared(type(values), Definition)
        self.variables = {
            variable.name: variable for variable in declared(type(values), devicetypes.Variable)
        }
        self.telegrams = devicetypes.telegrams_of(type(values))
        self.due = [0.0] * len(self.telegrams)
        """When each telegram is next to be sent."""
        self.ordered: set[int] = set()
        """The telegrams that SEND has requested. A later SILENCE does not cancel them."""
        self.status, self._failures = TRYING, 0
        self.counts = dict.fromkeys(COUNTERS, 0)
        self._given: list[float] = []

    def of_kind(self, kind: type[devicetypes.Variable]) -> list[devicetypes.Variable]:
        return [variable for variable in self.variables.values() if isinstance(variable, kind)]

    def take_settings(self) -> None:
        """Reload all parameters if any has changed, overwriting what scripts have set."""
        if self._given != self.settings.parameters:
            self._given = list(self.settings.parameters)
            for variable, value in zip(
                self.of_kind(devicetypes.Setting), self._given, strict=False
            ):
                setattr(self.values, variable.attribute, value)

    def note_outcome(self, counter: str) -> None:
        self.counts[counter] += 1
        self._failures = 0 if counter == "Answers" else self._failures + 1
        if not self._failures:
            self.answered_at = self.values.wmpro.plant.now
        has_failed = self._failures >= self.settings.failure_limit
        before = self.status
        self.status = OK if not self._failures else FAILED if has_failed else TRYING
        if (before != FAILED and has_failed) or (before, self.status) == (FAILED, OK):
            name = f"DEV[{self.settings.number}] {self.settings.name}".strip()
            news = f"has failed: {_FAULTS[counter]}" if has_failed else "answers again"
            self._announce(f"{name} {news}")
        self.show()

    def show(self) -> None:
        for name in (*self.variables, "Status"):
            if (value := self._read(name)) != (point := self._point(name)).value:
                point.feed(value)
            point.quality = _QUALITIES[self.status] if name != "Status" else Quality.GOOD

    def point(self, name: str) -> Point:
        if name not in (known := (*self.variables, "Status", *COUNTERS)):
            raise PointError(f"{self.definition.name} has no {name}; it has {', '.join(known)}")
        point = self._point(name)
        point.value = self._read(name)
        return point

    def feed(self, name: str, value: float) -> None:
        """Set a value from a scenario. It counts as a good answer, or as a user's setting."""
        self.point(name)
        variable = self.variables.get(name)
        if isinstance(variable, devicetypes.Setting):
            self.settings.parameters[self.of_kind(devicetypes.Setting).index(variable)] = f32(value)
            self.take_settings()
        elif variable:
            setattr(self.values, variable.attribute, f32(value))
            self.answered_at = self.values.wmpro.plant.now
            if self.definition.bus != "AEACOM":
                self.status, self._failures = OK, 0
        elif name == "Status" and value in _QUALITIES:
            self.status = int(value)
        else:
            raise PointError("Status takes 0, 1 or 2, and a counter cannot be set")
        self.show()

    def _read(self, name: str) -> Value:
        if name in self.variables:
            return float(getattr(self.values, self.variables[name].attribute))
        return self.status if name == "Status" else self.counts[name]


@dataclass(frozen=True)
class _Wire:
    connection: Connection
    device: Device
    attribute: str


class Devices:
    def __init__(self, wmpro: Host, kernel: Kernel, plant: Plant) -> None:
        self._wmpro, self._kernel, self._plant = wmpro, kernel, plant
        self._points: dict[str, Point] = {}
        self.detached: set[str] = set()
        """The channels that no connection may change."""
        self.power_up()

    def power_up(self) -> None:
        self.types: dict[int, type[DeviceType]] = {}
        self._share_keys: dict[int, list[str]] = {}
        self.groups: dict[type[Group], Group] = {}
        self.running: dict[int, Device] = {}
        self._wires: list[_Wire] = []

    def rewire(self) -> None:
        before, self.running = self.running, {}
        self._add_share_types()
        for listed in (settings for settings in self._plant.devices.in_order() if settings.type_id):
            if listed.type_id not in self.types:
                self._kernel.warn(
                    f"DEV[{listed.number}] has the type {listed.type_id}, which is not defined"
                )
                continue
            device = before.get(listed.number)
            if not device or type(device.values) is not self.types[listed.type_id]:
                device = Device(
                    listed,
                    self.types[listed.type_id](self._wmpro),
                    self._points_of(listed.number),
                    lambda news: self._kernel.announce(news),
                )
            self.running[listed.number] = device
            device.take_settings()
            device.show()
        wired, self._wires = [wire.connection for wire in self._wires], list(self._find_wires())
        for wire in (wire for wire in self._wires if wire.connection not in wired):
            self._carry(wire, wire.connection.default)

    def import_values(self) -> None:
        faults: dict[int, int] = {}
        for wire in self._wires:
            connection, status = wire.connection, wire.device.status
            if not connection.flags & EXPORTS:
                if status == OK:
                    self._carry(wire, getattr(wire.device.values, wire.attribute))
                elif status == FAILED and connection.defaults_on_error:
                    self._carry(wire, connection.default)
            if number := connection.action_channel:
                faults[number] = faults.get(number, 0) + (status == FAILED)
        for number, count in faults.items():
            self._give(number, count)

    def export_values(self) -> None:
        for wire in (wire for wire in self._wires if wire.connection.flags & EXPORTS):
            self._carry(wire, self._plant.channels[wire.connection.channel].shown)

    def members(self, owner: type[Group]) -> list[Device]:
        """Return the group's devices, filtered and sorted. The result is not cached."""
        group = self.groups[owner]
        (rule,) = declared(owner, Selection)
        found = [
            device
            for device in self.running.values()
            if device.definition.type_id == rule.type_id
            and (device.status == OK or not rule.online)
            and device.settings.name.startswith(rule.prefix)
            and group.selects(device.values)
        ][: rule.most]
        return sorted(found, key=lambda device: group.sort_key(device.values))

    def iterate(self, iterator: Callable[[Any, Any, Place], None]) -> None:
        owner = next(group for group in self.groups if iterator in vars(group).values())
        members = self.members(owner)
        for index, device in enumerate(members, 1):
            place = Place(index, len(members), device.status, device.settings.number)
            iterator(self.groups[owner], device.values, place)
            device.show()

    def _add_share_types(self) -> None:
        """Make a class for each WMShare type in the bank. A script's type of that number wins."""
        for number, listed in self._plant.share_types.items():
            keys = list(dict.fromkeys(filter(None, listed.keys)))
            is_scripted = number in self.types and number not in self._share_keys
            if keys and not is_scripted and keys != self._share_keys.get(number):
                members = {f"key_{n}": devicetypes.Public(key, key) for n, key in enumerate(keys)}
                definition = Definition(listed.name, number, bus="WMSHARE")
                self._share_keys[number] = keys
                self.types[number] = type(
                    "Shared", (DeviceType,), {"device": definition, **members}
                )

    def _points_of(self, number: int) -> Callable[[str], Point]:
        def point(variable: str) -> Point:
            if (name := f"DEV[{number}].{variable}") not in self._points:
                self._points[name] = self._kernel.new_point(name, TRYING * (variable == "Status"))
            return self._points[name]

        return point

    def _find_wires(self) -> Iterator[_Wire]:
        for connection in self._plant.connections.in_order():
            if not (connection.channel and connection.device) or connection.flags & DISABLED:
                continue
            device = self.running.get(connection.device)
            kind = devicetypes.Setting if connection.flags & EXPORTS else devicetypes.Public
            variables = device.of_kind(kind) if device else []
            if (
                device
                and 1 <= connection.variable <= len(variables)
                and connection.type_id in (0, device.settings.type_id)
            ):
                yield _Wire(connection, device, variables[connection.variable - 1].attribute)
            else:
                self._kernel.warn(
                    f"connection {connection.number} names no value of DEV[{connection.device}]"
                )

    def _give(self, channel_number: int, value: float) -> None:
        if (channel := self._plant.channels[channel_number]).point.name not in self.detached:
            channel.take(value)

    def _carry(self, wire: _Wire, value: float) -> None:
        if not wire.connection.flags & EXPORTS:
            self._give(wire.connection.channel, value)
        elif value != getattr(wire.device.values, wire.attribute):
            setattr(wire.device.values, wire.attribute, value)
            wire.device.show()
