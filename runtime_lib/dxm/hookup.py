"""A DXM on a real site: its buses, its local registers as a server's, and its channels."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from runtime_lib.controller.hookup import AddressedPoints, Hookup
from runtime_lib.controller.link_survey import UNKNOWN, LinkSurvey, Need
from runtime_lib.dxm import channels, registers
from runtime_lib.dxm.configfile import Configuration
from runtime_lib.dxm.registers import LOCAL, NAME, Registers, point_name
from runtime_lib.dxm.remote import Remote, target_of
from runtime_lib.dxm.rules import start_pollers
from runtime_lib.io.bus.point_table import Wiring
from runtime_lib.io.bus.wires import Wire
from runtime_lib.io.modbus.published import Cell, FindCell
from runtime_lib.io.modbus.registers import Encoding, Table, Words
from runtime_lib.io.real.buses import Buses
from runtime_lib.kernel.scheduler import Action

_CHANNELS = {
    channels.UART: Need("serial", "1"),
    channels.EMAIL: Need("service", "mail"),
    channels.SMS: Need("service", "sms"),
    channels.TCP_SERVER: Need("listen", "tcp"),
    channels.TCP_CLIENT: Need("connect", "tcp"),
    channels.UDP: Need("connect", "udp"),
}
_SERVER_AT = {
    "get_register": 1, "get_number": 1, "set_register": 2, "get_registers": 2, "set_registers": 2,
}  # fmt: skip
_KINDS: dict[str | None, int] = {None: 0, ":coil": 6}
_READ_ONLY_KINDS: dict[str | None, int] = {":input": 4, ":input_register": 5}
_FLOAT = Encoding("float32")
_NO_POSITION, _LONGEST_BLOCK = 99, 125


@dataclass
class DxmHookup(Hookup):
    setup: Configuration
    registers: Registers

    def needs(self, survey: LinkSurvey) -> Iterator[Need]:
        servers = [str(rule.server) for rule in self.setup.rules]
        for call, position in _SERVER_AT.items():
            servers += survey.given(call, position, "server", str(LOCAL))
        servers = [str(getattr(registers, server, server)) for server in servers]
        yield from (
            Need("unit", server if server.isdecimal() else "*")
            for server in servers
            if server != str(LOCAL)
        )
        used = {
            str(getattr(channels, channel, channel))
            for call in ("channels.read", "channels.write")
            for channel in survey.given(call, 0, "index")
        }
        yield from (need for index, need in _CHANNELS.items() if used & {str(index), UNKNOWN})
        if {"6", "API_PUSH"} & set(survey.given("api", 0)):
            yield Need("other", "service:push")

    def files(self) -> dict[str, Path]:
        source = self.setup.source
        return {"DXMConfig.xml": source} if source else {}

    def connect(self, buses: Buses, wiring: Wiring, rewire: Action) -> None:
        if buses.named:
            self.registers.remote = Remote(self.controller.kernel, buses, wiring, self.point)

    @contextmanager
    def polling_own_inputs(self) -> Iterator[Callable[[], list[str]]]:
        """A read rule with a default has its fallback."""
        scheduler = self.controller.kernel.scheduler
        rules = [rule for rule in self.setup.rules if not (rule.writes or rule.max_failures)]
        hurried = [replace(rule, poll=1) for rule in rules if self.registers.remote]
        pollers = start_pollers(hurried, self.registers, scheduler)
        for poller in pollers:
            poller.poll_aside()
        scheduler.run_until(self.controller.kernel.clock.now())
        try:
            yield lambda: [
                f"{LOCAL}:{rule.local}"
                for rule, poller in zip(hurried, pollers, strict=True)
                if not poller.has_read
            ]
        finally:
            for poller in pollers:
                poller.cancel()

    def wire_for(self, name: str, buses: Buses, *, writes: bool = True) -> Wire | None:
        found, kinds = NAME.fullmatch(name), _KINDS if writes else _KINDS | _READ_ONLY_KINDS
        if not found or int(found[1]) == LOCAL or found[4] not in kinds:
            return None
        kind = kinds[found[4]] | int((found[2] or "@0")[1:]) << 8
        target = target_of(buses, int(found[3]), int(found[1]), kind, writes=writes)
        return target.wire if target else None

    def addressed_points(self, survey: LinkSurvey) -> AddressedPoints:
        blocks = [
            (rule.writes, rule.remote, rule.count, rule.server, rule.kind)
            for rule in self.setup.rules
        ]
        for call, position in _SERVER_AT.items():
            count = (1, "count", "1") if call.endswith("s") else (_NO_POSITION, "count", "1")
            rest = (position, "server", str(LOCAL)), (position + 1, "kind", "0")
            for texts in survey.given_together(call, (0, "register", UNKNOWN), count, *rest):
                numbers = [str(getattr(registers, text, text)) for text in texts]
                if all(map(str.isdecimal, numbers)):
                    first, length, server, kind = map(int, numbers)
                    blocks.append((call.startswith("set"), first, length, server, kind))
        found: dict[bool, dict[str, None]] = {False: {}, True: {}}
        for writes, first, length, server, kind in blocks:
            numbers_in_block = range(first, first + min(length, _LONGEST_BLOCK))
            names = (point_name(number, server, kind, writes=writes) for number in numbers_in_block)
            found[writes] |= dict.fromkeys(filter(NAME.fullmatch, names) if server != LOCAL else ())
        return AddressedPoints(list(found[False]), list(found[True]))

    def source_of(self, name: str) -> str | None:
        for rule in (rule for rule in self.setup.rules if not rule.writes):
            for offset in rule.offsets:
                if name == f"{LOCAL}:{rule.local + offset}":
                    return point_name(rule.remote + offset, rule.server, rule.kind, writes=False)
        return None

    def detach(self, name: str) -> None:
        self.registers.detached.add(name)

    def has_own_address(self, name: str) -> bool:
        found = NAME.fullmatch(name)
        return bool(found and int(found[1]) != LOCAL and found[4] in _KINDS)

    def feed(self, name: str, value: float) -> None:
        server, _, register = name.partition(":")
        is_float = server == str(LOCAL) and self.setup.layout.is_float(int(register))
        super().feed(name, value if is_float or not math.isfinite(value) else round(value))

    def cells(self) -> FindCell:
        return self._cell

    def _cell(self, table: Table, address: int) -> Cell | None:
        """Register n has the address n - 1. A float's high word is at the odd number."""
        own, number = self.registers, address + 1
        if table is not Table.HOLDING or number > own.layout.last:
            return None
        is_float = own.layout.is_float(number)
        number -= is_float and not number % 2

        def read() -> Words:
            value = own.read(number, LOCAL, 0)
            return _FLOAT.encode(value) if is_float else (int(value) & 0xFFFF,)

        def write(words: Words) -> None:
            own.feed(own.local(number), _FLOAT.decode(words) if is_float else words[0])

        return Cell(number - 1, read, write if own.layout.is_writable(number) else None)
