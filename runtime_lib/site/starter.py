"""Write a starter site file for a program. It lists each link, with every line commented out."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import LinkSurvey
from runtime_lib.io.modbus.registers import Encoding
from runtime_lib.site.file import SITE_FORMAT

_SERVICES = {
    "mail": (
        'server = "smtp.example.com:587"',
        'from = "plant@example.com"',
        'user = "plant"',
        'password = { env = "MAIL_PASSWORD" }',
    ),
    "sms": (
        'url = "https://sms.example.com/send"',
        'to_field = "to"',
        'text_field = "text"',
        'headers = { Authorization = { env = "SMS_AUTHORIZATION" } }',
    ),
    "trap": ('to = "nms.example.com:162"', 'community = "public"'),
}
_OPENING = "## Remove the # from the lines that you need. The addresses are only examples.\n"
_REMARKS = {
    "emulate": "The links and tags that stay emulated. A run refuses to start if one is neither "
    "set up\n## below nor named here.",
    "listen": "The controller's servers. With 0.0.0.0, anyone on the network can use one without "
    "a login.",
    "connect": "The address that the controller's own client connects to.",
    "serial": "The device on this PC for each of the controller's serial ports.",
    "modbus.plant": "A Modbus network: a TCP address or a serial line.",
    "points": "Enter each point's register on its device: holding, input, coil or discrete, with a "
    "number\n## counted from 1. Check the unit and the type too.",
    "safe": "Each output gets this value when the run stops. Check it, and leave out counters.",
    "hosts": 'true lets the program reach a host, and "other:port" redirects it. "*" is any host.',
    "publish": "Optional: publish every point to an MQTT broker.",
}


def starter_site(hookup: Hookup, survey: LinkSurvey, written: Collection[str]) -> str:
    """`written` has the points that the script writes."""
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for need in dict.fromkeys(hookup.needs(survey)):
        found[need.kind][need.name] += [need.use] if need.use else []
    ports = sorted(port for port in found["serial"] if port.isdecimal()) or ["1"] * len(
        found["serial"]
    )
    servers = [f'{kind} = "127.0.0.1:17123"' for kind in found["listen"]]
    types = hookup.register_types(found["point"], survey)
    is_written = {name.lower() for name in written}.__contains__
    outputs = [
        name
        for name, kind in types.items()
        if kind and (hookup.is_output(name) or is_written(name.lower()))
    ]
    addressed = dict.fromkeys((*written, *hookup.addressed_points(survey).written))
    outputs += [name for name in addressed if name not in types and hookup.has_own_address(name)]
    tables = {
        "listen": servers + (['modbus = "127.0.0.1:1502"'] if hookup.has_modbus_server else []),
        "connect": [f'{kind} = "192.0.2.8:4000"' for kind in found["connect"]],
        "serial": [f'{port} = "/dev/ttyUSB{n}"' for n, port in enumerate(ports, 1)],
        "modbus.plant": _bus(list(found["unit"])) if found["point"] or found["unit"] else [],
        "points": list(_points(types, found["point"])),
        "safe": [f"{toml_key(output)} = 0" for output in outputs],
        "hosts": [
            f"{toml_key(name)} = true{_remark(uses)}" for name, uses in found["host"].items()
        ],
        **{name: list(_SERVICES[name]) for name in found["service"]},
        "publish": ['broker = "127.0.0.1:1883"', 'topic = "plant"'],
    }
    texts = (name for name, kind in types.items() if kind is None)
    others = ", ".join(map(quoted, [*found["other"], *texts]))
    text = f"{_OPENING}format = {SITE_FORMAT}\n\n## {_REMARKS['emulate']}\n"
    if others:
        text += "## Those named here can only be emulated.\n"
    text += f"# emulate = [{others}]\n"
    for name in filter(tables.get, tables):
        text += f"\n## {_REMARKS[name]}\n" if name in _REMARKS else "\n"
        text += "".join(f"# {line}\n" for line in (f"[{name}]", *tables[name]))
    return text


def _points(types: Mapping[str, str | None], uses: Mapping[str, list[str]]) -> Iterator[str]:
    """The numbers are only examples, but no two points share a register."""
    coil = holding = 1
    for name, kind in types.items():
        if kind is None:
            continue
        if kind == "bit":
            place, coil = f"coil = {coil}", coil + 1
        else:
            place, holding = f'holding = {holding}, type = "{kind}"', holding + Encoding(kind).size
        yield f'{toml_key(name)} = {{ bus = "plant", unit = 1, {place} }}{_remark(uses[name])}'


def _bus(units: list[str]) -> list[str]:
    lines = ['tcp = "192.0.2.7:502"  # or: serial = "/dev/ttyUSB0", with line = "19200,8E1"']
    if not all(map(str.isdecimal, units)):
        return [*lines, 'units = "all"  # the program works out some unit numbers as it runs']
    listed = ", ".join(sorted(units, key=int))
    return lines + ([f"units = [{listed}]  # the unit numbers in the program"] if units else [])


def toml_key(name: str) -> str:
    return name if name.isascii() and name.replace("-", "_").isidentifier() else quoted(name)


def quoted(name: str) -> str:
    """JSON's escapes are also TOML's."""
    return json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")


def _remark(uses: list[str]) -> str:
    return "  # " + "".join(filter(str.isprintable, ", ".join(uses))) if uses else ""
