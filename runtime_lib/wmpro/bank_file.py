"""Read the lines of a backup.par."""

import re
from typing import NamedTuple

from runtime_lib.input_files import InputError
from runtime_lib.wmpro.bank_layout import ADDRESS, Address, sets_flags

FILE_NAME = "backup.par"
_LINE = re.compile(rf"[^#%=]{{0,12}}?{ADDRESS.pattern}[ \t]*[=:]?(.*)", re.ASCII)


class Line(NamedTuple):
    number: int
    address: Address
    value: str


def backup_lines(text: str, place: object) -> list[Line]:
    """The flags come last, since setting anything else marks an object as used and edited."""
    if not ADDRESS.search(text):
        raise InputError(
            place, "this is not a backup.par, because it has no line like p501x1y0z0=Outdoor"
        )
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if found := _LINE.fullmatch(line.strip()):
            address = int(found[1]), int(found[2]), int(found[4])
            lines.append(Line(number, address, found[5].strip()))
        elif line.strip() and not line.lstrip().startswith(("#", "%")):
            raise InputError(f"{place}:{number}", "expected a line like p501x1y0z0=Outdoor")
    return sorted(lines, key=lambda line: sets_flags(line.address[0]))
