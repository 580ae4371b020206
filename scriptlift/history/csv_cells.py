"""Write users' text into a CSV file so that it stays text."""

from runtime_lib.byte_text import chosen_encoding, readable, to_bytes
from runtime_lib.encoding_guess import decoded_as_unicode, guessed
from runtime_lib.input_files import Doubt, note_doubt

_FORMULA_STARTS = ("=", "+", "-", "@")


def stored_text(text: str, place: object) -> str:
    """Decode the bytes that an eWON has stored. Say so if their encoding is in doubt."""
    is_guessed = not (text.isascii() or chosen_encoding() or decoded_as_unicode(to_bytes(text)))
    if is_guessed and (doubt := guessed(to_bytes(text))[1]):
        note_doubt(Doubt(place, 0, doubt[1]))
    return readable(text)


def text_cell(text: str) -> str:
    """Quote text for CSV. An apostrophe keeps a spreadsheet from taking it for a formula."""
    is_formula = text[:1] in ("\t", "\r") or text.lstrip().startswith(_FORMULA_STARTS)
    safe = f"'{text}" if is_formula else text
    # Some spreadsheets split at a semicolon or a tab.
    return '"' + safe.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else safe
