"""DEFINE: the settings that a script makes at start-up, and when they override a user's."""

from enum import Enum, auto
from typing import Any

from runtime_lib.wmpro.bank import converted
from runtime_lib.wmpro.channels import Channel
from runtime_lib.wmpro.settings import (
    EDITED,
    MATH_ARGUMENTS,
    SHOW1,
    SHOW2,
    SHOW3,
    USED,
    Entry,
    Math,
)

Fields = dict[str, Any]


class Initiator(Enum):
    ALWAYS = auto()
    UNLESS_EDITED = auto()
    IF_UNUSED = auto()

    def applies_to(self, entry: Entry) -> bool:
        return not entry.flags & {UNLESS_EDITED: EDITED, IF_UNUSED: USED}.get(self, 0)


ALWAYS, UNLESS_EDITED, IF_UNUSED = Initiator


def source(kind: str, number: int) -> Fields:
    return {"source": kind, "terminal": number}


def math_function(name: str, *arguments: float) -> Fields:
    places = MATH_ARGUMENTS[Math[name]]
    return {"math": name} | {f"par{n}": value for n, value in zip(places, arguments, strict=True)}


def pair(x: float, y: float) -> tuple[float, float]:
    return x, y


def value_pairs(*pairs: tuple[float, float]) -> Fields:
    return {"count": len(pairs), "xs": [x for x, _ in pairs], "ys": [y for _, y in pairs]}


def condition(channel: int, kind: str, limit1: float, limit2: float = 0) -> Fields:
    return {"channel": channel, "condition": kind, "limit1": limit1, "limit2": limit2}


def stored_channels(*numbers: int) -> Fields:
    return {"channels": list(numbers)}


def shows(*numbers: int) -> Fields:
    """FLAGS: the listed SHOW flags are set, and the others cleared."""
    return {"shows": sum((SHOW1, SHOW2, SHOW3)[number - 1] for number in set(numbers))}


def define(entry: Entry, initiator: Initiator, fields: Fields) -> None:
    for name, value in fields.items() if initiator.applies_to(entry) else ():
        if name == "shows":
            entry.flags = entry.flags & ~(SHOW1 | SHOW2 | SHOW3) | value
        elif isinstance(held := getattr(entry, name), list):
            given = [converted(item, held[0], name) for item in value]
            setattr(entry, name, given + [type(held[0])()] * (len(held) - len(given)))
        else:
            setattr(entry, name, converted(value, held, name))
    entry.flags |= USED
    entry.defined = (entry.defined or set()) | set(fields if initiator is ALWAYS else ())
    if isinstance(entry, Channel):
        entry.back_up()


def action(telegram: str, code: int) -> Fields:
    """How often a device is sent a telegram."""
    return {"telegram": telegram, "code": code}


def init(parameter: str, value: float, initiator: Initiator = ALWAYS) -> Fields:
    return {"parameter": parameter, "value": value, "initiator": initiator}
