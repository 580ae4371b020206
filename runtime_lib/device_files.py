"""Find a device's own files beside its program, and point out those that are misnamed."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from runtime_lib.input_files import Doubt, note_doubt


def files_named(folder: Path | None, names: Sequence[str]) -> dict[str, Path]:
    """Map each of the names that the folder has to its file, in the order of `names`.

    Case is ignored, and so is a .txt that a browser or an editor has added.
    """
    present = {path.name.lower(): path for path in _files_in(folder)}
    found = {name: present.get(name) or present.get(f"{name}.txt") for name in names}
    return {name: path for name, path in found.items() if path}


def note_misnamed(folder: Path | None, pattern: str, remedy: str) -> None:
    """Warn of each file whose name matches `pattern`. It is for when the proper file is missing."""
    for path in _files_in(folder):
        if re.fullmatch(pattern, path.name, re.IGNORECASE):
            cause = f"this file is not read; {remedy}, or give it with --config"
            note_doubt(Doubt(path, 0, cause, is_unread=True))


def _files_in(folder: Path | None) -> Iterator[Path]:
    listed = sorted(folder.iterdir()) if folder and folder.is_dir() else []
    return (path for path in listed if path.is_file())
