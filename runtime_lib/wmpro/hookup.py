"""A WMPro on a real site: its terminals and its bus.

The device has no Modbus server, so the layout of ours is our own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import LinkSurvey, Need
from runtime_lib.io.modbus.published import Cell, FindCell
from runtime_lib.io.modbus.registers import Encoding, Table, Words
from runtime_lib.wmpro.bank import Bank
from runtime_lib.wmpro.bank_file import FILE_NAME
from runtime_lib.wmpro.devices import Devices
from runtime_lib.wmpro.devicetypes import Definition, declared
from runtime_lib.wmpro.mail import sends_mail
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.points import Points
from runtime_lib.wmpro.settings import COUNTS, OUTPUTS, Source
from runtime_lib.wmpro.wmshare import host_of

_FLOAT = Encoding("float32")
_FIRST_ADDRESSES = {"CHANNEL": 0, "PARAMETER": 1000}
_REGISTER_TYPES = {"DIN": "bit", "DOUT": "bit", "COUNTER": "uint32"}
_INTERNAL = (Source.CHANNEL, Source.SYS, Source.LED)


@dataclass
class WmproHookup(Hookup):
    plant: Plant
    devices: Devices
    bank: Bank
    naming: Points

    def needs(self, survey: LinkSurvey) -> Iterator[Need]:
        plant, types = self.plant, self.devices.types.values()
        if survey.has("question"):
            yield Need("serial", "1")
        buses = {definition.bus for kind in types for definition in declared(kind, Definition)}
        if "AEACOM" in buses:
            yield Need("other", "aeacom")
        for device in self.devices.running.values():
            if device.definition.bus == "WMSHARE":
                host = host_of(device.settings)
                yield Need.host(host, "http") if host else Need("other", "wmshare")
        if sends_mail(plant):
            yield Need("service", "mail")
        for channel in plant.channels.in_order():
            if channel.terminal_point and channel.source not in _INTERNAL:
                yield Need("point", channel.terminal_point.name, channel.name)

    def files(self) -> dict[str, Path]:
        source = self.bank.source
        return {FILE_NAME: source} if source else {}

    def is_output(self, name: str) -> bool:
        return name.partition("[")[0] in {source.name for source in OUTPUTS}

    def is_derived(self, name: str) -> bool:
        return self.is_output(name) or name.startswith("ALARM[")

    def detach(self, name: str) -> None:
        self.devices.detached.add(name)

    def register_types(self, names: Iterable[str], survey: LinkSurvey) -> dict[str, str | None]:
        return {name: _REGISTER_TYPES.get(name.partition("[")[0], "float32") for name in names}

    def is_counter(self, name: str) -> bool:
        return name.startswith(f"{Source.COUNTER.name}[")

    def preset(self, name: str, value: float) -> None:
        """Each scan copies a channel to its terminal, so the channel needs the value too."""
        self.feed(name, value)
        terminal = self.point(name)
        for channel in self.plant.channels.values():
            if channel.terminal_point is terminal and channel.source in OUTPUTS:
                channel.take(channel.scale * value + channel.offset)

    def cells(self) -> FindCell:
        return self._cell

    def _cell(self, table: Table, address: int) -> Cell | None:
        if table is Table.DISCRETE and address < COUNTS["ALARM"]:
            return Cell(address, lambda: (int(self.point(f"ALARM[{address + 1}]").value),))
        for kind, first in _FIRST_ADDRESSES.items() if table is Table.HOLDING else ():
            if 0 <= (index := (address - first) // 2) < COUNTS[kind]:
                name = f"{kind}[{index + 1}]"
                return Cell(
                    first + 2 * index, partial(self._read, name), partial(self._write, name)
                )
        return None

    def _read(self, name: str) -> Words:
        return _FLOAT.encode(float(self.point(name).value))

    def _write(self, name: str, words: Words) -> None:
        kind, number = self.naming.indexed(name)
        if kind == "CHANNEL":  # Unlike a scenario's value, it does not hold an input at rest.
            self.plant.channels[number].take(_FLOAT.decode(words))
        else:
            self.feed(name, _FLOAT.decode(words))
