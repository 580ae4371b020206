"""Decode a file whose encoding nobody has named, and say when the guess is doubtful."""

import codecs
import re
from contextlib import suppress

from runtime_lib.byte_text import as_western, to_text

# The letters beyond ASCII of the languages that Windows-1252 serves.
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áâãàçéêíóôõú", "àèéìíòóù", "åäöæøéü", "áéèëïóöü",
    "àçéèíïòóúü", "áðéíóúýþæö",
)  # fmt: skip
_WORD = re.compile(r"[A-Za-z]{0,30}[^\x00-\x7f][A-Za-z\x80-\uffff]{0,30}")
_LETTER = r"[^\W\d_ºª²³¹¼-¾µ]"
_UNLIKELY = re.compile(
    rf"[\x80-\x9f]|[£¥¯³¹¼¾¨¸¿¡¦¬‰‡†ˆ‹›]{_LETTER}(?<![¿¡].)|{_LETTER}[£¥¯¹¼¾¨¸¿¦¬‰ˆ]"
    r"|([À-ÖØ-öø-ÿ])(?!\1\1)[À-ÖØ-öø-ÿ]{2}"
)
_STRAY = re.compile("[\udc80-\udcff]")
_OPTIONS = "cp1250 for Central European, cp1251 for Cyrillic, shift_jis for Japanese, or cp1252"


def decoded_as_unicode(data: bytes) -> str | None:
    """Decode what is plainly UTF-8, UTF-16 or UTF-32."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        with suppress(UnicodeDecodeError):
            return data.decode("utf-32")
    marked = ["utf-16"] if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else []
    for encoding in (*marked, *_unmarked_utf16(data)):
        with suppress(UnicodeDecodeError):  # An odd last byte is a Ctrl-Z that a copy has added.
            return data[: len(data) & ~1].decode(encoding)
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    return None


def guessed(data: bytes) -> tuple[str, tuple[int, str] | None]:
    """Decode what is not valid Unicode. Return the text, and any doubt with its place in it."""
    text = data.decode("utf-8-sig", "surrogateescape")
    strays = [found.start() for found in _STRAY.finditer(text)]
    sound = len(text) - len(text.encode("ascii", "ignore")) - len(strays)
    if sound >= len(strays) or data.startswith(codecs.BOM_UTF8):
        # An old editor has put single bytes into a UTF-8 file.
        text = _STRAY.sub(lambda stray: as_western(chr(ord(stray[0]) - 0xDC00)), text)
        cause = f"the file is UTF-8, but a stray byte is read as {text[strays[0]]!r}"
        return text, (strays[0], f"{cause}. Save it again, or name its encoding with --encoding")
    text = as_western(to_text(data))
    if not (word := _foreign_word(text)):
        return text, None
    cause = f"the file is read as Windows-1252, but {word[0][:30]!r} looks garbled"
    return text, (word.start(), f"{cause}. Name its encoding with --encoding: {_OPTIONS}")


def _foreign_word(text: str) -> re.Match[str] | None:
    """Find the first word that no western language would have beside the words before it."""
    possible = list(_ALPHABETS)
    for word in _WORD.finditer(text[:1_000_000]):
        letters = {sign for sign in re.findall(_LETTER, word[0].lower()) if not sign.isascii()}
        possible = [alphabet for alphabet in possible if letters <= set(alphabet)]
        if not possible or _UNLIKELY.search(word[0]):
            return word
    return None


def _unmarked_utf16(data: bytes) -> list[str]:
    """Mostly ASCII text saved as UTF-16 has a zero in every other byte."""
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if odd > 0.4 * len(data) and even < odd / 20:
        return ["utf-16-le"]
    if even > 0.4 * len(data) and odd < even / 20:
        return ["utf-16-be"]
    return []
