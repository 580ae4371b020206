"""eWON BASIC, classic and Flexy."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from runtime_lib.input_files import BACKUP_SUFFIXES
from transpile.dialects import BackupFormat, Dialect

if TYPE_CHECKING:
    from runtime_lib.ewon.backup import Backup

_TELLTALE = re.compile(
    r"ewon_(init|cyclic)_section|--- ewon |^\s*(ONTIMER|TSET|ONCHANGE|SETSYS|ENDFN)\b|\w@\s*=",
    re.IGNORECASE | re.MULTILINE,
)


def _backup(path: Path) -> "Backup":
    from runtime_lib.ewon.backup import Backup

    return Backup(path)


_PROGRAM = "program.bas"
DIALECT = Dialect(
    name="ewon",
    extensions=(".bas",),
    recognises=lambda text: bool(_TELLTALE.search(text)),
    backup=BackupFormat(
        BACKUP_SUFFIXES,
        _PROGRAM,
        "usr",
        lambda path: _backup(path).program(),
        lambda path: bool(_backup(path).content(_PROGRAM)),
    ),
)
