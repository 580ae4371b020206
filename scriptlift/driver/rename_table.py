"""Read the table of names that `convert --names` is given."""

import keyword
import re
import tomllib
from pathlib import Path

from runtime_lib.input_files import InputError, read_text

# A leading underscore is kept for the runtime's own attributes.
_USABLE = re.compile(r"[A-Za-z]\w*", re.ASCII)


def read_renames(path: Path) -> dict[str, str]:
    """Each line is `OldName = "new_name"`. Raises InputError."""
    try:
        table = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        hint = 'write each line as OldName = "new_name", and quote a name that has $ or %'
        raise InputError(path, f"{error}; {hint}") from None
    for old, new in table.items():
        if not (isinstance(new, str) and _USABLE.fullmatch(new)) or keyword.iskeyword(new):
            wanted = "a Python name that begins with a letter"
            raise InputError(path, f"{old} cannot be renamed to {new!r}, which is not {wanted}")
    return table
