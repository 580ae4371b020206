"""The parameter bank: every setting has a number, and x, y and z pick the object and the element.

backup.par, PUTPAR, a scenario, the pages and the state folder all write through it.
"""

import math
import re
from collections.abc import Iterator
from copy import copy
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any

from runtime_lib.device_files import files_named, note_misnamed
from runtime_lib.input_files import InputError, read_text
from runtime_lib.kernel.scheduler import Action
from runtime_lib.numbers import f32
from runtime_lib.wmpro import bank_layout as layout
from runtime_lib.wmpro.bank_file import FILE_NAME, backup_lines
from runtime_lib.wmpro.bank_layout import DEFAULTS, FIELDS, OF_MODULE, Address, parse_address
from runtime_lib.wmpro.calendars import HOLIDAY, catalogue_of
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import BACKUP, COUNTS, EDITED, USED, Module

_NAMES_OBJECT = {
    "channel": "CHANNEL", "channels": "CHANNEL", "action_channel": "CHANNEL", "device": "DEV",
    "share_channels": "CHANNEL", "database": "DATABASE", "alarm": "ALARM",
}  # fmt: skip
_OF_SERVICES = (*layout.MAILS, "SHARE_TYPE", "")
_NEW_MODULE = Module()


class Bank:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.source: Path | None = None
        self.not_followed: list[str] = []
        """The backup's settings for mail and WMShare that are not in the form assumed (A411)."""
        self.restored: set[Address] = set()
        """The settings that have come from the state folder."""
        self._baseline: dict[str, Any] = {}

    def put(self, address: Address, value: float | str, marks: int = USED | EDITED) -> None:
        """Raises ValueError. An x or z of 0 stands for all, with `;` or `,` between the values."""
        for change in self.checked(address, value, marks):
            change()

    def checked(self, address: Address, value: float | str, marks: int) -> list[Action]:
        """Check a write without making it, and return its steps. Raises ValueError."""
        number, x, z = address
        if number in OF_MODULE:
            return [self._checked_for_module(OF_MODULE[number], x, z, value)]
        if number not in layout.KNOWN:
            raise ValueError(f"parameter {number} is not emulated")
        if x:
            return [self._checked_for_object(number, x, z, value, marks)]
        rows = str(value).split(";") if ";" in str(value) else str(value).split(",")
        return [
            self._checked_for_object(number, position, z, row, marks)
            for position, row in enumerate(rows[: None if rows[-1] else -1], 1)
        ]

    def load(self, folder: Path | None, named: Path | None) -> None:
        """A backup.par. An object whose flags it does not give counts as edited."""
        self.source = named or files_named(folder, [FILE_NAME]).get(FILE_NAME)
        if not self.source:
            note_misnamed(folder, r".*\.par(\.txt)?", f"rename it to {FILE_NAME}")
        for line in backup_lines(read_text(self.source), self.source) if self.source else ():
            try:
                if line.address[0] in layout.KNOWN:
                    self.put(line.address, line.value)
            except ValueError as error:
                is_of_service = layout.kind_of(line.address[0]) in _OF_SERVICES
                if line.address[0] == layout.CATALOGUE or not is_of_service:
                    raise InputError(f"{self.source}:{line.number}", str(error)) from None
                self.not_followed.append(f"line {line.number} (p{line.address[0]}: {error})")
        self._baseline = dict(self._contents())

    def changes(self) -> dict[str, Any]:
        """Return the settings that differ from the backup, for the state folder."""
        return {key: value for key, value in self._contents() if value != self._baseline.get(key)}

    def restore(self, changes: dict[str, Any]) -> None:
        kept = {parse_address(key): value for key, value in changes.items()}
        for address in sorted(kept, key=lambda address: layout.sets_flags(address[0])):
            value = kept[address]
            self.put(address, ",".join(map(str, value)) if isinstance(value, list) else value, 0)
        self.restored = set(kept)

    def _contents(self) -> Iterator[tuple[str, Any]]:
        """Yield the settings that are not at their defaults, or that the backup has given."""
        for number, (kind, name) in FIELDS.items():
            usual = getattr(DEFAULTS[kind], name)
            for entry in self._plant.tables[kind].values():
                if number == layout.CHANNEL_VALUE and not entry.flags & BACKUP:
                    continue  # A start clears it.
                key, value = f"p{number}x{entry.number}y0z0", getattr(entry, name)
                if value != usual or key in self._baseline:
                    yield key, copy(value)
        for number, name in OF_MODULE.items():
            held, usual = getattr(self._plant.module, name), getattr(_NEW_MODULE, name)
            elements = zip(held, usual, strict=True) if isinstance(held, list) else [(held, usual)]
            for position, (value, default) in enumerate(elements, 1):
                if (key := f"p{number}x{position}y0z0") in self._baseline or value != default:
                    yield key, value

    def _checked_for_module(self, name: str, x: int, z: int, value: float | str) -> Action:
        module, usual = self._plant.module, getattr(_NEW_MODULE, name)
        if not isinstance(usual, list):
            return partial(setattr, module, name, converted(value, usual, name))
        if min(x, z) > 1:
            raise ValueError(f"{name} is one list, so only one of x and z can pick an element")
        if name == "holidays":
            days = ["{}-{}-{} {}".format(*day) for day in HOLIDAY.findall(str(value))]
            if str(value).strip(" ;,") and not days:
                raise ValueError("expected a date and a weekday from 1 to 7, like 2026-12-25 7")
            catalogue_of(days)  # It refuses a date that does not exist.
            value = ";".join(days)
        place, elements = _elements(usual, max(x, z), value, name)
        return partial(getattr(module, name).__setitem__, place, elements)

    def _checked_for_object(
        self, number: int, x: int, z: int, value: float | str, marks: int
    ) -> Action:
        kind = layout.kind_of(number)
        name = FIELDS[number][1] if number in FIELDS else "flags"
        if x > COUNTS[kind]:
            raise ValueError(f"{kind} numbers go from 1 to {COUNTS[kind]}, not {x}")
        # The manual calls an alarm's word an array, and older state folders hold it as one.
        is_bits = number in layout.FLAG_ARRAYS or (
            number == layout.ALARM_FLAGS and bool(z or re.search("[;,]", str(value)))
        )
        usual = layout.flag_array(0) if is_bits else getattr(DEFAULTS[kind], name)
        place, new = (
            _elements(usual, z, value, name)
            if isinstance(usual, list)
            else (None, converted(value, usual, name))
        )

        def change() -> None:
            entry = self._plant.tables[kind][x]
            entry.flags |= 0 if name == "flags" else marks
            if place is None:
                setattr(entry, name, new)
            elif is_bits:
                bits = layout.flag_array(entry.flags)
                bits[place] = new
                entry.flags = sum(bool(is_set) << bit for bit, is_set in enumerate(bits))
            else:
                getattr(entry, name)[place] = new
            if kind == "CHANNEL":
                entry.back_up()

        return change


def converted(value: float | str, like: object, name: str) -> Any:
    """Convert a value to the type of the setting with this name."""
    if isinstance(like, str):
        return value.strip() if isinstance(value, str) else f"{value:g}"
    if isinstance(like, IntEnum) and str(value).strip() in type(like).__members__:
        return type(like)[str(value).strip()]
    try:
        number = float(value.strip() or 0 if isinstance(value, str) else value)
    except ValueError:
        raise ValueError(f"{name} takes a number, not {value!r}") from None
    if isinstance(like, float):
        return number if name == "par3" else f32(number)
    most = (
        len(type(like)) - 1
        if isinstance(like, IntEnum)
        else COUNTS.get(_NAMES_OBJECT.get(name, ""))
    )
    if not math.isfinite(number) or (most and not 0 <= number <= most):
        raise ValueError(
            f"{name} must be 0 to {most}" if most else f"{name} must be a finite number"
        )
    return type(like)(int(number)) if isinstance(like, IntEnum) else int(number)


def _elements(usual: list[Any], z: int, value: float | str, name: str) -> tuple[slice, list[Any]]:
    """Return the part of an array that a write replaces, and the new elements."""
    given = re.split("[;,]", value.strip()) if isinstance(value, str) else [value]
    start = max(z, 1) - 1
    # Separators at the end add no numbers, but they do clear texts.
    room = len(usual) - start if isinstance(usual[0], str) else 1
    while len(given) > max(room, 1) and given[-1] == "":
        given.pop()
    if start + len(given) > len(usual):
        raise ValueError(f"{name} has only {len(usual)} elements")
    return slice(start, start + len(given)), [converted(item, usual[0], name) for item in given]
