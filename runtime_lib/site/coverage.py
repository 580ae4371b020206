"""Which of a program's links a site makes real, and which libraries that takes."""

from collections.abc import Collection, Iterable, Iterator
from importlib.util import find_spec

from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import LinkSurvey, Need
from runtime_lib.input_files import InputError, missing_extra
from runtime_lib.io.real.hosts import split_address
from runtime_lib.site.file import Site
from runtime_lib.site.plc_entries import PLC_TABLES

_LIBRARIES = {
    "http": "requests", "https": "requests", "sms": "requests", "sftp": "paramiko",
    "mqtt": "paho", "trap": "pysnmp", "ping": "icmplib", "modbus": "pymodbus",
    "s7": "snap7", "logix": "pylogix", "opcua": "asyncua",
}  # fmt: skip
_EXTRAS = {_LIBRARIES[kind]: kind for kind in PLC_TABLES}
BUS_KINDS = ("modbus", *PLC_TABLES)
_MOST_SHOWN = 12


def is_real(need: Need, site: Site, wired: Collection[str]) -> bool:
    """`wired` has the points' names in lower case."""
    match need.kind:
        case "serial":
            return need.name in site.serial or (need.name == "*" and bool(site.serial))
        case "listen":
            return need.name in site.listen
        case "connect":
            return need.name in site.connect or (need.name == "udp" and "udp" in site.listen)
        case "service":
            return getattr(site.services, need.name) is not None
        case "host" if need.name == "*":
            return bool(site.hosts)
        case "host":
            # Without a port of its own, it may turn out to use any that the site lists.
            names = (split_address(host)[0] for host in site.hosts)
            return need.name in names or site.hosts.find(need.name) is not None
        case "unit":
            unit = int(need.name) if need.name.isdecimal() else -1
            return any(settings.serves(unit) for settings in site.buses.values())
    return need.kind == "point" and need.name.lower() in wired


def libraries(site: Site, needs: Iterable[Need]) -> set[str]:
    """Return the import names of the libraries that a site needs."""
    uses = {need.use for need in needs if need.kind == "host" and is_real(need, site, ())}
    uses |= {service for service in ("sms", "trap") if getattr(site.services, service)}
    uses |= {"modbus"} if site.buses or site.serial or "modbus" in site.listen else set()
    uses |= {plc.kind for plc in site.plcs.values()}
    uses |= {"mqtt"} if site.publish else set()
    has_serial = site.serial or any(settings.device for settings in site.buses.values())
    return {_LIBRARIES[use] for use in uses & _LIBRARIES.keys()} | (
        {"serial"} if has_serial else set()
    )


def require_libraries(site: Site, needs: Iterable[Need], *, only_buses: bool = False) -> None:
    of_buses = {"serial", *(_LIBRARIES[kind] for kind in BUS_KINDS)}
    needed = libraries(site, needs)
    for name in sorted(needed & of_buses if only_buses else needed):
        if find_spec(name) is None:
            cause = missing_extra(_EXTRAS.get(name, "site"), name).cause
            raise InputError(name, f"{cause}, or make the bundle again with this site file")


def listing(title: str, names: Iterable[object]) -> list[str]:
    """A line of the summary, or none."""
    shown = list(dict.fromkeys(map(str, names)))
    if "points" in title.lower() and len(shown) > _MOST_SHOWN:
        shown[_MOST_SHOWN:] = [f"and {len(shown) - _MOST_SHOWN} more"]
    return [f"{title}: {', '.join(shown)}"] if shown else []


def safe_values_on_inputs(site: Site, hookup: Hookup, survey: LinkSurvey) -> Iterator[str]:
    """Warn of each safe value for a register that the program reads and is not seen to write."""
    read, written = hookup.addressed_points(survey)
    for name in (name for name in site.safe if name in read and name not in written):
        coil = f"{name}:coil"
        hint = f'; its coil is named "{coil}"' if coil in written else ""
        yield f"{site.path}: [safe] writes to {name}, which the program only reads{hint}"
