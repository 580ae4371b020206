"""The state folder: what a controller keeps from one run to the next."""

from pathlib import Path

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
