"""Read CSV tables as devices and spreadsheets save them: any separator, a title, empty rows."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from runtime_lib.input_files import InputError

Lines = list[tuple[int, str]]

_SEPARATORS = ";\t,|"
MOST_TITLE_LINES = 10
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \xa0\u202f])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Spreadsheets write true and false in their user's language.
_FLAGS = dict.fromkeys(("true", "on", "yes", "wahr", "vrai", "vero", "sant", "waar"), 1.0)
_FLAGS |= dict.fromkeys(("false", "off", "no", "falsch", "faux", "falso", "falskt", "onwaar"), 0.0)
_TO_ASCII = {0x2212: "-"} | {code + 0xFEE0: chr(code) for code in b"+,-.0123456789"}
"""The minus sign, and the full-width forms that a Japanese keyboard types."""
_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_UNIT = re.compile(r"(.*\S)(?:\s*\[([^][]*)\]|\s*\(([^()]*)\)|(?:,| /) (\S+))")


def numbered_lines(text: str) -> Lines:
    return [line for line in enumerate(text.split("\n"), 1) if line[1].strip(' "' + _SEPARATORS)]


@lru_cache(4096)
def number_in(cell: str) -> float | None:
    """Parse a number with a decimal point or comma. An empty cell gives None. Raises ValueError."""
    if not (text := cell.strip().lower().translate(_TO_ASCII)):
        return None
    # Only with a fraction are several points sure to be no address or version.
    if (grouped := _GROUPED.fullmatch(text)) and (grouped[3] or grouped[1] not in ".,"):
        text = text.replace(grouped[1], "")
    if text not in _FLAGS and not _NUMBER.fullmatch(text):
        raise ValueError(text)
    return _FLAGS[text] if text in _FLAGS else float(text.replace(",", "."))


def may_be_thousands(cell: str) -> bool:
    """Whether a number such as 3,600 could be either grouped digits or a fraction."""
    return bool(_EITHER.fullmatch(cell.strip()))


def thousands_or_fraction(cell: str) -> str:
    return f"{cell} may be thousands or a fraction; save the file without thousands separators"


def plain(name: str) -> str:
    return re.sub(r"[\s_]", "", name)


def split_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as `Level [%]`, `Level (m)` or `Level / m` into name and unit."""
    found = _UNIT.fullmatch(heading.strip()[:500].translate(_BRACKETS))
    return (found[1], found[2] or found[3] or found[4] or "") if found else (heading.strip(), "")


def key_of(heading: str) -> str:
    """Reduce a heading to what identifies it, so that `Date/Time (UTC)` gives `datetime`."""
    return re.sub(r"[\s_/&-]", "", split_unit(heading)[0]).lower()


class _DecimalMarks:
    """Finds a 3,600 in a table whose other numbers have a decimal point, and the reverse."""

    def __init__(self) -> None:
        self._sure: set[str] = set()
        self._either: dict[str, tuple[int, str]] = {}

    def note(self, line: int, cells: list[str]) -> None:
        for mark in {".", ","} - self._sure:
            for cell in (cell.strip() for cell in cells if mark in cell):
                if may_be_thousands(cell):
                    self._either.setdefault(mark, (line, cell))
                elif _NUMBER.fullmatch(cell):
                    self._sure.add(mark)
                elif (grouped := _GROUPED.fullmatch(cell)) and grouped[3]:
                    self._sure.add(grouped[3][0])

    def doubt(self, separator: str) -> tuple[int, str] | None:
        doubts = (
            found
            for mark, found in self._either.items()
            if mark not in self._sure and (self._sure or len(self._either) > 1 or mark == separator)
        )
        return next(doubts, None)


class Table:
    """A table that begins at the first line that names one of the `keys`. Raises InputError."""

    def __init__(self, place: object, lines: Lines, keys: Sequence[str], kind: str) -> None:
        self._place, wanted = place, set(map(key_of, keys))
        for start, (number, line) in enumerate(lines[:MOST_TITLE_LINES]):
            for self._separator in _SEPARATORS:
                self.columns = [cell.strip() for cell in self._cells(number, line)]
                if wanted & set(map(key_of, self.columns)):
                    self._lines = lines[start + 1 :]
                    return
        if not lines:
            raise InputError(place, f"expected {kind}, but the file is empty; export it again")
        raise InputError(
            f"{place}:{lines[0][0]}",
            f"expected {kind}, but none of its first lines has the heading {keys[0]!r}. "
            "If that column has another heading, rename it",
        )

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's line number and its cells, at most one for each column."""
        width, marks = len(self.columns), _DecimalMarks()
        for number, line in self._lines:
            cells = self._cells(number, line)
            if cells[-1].endswith("\n"):
                cause = "a cell's quote is not closed; remove any line break from the cell"
                raise InputError(f"{self._place}:{number}", cause)
            if any(cells[width:]):
                cause = f"this row has {len(cells)} fields, but the header has {width}"
                hint = "; a decimal comma needs quotes here" if self._separator == "," else ""
                raise InputError(f"{self._place}:{number}", cause + hint)
            if any(cells):
                marks.note(number, cells)
                yield number, cells[:width]
        if doubt := marks.doubt(self._separator):
            raise InputError(f"{self._place}:{doubt[0]}", thousands_or_fraction(doubt[1]))

    def _cells(self, number: int, line: str) -> list[str]:
        """The line's end stays in a cell whose quote is still open."""
        separator = self._separator
        if "\\" in line:  # An eWON escapes a quote with a backslash, a spreadsheet by doubling it.
            escape = rf'\\(\\|"(?!{re.escape(separator)}|$))'
            line = re.sub(escape, lambda quoted: quoted[1].replace('"', '""'), line)
        try:
            return next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{self._place}:{number}", str(error)) from None
