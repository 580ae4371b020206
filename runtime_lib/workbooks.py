"""Read a table from a text file or from an Excel workbook, as the text of a CSV file."""

import io
import warnings
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from runtime_lib.input_files import (
    LARGEST_TEXT,
    Doubt,
    InputError,
    decode_text,
    missing_extra,
    note_doubt,
    read_bytes,
)
from runtime_lib.tables import MOST_TITLE_LINES, key_of

_LARGEST_UNPACKED, _MOST_CELLS = 256 * 2**20, 20_000_000
_UNREADABLE = "this workbook cannot be read; save it again as .xlsx or as CSV"


def is_workbook(data: bytes) -> bool:
    """By its content, since a bundle may hold it under another name."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def read_table_text(path: Path, keys: Sequence[str], most: int = LARGEST_TEXT) -> str:
    return table_text(read_bytes(path, most), path, keys)


def table_text(data: bytes, path: Path, keys: Sequence[str]) -> str:
    """Of a workbook, read the first sheet that has one of the `keys` as a column's heading.

    Each row becomes the line of the same number. Raises InputError.
    """
    if not is_workbook(data):
        return decode_text(data, path)
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("excel", str(path)) from None
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
                raise InputError(path, f"a workbook may hold at most {_LARGEST_UNPACKED >> 20} MB")
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            results, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=is_computed)
                for is_computed in (True, False)
            )
            sheet = _chosen_sheet(path, results.worksheets, keys)
            return "\n".join(_lines(path, sheet, formulas[sheet.title]))
    except InputError:
        raise
    except Exception:  # noqa: BLE001 - a damaged file raises whatever its parsers do
        raise InputError(path, _UNREADABLE) from None


def _chosen_sheet(path: Path, sheets: Sequence[Any], keys: Sequence[str]) -> Any:
    def has_key(sheet: Any) -> bool:
        sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the table.
        rows = islice(filter(any, sheet.iter_rows(values_only=True)), MOST_TITLE_LINES)
        return any(key_of(str(cell)) in map(key_of, keys) for row in rows for cell in row)

    first, *others = [sheet for sheet in sheets if has_key(sheet)] or sheets[:1]
    if others:
        left_out = ", ".join(sheet.title for sheet in others)
        note_doubt(Doubt(path, 0, f"only the sheet {first.title} is read, and not {left_out}"))
    return first


def _lines(path: Path, sheet: Any, formulas: Any) -> Iterator[str]:
    formulas.reset_dimensions()
    count = 0
    for row, written in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        if (count := count + len(row) + 1) > _MOST_CELLS:
            raise InputError(path, f"a sheet may have at most {_MOST_CELLS:,} cells")
        for cell, source in zip(row, written, strict=True):
            # A formula whose result is an empty text has the type "str".
            if cell.value is None and source.data_type == "f" and cell.data_type == "n":
                cause = "has a formula that was never calculated; open the workbook and save it"
                raise InputError(path, f"the cell {source.coordinate} {cause}")
        escaped = (_text(cell).replace("\\", "\\\\").replace('"', '""') for cell in row)
        yield ";".join(f'"{text}"' if text else "" for text in escaped)


def _text(cell: Any) -> str:
    """Spell a cell so that no decimal mark or order of a date is left to guess."""
    value, form = cell.value, (cell.number_format or "").lower()
    if isinstance(value, datetime) and value.time() == time() and "h" not in form:
        return value.date().isoformat()
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, int | float) and form.endswith("%") and not form.endswith("\\%"):
        return f"{100 * value:.12g}%"  # As the sheet shows it.
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else " ".join(str(value).splitlines())
