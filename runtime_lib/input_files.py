"""Read and decode users' text files, and define `InputError` for input that cannot be used."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from runtime_lib.byte_text import WESTERN, as_western, chosen_encoding, encoding_named, to_text
from runtime_lib.encoding_guess import decoded_as_unicode, guessed

BACKUP_SUFFIXES = (".tar", ".tar.gz", ".tgz", ".zip")
LARGEST_TEXT = 32
"""In megabytes."""

_MEGABYTE = 2**20
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding=["']([\w-]{1,30})""")
_BINARY = {
    b"PK\x03\x04": "this is a zip or Office file; unpack it, or save it as plain text",
    b"\xd0\xcf\x11\xe0": "this is an old Office document; save it as .xlsx, or as plain text",
    b"%PDF": "this is a PDF; copy its text into a plain text file",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class InputError(Exception):
    """A file or setting that cannot be used. The text names the place and the cause."""

    def __init__(self, place: object, cause: str) -> None:
        super().__init__(place, cause)
        self.place = str(place)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class Doubt(NamedTuple):
    """A file may not have been read as its author meant, or has not been read at all."""

    path: object
    line: int
    cause: str
    is_unread: bool = False

    def __str__(self) -> str:
        return f"{self.path}{f':{self.line}' if self.line else ''}: {self.cause}"


_listeners: list[Callable[[Doubt], object]] = []


@contextmanager
def telling_doubts(listener: Callable[[Doubt], object]) -> Iterator[None]:
    """Within this, the innermost listener is told each doubt about a file that is read."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def note_doubt(doubt: Doubt) -> None:
    for listener in _listeners[-1:]:
        listener(doubt)


def missing_extra(extra: str, what: str) -> InputError:
    return InputError(
        what, f'a library is missing; in your clone of scriptlift, run: pip install ".[{extra}]"'
    )


def reason(error: OSError) -> str:
    """The operating system's words for a failure, without its repeat of the path."""
    return (error.strerror or str(error)).lower()


def read_text(path: Path, most: int = LARGEST_TEXT) -> str:
    """Read a file however it was saved. Lines end in LF in the result."""
    return decode_text(read_bytes(path, most), path)


def read_bytes(path: Path, most: int = LARGEST_TEXT) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"".join(islice(iter(partial(file.read, _MEGABYTE), b""), most + 1))
    except OSError as error:
        raise InputError(path, f"cannot read the file: {reason(error)}") from None
    if len(data) > most * _MEGABYTE:
        raise InputError(path, f"the limit for such a file is {most} MB")
    return data


def decode_text(data: bytes, path: object) -> str:
    whole = _decode(data, path).replace("\r\n", "\n").replace("\r", "\n")
    text = whole.rstrip("\x1a\x00\n ")
    text += re.split("[\x1a\x00]", whole[len(text) :])[0]  # The file ends at a closing Ctrl-Z.
    # A few control characters may stand in a script's strings; a NUL or many of them may not.
    if "\x00" in text or len(_CONTROL_CHARACTER.findall(text)) > 2 + len(text) // 50:
        raise InputError(path, _BINARY.get(data[:4], "this is a binary file, not text"))
    return text


def _decode(data: bytes, path: object) -> str:
    """Unicode is recognised whatever encoding has been named."""
    if (text := decoded_as_unicode(data)) is not None:
        return text
    encoding = chosen_encoding()
    if b"\0" in data.rstrip(b"\0\x1a\r\n ") or encoding == WESTERN:
        return as_western(to_text(data))
    if declared := not encoding and _XML_ENCODING.match(data):
        with suppress(LookupError, ValueError):
            return data.decode(encoding_named(declared[1].decode()))
    if not encoding:
        text, doubt = guessed(data)
        if doubt:
            note_doubt(Doubt(path, _line_at(text[: doubt[0]]), doubt[1]))
        return text
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_at(to_text(data[: error.start]))
        cause = f"line {line} has a byte that {encoding} does not have; check --encoding"
        raise InputError(path, cause) from None


def _line_at(before: str) -> int:
    return len(re.findall("\r\n?|\n", before)) + 1
