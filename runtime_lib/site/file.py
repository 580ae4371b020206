"""The site file. All of it is checked before anything is opened."""

from dataclasses import dataclass
from pathlib import Path

from runtime_lib.controller.base import Controller
from runtime_lib.io.real.deliveries import Services
from runtime_lib.io.real.hosts import Host, Hosts
from runtime_lib.io.real.mqtt import MQTT_PORT, TLS_PORT
from runtime_lib.io.real.plc_settings import PlcSettings
from runtime_lib.io.real.serial_ports import FRAME_GAP, SerialDevice
from runtime_lib.kernel.fields import Field, parse_address
from runtime_lib.kernel.shapes import Either, Table
from runtime_lib.site import entries, shapes
from runtime_lib.site.entries import Entries, Keys
from runtime_lib.site.plc_entries import PLC_TABLES
from runtime_lib.site.point_entries import finite, point_in

SITE_FORMAT = 2
SETTINGS = ("device", "devices", "putpar", "files", "initial")
"""These mean the same as in a scenario."""
_SINCE_FORMAT_2 = ("emulate", "wait_for_inputs")
# The controller checks what is in the settings, since that differs between the dialects.
_FILE = Table({**shapes.SITE, **dict.fromkeys(SETTINGS, Either([]))})
_DEFAULT_WATCHDOG, _DEFAULT_GRACE = 10, 3


@dataclass(frozen=True)
class Listener:
    address: tuple[str, int]
    is_read_only: bool
    entry: Field


@dataclass(frozen=True)
class Publishing:
    broker: Host
    topic: str


class Site:
    """Raises InputError, which names the key."""

    def __init__(self, path: Path, *, needs_secrets: bool = True, content: object = None) -> None:
        """With `content`, that stands for what the file has."""
        root = Field.load(path) if content is None else Field(content, str(path))
        self._keys = keys = _FILE.keys(root)
        self.format = keys["format"].integer() if "format" in keys else 1
        if not 1 <= self.format <= SITE_FORMAT:
            keys["format"].fail(f"this release reads site formats 1 to {SITE_FORMAT}")
        for key in (key for key in _SINCE_FORMAT_2 if key in keys and self.format < 2):
            keys[key].fail("this key needs format = 2")
        self.path = path
        self.emulate = [name.text() for name in keys["emulate"].each()] if "emulate" in keys else []
        waits = keys["wait_for_inputs"].flag() if "wait_for_inputs" in keys else True
        self.waits_for_inputs = waits and self.format >= 2
        self.entries = read = Entries(path.parent, needs_secrets)
        self.watchdog = keys["watchdog"].duration() if "watchdog" in keys else _DEFAULT_WATCHDOG
        if 0 < self.watchdog < 0.1:
            keys["watchdog"].fail('expected at least 100ms, or "0s" for none')
        listeners = self._table("listen")
        self.listen = {kind: _listener(kind, entry) for kind, entry in listeners.items()}
        peers = self._table("connect")
        self.connect = {kind: entries.address_in(entry, None) for kind, entry in peers.items()}
        self.serial = {port: _serial(entry) for port, entry in self._table("serial").items()}
        self.buses = {name: entries.bus_in(entry) for name, entry in self._table("modbus").items()}
        self.plcs = self._read_plcs()
        self.points = {
            name: point_in(entry, self.buses, self.plcs)
            for name, entry in self._table("points").items()
        }
        self.safe = {name: (finite(entry), entry) for name, entry in self._table("safe").items()}
        self.hosts = Hosts(
            {name.lower(): read.listed_host(entry) for name, entry in self._table("hosts").items()}
        )
        self.services = Services(
            read.mail(keys["mail"]) if "mail" in keys else None,
            read.sms(keys["sms"]) if "sms" in keys else None,
            read.trap(keys["trap"]) if "trap" in keys else None,
        )
        self.publish = self._publishing(keys["publish"]) if "publish" in keys else None
        shadow = self._table("shadow")
        self.grace = shadow["grace"].duration() if "grace" in shadow else _DEFAULT_GRACE
        self.tolerance = finite(shadow["tolerance"]) if "tolerance" in shadow else 0
        web = self._table("web")
        self.allows_writes = "writes" in web and web["writes"].flag()
        self.allows_page_writes = self.allows_writes or (self.format == 1 and "writes" not in web)
        """Whether the controller's own pages take writes. In format 1 they do by default."""
        self._refuse_clashes()

    @property
    def settings(self) -> dict[str, object]:
        """The tables that a scenario has too."""
        return {key: self._keys[key].value for key in SETTINGS if key in self._keys}

    def set_up(self, controller: Controller) -> None:
        offered = controller.scenario_settings()
        for key in (setting for setting in SETTINGS if setting in self._keys):
            if key not in offered:
                self._keys[key].fail("this kind of controller has no such table")
            offered[key](controller.as_its_own(self._keys[key]))

    def named_points(self) -> list[tuple[str, Field]]:
        return [*self._table("points").items(), *self._table("safe").items()]

    def _table(self, key: str) -> Keys:
        if key not in self._keys:
            return {}
        shape, given = shapes.SITE[key], self._keys[key]
        return shape.keys(given) if isinstance(shape, Table) else given.table()

    def _read_plcs(self) -> dict[str, PlcSettings]:
        plcs: dict[str, PlcSettings] = {}
        for kind, read in PLC_TABLES.items():
            for name, entry in self._table(kind).items():
                if name in plcs or name in self.buses:
                    entry.fail(f"another bus has the name {name}")
                plcs[name] = read(entry, self.entries)
        return plcs

    def _publishing(self, given: Field) -> Publishing:
        keys = shapes.PUBLISH.keys(given)
        topic = keys["topic"].text().rstrip("/")
        if not topic or set(topic) & set("+#\0"):
            keys["topic"].fail('expected a topic without wildcards, such as "plant/well2"')
        uses_tls = keys["tls"].flag() if "tls" in keys else "ca_file" in keys
        address = entries.address_in(keys["broker"], TLS_PORT if uses_tls else MQTT_PORT)
        flag = {"tls": Field(uses_tls, given.file)}
        return Publishing(self.entries.host(address, keys | flag), topic)

    def _refuse_clashes(self) -> None:
        owners: dict[object, str] = {
            device[0]: f"serial.{port}" for port, device in self.serial.items()
        }
        for name, given in self._table("modbus").items():
            bus = self.buses[name]
            units = {"all": 0} if bus.units is None else bus.units
            claims: dict[object, str] = {(bus.port, unit): f"units = {unit}" for unit in units}
            for claim, what in (claims | ({bus.device: bus.device} if bus.device else {})).items():
                if owners.setdefault(claim, given.key) != given.key:
                    given.fail(f"{owners[claim]} has {what} already")


def _listener(kind: str, given: Field) -> Listener:
    keys = entries.short_form(
        given, shapes.MODBUS_LISTENER if kind == "modbus" else shapes.LISTENER
    )
    try:
        address = parse_address(str(keys["address"].point_value()))
    except ValueError as error:
        keys["address"].fail(str(error))
    return Listener(address, "read_only" in keys and keys["read_only"].flag(), given)


def _serial(given: Field) -> SerialDevice:
    keys = entries.short_form(given, shapes.SERIAL_PORT)
    gap = keys["frame_gap"].duration() if "frame_gap" in keys else FRAME_GAP
    if gap > 2:
        keys["frame_gap"].fail("expected 0s to 2s")
    line = entries.line_in(keys["line"]) if "line" in keys else None
    return SerialDevice(keys["device"].text(), line, gap)
