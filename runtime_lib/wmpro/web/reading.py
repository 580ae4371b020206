"""Read the parameter bank as getpar.ssi, getparx.ssi and backup.par show it.

Only the parameters listed here and in the layout can be read. No login's password is among them.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from runtime_lib.wmpro import bank_layout as layout
from runtime_lib.wmpro.bank_layout import DEFAULTS, FIELDS, OF_MODULE, OWN_NUMBERS, Address
from runtime_lib.wmpro.devices import Device
from runtime_lib.wmpro.devicetypes import Definition, Public, Setting, declared
from runtime_lib.wmpro.operations import Operations, spelled
from runtime_lib.wmpro.settings import BACKUP, COUNTS, SCRIPT, with_decimals

_CLOCK, _TYPE_IDS, _TYPE_NAMES = 14, 2030, 2031
_MOST_ARGUMENTS = 10
_ON_THE_DEVICE = COUNTS | {"DEV": 100, "CONNECTION": 50}
_ARGUMENT = re.compile(rf"{layout.ADDRESS.pattern}(?:b(\d{{1,5}}),(\d{{1,5}}))?", re.ASCII)

_STATES: dict[int, tuple[str, Callable[[Any], object]]] = {
    1113: ("ALARM", lambda alarm: int(alarm.is_active)),
    1114: ("ALARM", lambda alarm: int(alarm.awaits_ack)),
    1115: ("ALARM", lambda alarm: alarm.raised_at),
    1702: ("CALENDAR", lambda calendar: calendar.point.value),
}
_OF_DEVICE: dict[int, Callable[[Device], object]] = {
    2002: lambda device: device.definition.name,
    2010: lambda device: [telegram.name for telegram in device.telegrams],
    2011: lambda device: [one.title for one in device.of_kind(Setting)],
    2012: lambda device: [one.title for one in device.of_kind(Public)],
    2013: lambda device: [one.unit for one in device.of_kind(Public)],
    2020: lambda device: device.status,
    2021: lambda device: [getattr(device.values, one.attribute) for one in device.of_kind(Public)],
    2022: lambda device: device.answered_at or 0,
}
READ_ONLY = {
    *_STATES,
    *_OF_DEVICE,
    *OWN_NUMBERS,
    *layout.FLAG_WORDS,
    _CLOCK,
    _TYPE_IDS,
    _TYPE_NAMES,
}


class Reader:
    """It serves one request, and creates no object by reading it. Raises ValueError."""

    def __init__(self, operations: Operations) -> None:
        self._wmpro, self._is_secret = operations.wmpro, operations.is_secret
        self._tables, self._scripted = self._wmpro.plant.tables, operations.scripted()

    def get(self, arguments: str, *, is_extended: bool) -> str:
        """Rows are separated by semicolons, and the values within a row by commas."""
        asked = arguments.strip().rstrip(";").split(";")
        if len(asked) > (_MOST_ARGUMENTS if is_extended else 1):
            raise ValueError(f"getpar takes one parameter, and getparx at most {_MOST_ARGUMENTS}")
        columns = [self._column(argument.strip(), is_extended) for argument in asked]
        if len(columns) == 1 == len(columns[0]):
            return ";".join(columns[0][0])
        return ";".join(
            ",".join(cell for column in columns for cell in (column[row : row + 1] or [[""]])[0])
            for row in range(max(map(len, columns)))
        )

    def backup(self) -> Iterator[str]:
        """Yield the lines of a backup.par, with every value in full."""
        for number in sorted({*OF_MODULE, *FIELDS, *layout.FLAG_ARRAYS} - set(layout.FLAG_WORDS)):
            for x in self._positions(number):
                if number == layout.CHANNEL_VALUE and not self._flags("CHANNEL", x) & BACKUP:
                    continue
                cells = _cells(self._held(number, x))
                if not self._is_secret((number, x, 0)):
                    yield f"[RWE]{spelled((number, x, 0))}={';'.join(cells)}"
                elif len(cells) > 1:
                    for z, cell in enumerate(cells, 1):
                        if not self._is_secret((number, x, z)):
                            yield f"[RWE]{spelled((number, x, z))}={cell}"

    def _column(self, argument: str, is_extended: bool) -> list[list[str]]:
        found = _ARGUMENT.fullmatch(argument)
        if not found or (found[5] and not is_extended):
            raise ValueError("expected a parameter such as p507x1y0z0")
        number, x, y, z = map(int, found.groups()[:4])
        kind, positions = _kind_of(number), self._positions(number)
        if not kind:
            x, z = max(x, z), 0
        if y or x > max(COUNTS.get(kind, 0), len(positions)):
            raise ValueError(f"p{number} has no such x or y")
        if found[5]:
            if not kind:
                raise ValueError(f"p{number} has no flags to filter by")
            mask, wanted = int(found[5]), int(found[6])
            chosen = [n for n in positions if n >= x and self._flags(kind, n) & mask == wanted]
        else:
            chosen = [x] if x else list(positions)
        return [self._shown((number, position, z)) for position in chosen]

    def _shown(self, address: Address) -> list[str]:
        """A password is left empty."""
        number, x, z = address
        held = self._held(number, x)
        kind, field = FIELDS.get(number, ("", ""))
        if field == "value":
            entry = self._entry(kind, x)
            held = with_decimals(getattr(entry, "shown", entry.value), entry.decimals)
        cells = _cells(held)
        if self._is_secret((number, x, 0)):
            cells = [
                cell * (not self._is_secret((number, x, n))) for n, cell in enumerate(cells, 1)
            ]
        if z > len(cells) and number not in _OF_DEVICE:
            raise ValueError(f"p{number} has no such z")
        return (cells[z - 1 : z] if z else cells) or [""]

    def _positions(self, number: int) -> range:
        if kind := _kind_of(number):
            return range(1, max([_ON_THE_DEVICE[kind], *self._tables[kind]]) + 1)
        return range(1, len(self._general(number)) + 1)

    def _held(self, number: int, x: int) -> object:
        if not (kind := _kind_of(number)):
            return self._general(number)[x - 1]
        if number in OWN_NUMBERS:
            return x
        if layout.sets_flags(number):
            flags = self._flags(kind, x)
            return layout.flag_array(flags) if number in layout.FLAG_ARRAYS else flags
        if number in _STATES:
            return _STATES[number][1](self._tables[kind][x]) if x in self._tables[kind] else 0
        if number in _OF_DEVICE:
            device = self._wmpro.devices.running.get(x)
            return _OF_DEVICE[number](device) if device else ""
        return getattr(self._entry(kind, x), FIELDS[number][1])

    def _general(self, number: int) -> list[Any]:
        if number in OF_MODULE:
            held = getattr(self._wmpro.plant.module, OF_MODULE[number])
            return held if isinstance(held, list) else [held]
        if number == _CLOCK:
            return [self._wmpro.kernel.date_time().isoformat(" ", "seconds")]
        types = [declared(kind, Definition)[0] for kind in self._wmpro.devices.types.values()]
        if number in (_TYPE_IDS, _TYPE_NAMES):
            return [one.type_id if number == _TYPE_IDS else one.name for one in types]
        raise ValueError(f"p{number} is not emulated")

    def _entry(self, kind: str, x: int) -> Any:
        return self._tables[kind].get(x, DEFAULTS[kind])

    def _flags(self, kind: str, x: int) -> int:
        return int(self._entry(kind, x).flags & ~SCRIPT | SCRIPT * ((kind, x) in self._scripted))


def _kind_of(number: int) -> str:
    if number in _STATES:
        return _STATES[number][0]
    return "DEV" if number in _OF_DEVICE else OWN_NUMBERS.get(number) or layout.kind_of(number)


def _cells(held: object) -> list[str]:
    return [_cell(value) for value in (held if isinstance(held, list) else [held])]


def _cell(value: object) -> str:
    """A script's DEFINE may put a separator in a name, which would shift all values after it."""
    if isinstance(value, str):
        return re.sub(r" ?[,;\x00-\x1f] ?", " ", value)
    return with_decimals(value, None) if isinstance(value, float) else f"{value:d}"
