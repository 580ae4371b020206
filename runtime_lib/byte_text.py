"""Convert between bytes and a script's strings, which hold one character for each byte.

Which letters those bytes stand for is the device's encoding. It is Windows-1252 unless `--encoding`
or the module names another. It is one setting for the whole process, since the threads that send
mail need it too. It decides how files are decoded and how text is shown, but never what a
converted module computes or sends: that spells its strings with `encoded`.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache

WESTERN = "cp1252"
ENCODING_CONSTANT = "DEVICE_ENCODING"
"""What a converted module calls its encoding."""

# Where Windows-1252 differs from Latin-1: the euro sign, dashes, curly quotes and so on.
_SIGNS = {
    byte: sign for byte in range(0x80, 0xA0) if (sign := bytes([byte]).decode(WESTERN, "ignore"))
}
_BYTES = {ord(sign): byte for byte, sign in _SIGNS.items()}
_BYTE_RUN = re.compile("[\0-\xff]+")
_PLAIN = "".join(map(chr, range(32, 127))) + "\r\n"

_chosen: list[str] = []


def encoding_named(name: str) -> str:
    """Return Python's name for an encoding that a device can have. Raises ValueError."""
    try:
        known = codecs.lookup(name).name
        is_superset = _PLAIN.encode().decode(known) == _PLAIN and not known.startswith("iso2022")
    except (LookupError, ValueError):
        known, is_superset = "", False
    if not is_superset or known.endswith("escape") or known in ("idna", "punycode"):
        raise ValueError(
            f"{name!r} is not an encoding that a controller can use; give one such as cp1250, "
            "cp1251, shift_jis or utf-8. A file in UTF-16 is recognised without this option"
        )
    # Windows saves its own supersets under these names.
    return {"iso8859-1": WESTERN, "ascii": WESTERN, "shift_jis": "cp932", "utf-8-sig": "utf-8"}.get(
        known, known
    )


def chosen_encoding() -> str | None:
    return _chosen[-1] if _chosen else None


@contextmanager
def using_encoding(name: str | None) -> Iterator[None]:
    """None leaves the setting as it is. Raises ValueError."""
    added = [encoding_named(name)] if name else []
    _chosen.extend(added)
    try:
        yield
    finally:
        for one in added:  # Two emulations may end in either order.
            del _chosen[max(n for n, other in enumerate(_chosen) if other == one)]


@lru_cache(4096)
def encoded(text: str, encoding: str) -> str:
    """Return the string whose bytes spell `text` in an encoding, as the device holds it."""
    return to_text(text.encode(encoding))


def as_held(text: str) -> str:
    """Spell a text in Windows-1252, where a euro sign is the byte 0x80."""
    return text if text.isascii() else text.translate(_BYTES)


def in_device_encoding(text: str) -> str:
    """Spell a user's text as the device holds it, if the device's encoding has its letters."""
    if not text.isascii() and (encoding := _code_page()):
        with suppress(UnicodeError):
            return to_text(text.encode(encoding))
    return as_held(text)


def as_western(text: str) -> str:
    return text if text.isascii() else text.translate(_SIGNS)


def as_shown(text: str) -> str:
    """The device's text as a person reads it."""
    if text.isascii() or not (encoding := _code_page()):
        return as_western(text)
    if not _BYTE_RUN.fullmatch(text) and encoding != "utf-8":
        with suppress(UnicodeError):
            return text.encode(encoding).decode(encoding)  # It is all letters already.

    def decoded(run: re.Match[str]) -> str:
        with suppress(UnicodeError):
            return run[0].encode("latin-1").decode(encoding)
        return as_western(run[0])

    # An edit may have joined plain letters to the device's bytes.
    return _BYTE_RUN.sub(decoded, text)


def to_bytes(text: str) -> bytes:
    """A text with letters that are not bytes goes out in one encoding as a whole."""
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError:
        letters = as_shown(text)
        with suppress(UnicodeEncodeError):
            return in_device_encoding(letters).encode("latin-1")
        return letters.encode(errors="replace")


def to_text(data: bytes) -> str:
    return data.decode("latin-1")


def readable(text: str) -> str:
    """Decode a script's bytes as UTF-8 if they are valid, or else in the device's encoding."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return as_shown(text)


def charset_of(content: bytes) -> str:
    """Name the encoding of what the device serves, for an HTTP header."""
    if content.decode(errors="ignore").encode() == content:
        return "utf-8"
    name = _code_page() or WESTERN
    return {"cp932": "shift_jis", "utf-8": "windows-1252"}.get(
        name, name.replace("cp125", "windows-125")
    )


def _code_page() -> str | None:
    return _chosen[-1] if _chosen and _chosen[-1] != WESTERN else None
