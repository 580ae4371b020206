"""An eWON on a real site: the tags that it polls, the tags that it publishes, and its links."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from runtime_lib.controller.hookup import GuessedList, Hookup, PointsSeen
from runtime_lib.controller.link_survey import UNKNOWN, LinkSurvey, Need
from runtime_lib.ewon.addresses import Address, address_of
from runtime_lib.ewon.errors import BasicError
from runtime_lib.ewon.guessed_tags import TagUses, guessed_list
from runtime_lib.ewon.plc_addresses import PLC_SERVERS, PlcAddress, plc_address_of
from runtime_lib.ewon.settings import SettingsBlock
from runtime_lib.ewon.tag import BOOLEAN, DWORD, FLOAT, INTEGER, STRING, Tag
from runtime_lib.ewon.tag_database import Tags
from runtime_lib.io.bus.devices import Device
from runtime_lib.io.bus.links import Link, Location
from runtime_lib.io.bus.point_table import Wiring
from runtime_lib.io.bus.requests import ONLY_DEVICE
from runtime_lib.io.bus.wires import Direction, Wire
from runtime_lib.io.modbus.published import Cell, FindCell
from runtime_lib.io.modbus.registers import BIT, Encoding, Place, Register, Table, Words
from runtime_lib.io.real.buses import Buses
from runtime_lib.kernel.points import Point, PointError
from runtime_lib.kernel.scheduler import Action, Event

_SERVICES = {"mail": ("send_mail", "EEN"), "sms": ("send_sms", "SEN"), "trap": ("send_trap", "TEN")}
_WITHOUT_TWIN = {"sync_time": "ntp", "update_dynamic_dns": "dyndns", "sync_data": "dmsync"}
_TAG_CALLS = ("tags[]", "tags.set", "tags.text", "tags.as_text", "on_change")
_REGISTER_TYPES = {BOOLEAN: "bit", FLOAT: "float32", INTEGER: "int32", DWORD: "uint32"}
_LINK_STATES = {None: 0, True: 1, False: 2}


@dataclass
class EwonHookup(Hookup):
    tags: Tags
    system_config: SettingsBlock
    device_files: Callable[[], dict[str, Path]]

    def __post_init__(self) -> None:
        self._cells: dict[tuple[Table, int], Cell] | None = None
        self._status: list[tuple[Tag, Device]] = []
        self._write_only: list[Tag] = []
        self._pending: Event | None = None

    @property
    def lacks_tag_list(self) -> bool:
        return not self.tags.has_list

    def needs(self, survey: LinkSurvey) -> Iterator[Need]:
        for name, (call, field) in _SERVICES.items():
            if survey.has(call) or self._notifies(field):
                yield Need("service", name)
        yield from (
            Need("other", f"service:{service}")
            for call, service in _WITHOUT_TWIN.items()
            if survey.has(call)
        )
        yield from self._hosts(survey)
        for name in survey.given("files.open", 0):
            kind, _, rest = name.lower().partition(":")
            if kind == "com":
                yield Need("serial", rest.partition(",")[0].strip().replace(UNKNOWN, "*"))
            elif kind in ("tcp", "udp"):
                host, *port = re.split("[:,]", rest)[:2]
                yield Need.host(":".join([host, *filter(str.isdecimal, port)]), kind)
        for server in survey.given("io_servers.send", 0, "server"):
            if server.upper() != "MODBUS":
                yield Need("other", f"bus:{server.replace(UNKNOWN, '*')}")
            for address in (
                survey.given("io_servers.send", 1, "address") if server.upper() == "MODBUS" else ()
            ):
                yield _device(*(field.strip() for field in address.partition(",")[::2]))
        yield from self._plant(survey)

    def unknown_points(self, survey: LinkSurvey) -> Iterator[str]:
        may_make_tags = self.lacks_tag_list or survey.has("tag_config.save")
        for name in () if may_make_tags else dict.fromkeys(_tag_names(survey)):
            try:
                self.point(name)
            except PointError as error:
                yield str(error)

    def files(self) -> dict[str, Path]:
        return self.device_files()

    def connect(self, buses: Buses, wiring: Wiring, rewire: Action) -> None:
        scheduler = self.controller.kernel.scheduler

        def follow() -> None:
            """Once, after a script has saved however many tags."""
            if self._pending:
                self._pending.cancel()
            self._cells, self._pending = None, scheduler.after(0, rewire)

        self.tags.on_reconfigure = self.system_config.on_save = follow
        scheduler.in_background(1, self._refresh)

    def own_wires(self, buses: Buses) -> list[Wire]:
        wires, self._status, self._write_only = [], [], []
        for tag, at in self._polled():
            if isinstance(at, str) or not (found := _placed(at, buses)):
                continue
            link, device, location, period = found
            if location is None:
                self._status.append((tag, link.master.devices[device]))
                continue
            direction = Direction.IN if _is_read_only(tag, at) else Direction.BOTH
            wires.append(Wire(tag.name, link, location, direction, period))
            if not period:
                self._write_only.append(tag)
        return wires

    def cells(self) -> FindCell:
        if self._cells is None:
            addresses = dict(self._polled())
            self._cells = {}
            for tag in self.tags:
                if tag.config["MbsTcpEnabled"].strip() == "1" and tag.config["Type"] != STRING:
                    with suppress(ValueError):
                        self._cells |= self._published(tag, _is_read_only(tag, addresses.get(tag)))
        cells = self._cells
        return lambda table, address: cells.get((table, address))

    def point(self, name: str) -> Point:
        try:
            return self.tags.find(name).point
        except BasicError as error:
            raise PointError(str(error)) from None

    def register_types(self, names: Iterable[str], survey: LinkSurvey) -> dict[str, str | None]:
        uses, tags = TagUses(survey.tree), {name: self.tags.find(name) for name in names}
        return {
            name: _REGISTER_TYPES.get(tag.config["Type"] or uses.type_of(name, tag.point.value))
            for name, tag in tags.items()
        }

    def has_own_address(self, name: str) -> bool:
        found = ((tag, at) for tag, at in self._polled() if tag.name.lower() == name.lower())
        return any(not isinstance(at, str) and not _is_read_only(tag, at) for tag, at in found)

    def guessed_tag_list(self, survey: LinkSurvey, seen: PointsSeen) -> GuessedList:
        known = {name.lower() for name in seen.values}
        named = (need.name for need in self._plant(survey) if need.name.lower() not in known)
        seen = replace(seen, values=seen.values | dict.fromkeys(named, 0))
        return guessed_list(TagUses(survey.tree), seen)

    def forget_value(self, name: str) -> None:
        tag = self.tags.named(name)
        tag.point.value = "" if tag.config["Type"] == STRING else tag.coerce(0)

    def _published(self, tag: Tag, is_read_only: bool) -> dict[tuple[Table, int], Cell]:
        config, first = tag.config, (tag.config.integer("MbsTcpRegister") or 1) - 1
        is_bit, is_float = config["Type"] == BOOLEAN, config.integer("MbsTcpFloat")
        factor, offset = config.number("MbsTcpCoef") or 1, config.number("MbsTcpOffset") or 0
        factor, offset = (1, 0) if is_bit or is_float else (factor, offset)
        signed = BIT if is_bit else Encoding("float32" if is_float else "int16", is_low_first=True)

        def read() -> Words:
            value = 0 if isinstance(tag.point.value, str) else tag.point.value * factor + offset
            is_word = signed.type == "int16" and not value < 0
            with suppress(ValueError):
                return (Encoding() if is_word else signed).encode(value)
            return (0,)

        def write(words: Words) -> None:
            number = words[0] if config["Type"] == DWORD and not is_float else signed.decode(words)
            self.tags.write(tag, (number - offset) / factor)

        tables = (Table.COIL, Table.DISCRETE) if is_bit else (Table.HOLDING, Table.INPUT)
        cell = Cell(first, read, None if is_read_only else write)
        return {(tables[is_read_only], first + n): cell for n in range(signed.size)}

    def _refresh(self) -> None:
        shown = [(tag, _LINK_STATES[device.answers]) for tag, device in self._status]
        for tag, value in (*shown, *((tag, 0) for tag in self._write_only)):
            if tag.point.value != value:
                with suppress(PointError):
                    self.feed(tag.name, value)

    def _polled(self) -> Iterator[tuple[Tag, Address | PlcAddress | str]]:
        """Yield each tag of an IO server that has a real link, with its address or its fault."""
        for tag in self.tags:
            server = tag.config["ServerName"].strip().upper()
            if server == "MODBUS" or server in PLC_SERVERS:
                parse = address_of if server == "MODBUS" else plc_address_of
                try:
                    yield tag, parse(tag.config, self.system_config.active)
                except ValueError as error:
                    yield tag, str(error)

    def _plant(self, survey: LinkSurvey) -> Iterator[Need]:
        addresses = dict(self._polled())
        for tag in (tag for tag in self.tags if not tag.in_memory and self.tags.has_list):
            server = tag.config["ServerName"].strip()
            at = addresses.get(tag, f"{server} {tag.config['Address']}".strip())
            if isinstance(at, str) or tag.name.lower() in self.tied:
                yield Need("point", tag.name, at if isinstance(at, str) else "", server)
            elif isinstance(at, PlcAddress):
                yield Need("host", str(at.plc.host), at.plc.kind, server)
            else:
                yield _device(str(at.unit), at.host)
        if not self.tags.has_list:
            yield from (Need("point", name) for name in _tag_names(survey))

    def _notifies(self, field: str) -> bool:
        return any(
            tag.config.integer("AlEnabled") and tag.config.integer(field) for tag in self.tags
        )

    def _hosts(self, survey: LinkSurvey) -> Iterable[Need]:
        servers = [(host, "mqtt") for host in survey.given("mqtt.open", 1, "host")]
        servers += [
            (host, "http")
            for call in ("get_http", "put_http")
            for host in survey.given(call, 0, "server")
        ]
        for url in survey.given("request_http", 0, "url"):
            scheme, _, rest = url.partition("://") if "://" in url else ("http", "", url)
            servers.append((rest.partition("/")[0], "https" if scheme == "https" else "http"))
        own = self.system_config.active["FtpServerAddr"]
        for call, protocol in (("put_ftp", "ftp"), ("get_ftp", "ftp"), ("put_sftp", "sftp")):
            servers += [(host or own, protocol) for host in survey.given(call, 2, "server")]
        if self._notifies("FEN"):
            servers.append((own, "ftp"))
        return (
            Need.host(server.rpartition("@")[2].partition(",")[0].strip(), use)
            for server, use in servers
        )


def _tag_names(survey: LinkSurvey) -> Iterator[str]:
    names = (name for call in _TAG_CALLS for name in survey.given(call, 0) if UNKNOWN not in name)
    return (name for name in names if name and not name.lstrip("-").isdecimal())


def _device(unit: str, host: str) -> Need:
    return Need.host(host, "modbus") if host else Need("unit", unit if unit.isdecimal() else "*")


class _Placed(NamedTuple):
    link: Link
    device: Hashable
    location: Location | None
    """None for a tag that shows the state of the link."""
    period: float


def _placed(at: Address | PlcAddress, buses: Buses) -> _Placed | None:
    """None if the site leaves its device emulated."""
    if isinstance(at, PlcAddress):
        link, is_readable = buses.plcs.reach(at.plc), getattr(at.location, "is_readable", True)
        return _Placed(link, ONLY_DEVICE, at.location, at.period * is_readable) if link else None
    if not (route := buses.route(at.unit, host=at.host)):
        return None
    register = None
    if at.table:
        place = Place(route.unit, at.table, at.register)
        register = Register(place, at.encoding, is_single=at.table.has_bits)
    return _Placed(route.link, route.unit, register, 0 if at.is_write_only else at.period)


def _is_read_only(tag: Tag, at: Address | PlcAddress | str | None) -> bool:
    is_input = isinstance(at, Address | PlcAddress) and not at.is_writable
    return is_input or bool(tag.config.integer("ForceRO"))
