"""The scenario keys that only a WMPro has."""

import re
from collections.abc import Callable
from functools import partial

from runtime_lib.controller.base import on_points
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import PointError
from runtime_lib.kernel.scenario import Setting, Step
from runtime_lib.kernel.scheduler import Action
from runtime_lib.wmpro import devicetypes
from runtime_lib.wmpro.bank_layout import NUMBERS, parse_address
from runtime_lib.wmpro.commands import Commands
from runtime_lib.wmpro.points import Points
from runtime_lib.wmpro.settings import COUNTS, EDITED, EXPORTS, USED, Math
from runtime_lib.wmpro.shapes import DEVICE, EXTERNAL_DEVICE

_HOST = re.compile(r"([\w.-]+|\[[0-9A-Fa-f:.]+\])(:\d{1,5})?", re.ASCII)


class Keys:
    """`later` takes what can be done only once the program has made its definitions."""

    def __init__(self, wmpro: Commands, naming: Points, later: Callable[[Action], object]) -> None:
        self._wmpro, self._plant, self._naming = wmpro, wmpro.plant, naming
        self._added: set[int] = set()
        self.settings: dict[str, Setting] = {
            "device": self._set_up,
            "putpar": lambda table: later(self._putpar(table)),
            "devices": lambda entries: [later(self._device(entry)) for entry in entries.each()],
        }
        self.steps: dict[str, Step] = {
            "putpar": self._putpar,
            "acknowledge": lambda names: self._each(self._acknowledge, names),
            "override": self._override,
        }

    def _set_up(self, table: Field) -> None:
        given = DEVICE.keys(table)
        if "history_limit" in given:
            self._plant.history.limit = given["history_limit"].integer()
        if "byte_order" in given:
            order = given["byte_order"].text()
            self._wmpro.bus.is_high_first = order == "high-first"

    def _putpar(self, table: Field) -> Action:
        def put(key: str, at: Field) -> None:
            value = ",".join(map(str, at.value)) if isinstance(at.value, list) else at.point_value()
            try:
                self._wmpro.bank.put(parse_address(key), value)
            except ValueError as error:
                at.fail(str(error))

        entries = [(at, partial(put, key, at)) for key, at in table.table().items()]
        return on_points([*entries, (table, self._wmpro.rewire)])

    @staticmethod
    def _each(action: Callable[[str], None], names: Field) -> Action:
        return on_points([(entry, partial(action, entry.text())) for entry in names.each()])

    def _number_of(self, name: str, wanted: str) -> int:
        kind, number = self._naming.indexed(name)
        if kind != wanted:
            raise PointError(f"{name} is no {wanted}")
        return number

    def _acknowledge(self, name: str) -> None:
        self._plant.alarms[self._number_of(name, "ALARM")].acknowledge()

    def _override(self, table: Field) -> Action:
        def switch(name: str, at: Field) -> None:
            channel = self._plant.channels[self._number_of(name, "CHANNEL")]
            if channel.math is not Math.MANUALOVERRIDE:
                raise PointError(f"{name} does not have the function MANUALOVERRIDE")
            if not isinstance(at.value, bool):
                self._wmpro.bank.put((510, channel.number, 0), at.number())
            channel.override(at.value is not False)
            channel.show()

        return on_points([(at, partial(switch, name, at)) for name, at in table.table().items()])

    def _device(self, entry: Field) -> Action:
        given = EXTERNAL_DEVICE.keys(entry)
        return on_points([(entry, partial(self._add_device, given))])

    def _add_device(self, given: dict[str, Field]) -> None:
        wmpro, type_id = self._wmpro, given["type_id"].integer()
        if type_id not in wmpro.devices.types:
            if "number" in given or not wmpro.aeacom.segments:
                given["type_id"].fail("the script defines no such type")
            wmpro.aeacom.unknowns += 1
            return
        number = (
            _within(given["number"], "DEV") if "number" in given else self._free_number(type_id)
        )
        settings = self._plant.devices[number]
        settings.type_id, settings.flags = type_id, settings.flags | USED | EDITED
        settings.name = given["name"].text() if "name" in given else settings.name
        wmpro.rewire()
        self._added.add(number)
        device = wmpro.devices.running[number]
        for field in filter(None, map(given.get, ("host", "poll"))):
            if device.definition.bus != "WMSHARE":
                field.fail("only a device of a WMShare type has this key")
        if "host" in given:
            if not _HOST.fullmatch(host := given["host"].text()):
                given["host"].fail('expected a host such as "10.0.0.5" or "roof.example:8080"')
            settings.host = host
        if "poll" in given:
            settings.poll_seconds = given["poll"].duration()
            if settings.poll_seconds < 1:
                given["poll"].fail("expected at least 1s")
        telegrams = [telegram.name for telegram in device.telegrams]
        for name, code in given["codes"].table(telegrams).items() if "codes" in given else ():
            settings.codes[telegrams.index(name)] = code.integer()
        for name, value in (
            given["values"].table(device.variables).items() if "values" in given else ()
        ):
            device.feed(name, value.number())
        for key, kind in (("imports", devicetypes.Public), ("exports", devicetypes.Setting)):
            names = [variable.name for variable in device.of_kind(kind)]
            for name, channel in given[key].table(names).items() if key in given else ():
                flags = USED | EXPORTS * (key == "exports")
                self._connect(_within(channel, "CHANNEL"), number, names.index(name) + 1, flags)
        wmpro.rewire()

    def _free_number(self, type_id: int) -> int:
        """One that the script hands out to this type, or else the lowest that is not in use."""
        for number, device in self._wmpro.devices.running.items():
            # The state folder has kept what this entry added in an earlier run.
            is_kept = (NUMBERS["DEV", "type_id"], number, 0) in self._wmpro.bank.restored
            is_free = device.settings.defined is None and number not in self._added
            if is_kept and is_free and device.definition.type_id == type_id:
                return number
        automatic = [n for n, wanted in self._wmpro.aeacom.automatic.items() if wanted == type_id]
        taken = {*self._wmpro.devices.running, *(() if automatic else self._wmpro.aeacom.automatic)}
        for number in automatic or range(1, COUNTS["DEV"] + 1):
            if number not in taken:
                return number
        raise PointError("no device number is left for it")

    def _connect(self, channel: int, device: int, variable: int, flags: int) -> None:
        used = {
            made.number: (made.channel, made.device, made.variable, made.flags & EXPORTS)
            for made in self._plant.connections.values()
            if made.channel
        }
        if (channel, device, variable, flags & EXPORTS) not in used.values():
            made = self._plant.connections[min(set(range(1, len(used) + 2)) - set(used))]
            made.channel, made.device, made.variable, made.flags = channel, device, variable, flags


def _within(given: Field, kind: str) -> int:
    if not 1 <= given.integer() <= COUNTS[kind]:
        given.fail(f"{kind} numbers go from 1 to {COUNTS[kind]}")
    return given.integer()
