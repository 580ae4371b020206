"""The addresses of the IO servers S73&400 and ABLOGIX: a value, and then the PLC that has it.

DB5F0,ISOTCP,192.0.2.5,03.02        Program:Main.Speed[1],192.0.2.8,1,0
"""

import re
from dataclasses import dataclass

from runtime_lib.ewon.addresses import DEFAULT_PERIOD_MS, Unplaced
from runtime_lib.ewon.configfile import Fields, server_settings
from runtime_lib.ewon.tag import STRING
from runtime_lib.io.bus.values import Scale
from runtime_lib.io.logix.addresses import BACKPLANE, LOGIX_PORT, LogixTag, logix_tag
from runtime_lib.io.real.hosts import Host
from runtime_lib.io.real.plc_settings import LogixSettings, PlcSettings, S7Settings
from runtime_lib.io.s7.addresses import S7_PORT, S7Location, s7_location

S7, LOGIX = PLC_SERVERS = ("S73&400", "ABLOGIX")
_HOST = r"([\w.-]+)"
_ISO_TCP = re.compile(
    rf"ISOTCP,{_HOST},([0-9A-F]{{1,2}})\.([0-9A-F]{{1,2}})", re.IGNORECASE | re.ASCII
)
_ETHERNET_IP = re.compile(rf"{_HOST}(?:,(\d{{1,2}}),(\d{{1,3}}))?", re.ASCII)


@dataclass(frozen=True)
class PlcAddress:
    plc: PlcSettings
    location: S7Location | LogixTag | None
    """None for a tag that shows the state of the link."""
    period: float

    @property
    def is_writable(self) -> bool:
        return self.location is not None and getattr(self.location, "is_writable", True)


def plc_address_of(tag: Fields, system: Fields) -> PlcAddress:
    """Parse a tag's address. Its topic's PLC overrides the tag's own. Raises ValueError."""
    server, topic = tag["ServerName"].strip().upper(), tag["TopicName"].strip().upper() or "A"
    settings = server_settings(system, server)
    # The first comma that is not among an array's indexes ends the value's name.
    name, *own = re.split(r",(?![^\[]*\])", tag["Address"], maxsplit=1)
    if not name.strip():
        raise Unplaced("it has no address")
    location = None
    if name.strip().upper() != "STATUS":
        scale = Scale(tag.number("Coef") or 1, tag.number("Offset") or 0)
        location = s7_location(name, scale) if server == S7 else logix_tag(name, scale)
    if tag["Type"].strip() == STRING:
        raise ValueError("it is a string tag, and only numbers are polled")
    if settings.number(f"Enabled{topic}") == 0:
        raise Unplaced(f"its topic {topic} is turned off")
    if not (device := (settings[f"GlobAddr{topic}"].strip() or "".join(own)).replace(" ", "")):
        raise Unplaced(f"neither its address nor its topic {topic} names a PLC")
    period = max(settings.number(f"Period{topic}") or DEFAULT_PERIOD_MS, 10) / 1000
    return PlcAddress(_s7(device) if server == S7 else _logix(device), location, period)


def _s7(device: str) -> S7Settings:
    if found := _ISO_TCP.fullmatch(device):
        tsap = int(found[2], 16) << 8 | int(found[3], 16)
        return S7Settings(host=Host(found[1].lower(), S7_PORT), tsap=tsap)
    if re.search("MPI|PROFIBUS", device, re.IGNORECASE):
        raise Unplaced(f"the route {device} needs the eWON's own MPI or PROFIBUS port")
    raise Unplaced(f"the route {device} is not supported; use one like ISOTCP,192.0.2.5,03.02")


def _logix(device: str) -> LogixSettings:
    found = _ETHERNET_IP.fullmatch(device)
    route = (int(found[2]), int(found[3])) if found and found[2] else (BACKPLANE, 0)
    if not (found and 0 < route[0] < 15 and route[1] < 256):
        raise Unplaced(f"the route {device} is not supported; use one like 192.0.2.8,1,0")
    return LogixSettings(host=Host(found[1].lower(), LOGIX_PORT), route=route)
