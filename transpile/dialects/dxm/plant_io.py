"""What a DXM script's calls mean for the plant."""

from collections.abc import Iterator
from itertools import product

from runtime_lib.dxm.channels import EMAIL, FILES, SMS, STREAMS
from runtime_lib.dxm.device import API_RESTARTS, API_SERVICES
from runtime_lib.dxm.registers import LOCAL, point_name
from transpile.analysis.plant_io import IoDescriber, IoKind, IoUse, PossibleValues, arguments_of
from transpile.dialects.dxm import builtins
from transpile.ir import nodes as ir

_MOST_LISTED = 8
_CHANNELS: dict[object, str] = {**STREAMS, **FILES}  # type: ignore[dict-item]
_MESSAGES: dict[object, str] = {EMAIL: "mail to ", SMS: "SMS to "}


def _uses(call: ir.Call, known: PossibleValues) -> Iterator[IoUse]:
    name, given = call.builtin.runtime, arguments_of(call)
    if "register" in given:
        kind = IoKind.WRITES if name.startswith("set") else IoKind.READS
        servers = known.texts(given.get("server", str(LOCAL)))
        types = known.values(given["kind"]) if "kind" in given else [0]
        for register, server, type_ in product(_registers(given, known), servers, types):
            number = type_ if isinstance(type_, int) else 0
            yield IoUse(
                kind, point_name(str(register), server, number, writes=kind is IoKind.WRITES)
            )
    elif name.startswith("channels."):
        kind = IoKind.SENDS if name == "channels.write" else IoKind.RECEIVES
        for index in known.values(given["index"]):
            if index in _MESSAGES and "content" in given:
                yield from known.each(kind, _MESSAGES[index], given["content"])
            else:
                yield IoUse(kind, _CHANNELS.get(index, f"channel {index}"))
    elif name == "api":
        services = API_SERVICES | dict.fromkeys(API_RESTARTS, "restart")
        numbers = (number for number in known.values(given["command"]) if isinstance(number, int))
        yield from (
            IoUse(IoKind.SENDS, services[number]) for number in numbers if number in services
        )


def _registers(given: dict[str, ir.Expr], known: PossibleValues) -> Iterator[object]:
    count = known.values(given["count"])[0] if "count" in given else 1
    for first in known.values(given["register"]):
        if isinstance(first, int) and isinstance(count, int) and count <= _MOST_LISTED:
            yield from range(first, first + count)
        else:
            yield first if count == 1 else f"{first} ({count} registers)"


DESCRIBER = IoDescriber(
    {"main": "the start"},
    _uses,
    comment=r"'.*|(?i:\bREM\b).*",
    string=r'"(?:\\.|[^"\\])*"',
    conversions=(builtins.TO_LONG, builtins.TO_TEXT),
)
