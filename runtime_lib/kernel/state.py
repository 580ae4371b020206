"""The state folder: what a controller keeps from one run to the next."""

import json
from pathlib import Path
from typing import Any

from runtime_lib.reading import InputError, read_text, reason

STATE_FORMAT = 1

_MARKER = "scriptlift-state"


def open_state(folder: Path) -> Path:
    """Make the folder, or check that this release can read it."""
    marker = folder / _MARKER
    expected = f"format {STATE_FORMAT}"
    if marker.exists():
        if (found := read_text(marker).strip()) != expected:
            raise InputError(marker, f"says {found!r}, but this release reads {expected}")
        return folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        marker.write_text(expected + "\n", encoding="ascii")
    except OSError as error:
        raise InputError(folder, f"cannot use it as a state folder: {reason(error)}") from None
    return folder


def load_table(file: Path | None) -> dict[str, Any]:
    """A JSON object of the state folder. Empty if there is none yet."""
    try:
        table = json.loads(read_text(file)) if file and file.exists() else {}
    except ValueError as error:
        raise InputError(file, f"not valid JSON: {error}") from None
    if not isinstance(table, dict):
        raise InputError(file, "expected a JSON object of names and values")
    return table


def save_table(file: Path | None, table: dict[str, Any]) -> None:
    """Whole or not at all."""
    if file:
        try:
            file.with_suffix(".new").write_text(json.dumps(table) + "\n", encoding="ascii")
            file.with_suffix(".new").replace(file)
        except OSError as error:
            raise InputError(file, f"cannot keep the values: {reason(error)}") from None
