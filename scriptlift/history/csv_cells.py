"""Write users' text into a CSV file so that it stays text."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def text_cell(text: str) -> str:
    """Quote text for CSV. An apostrophe keeps a spreadsheet from taking it for a formula."""
    is_formula = text[:1] in ("\t", "\r") or text.lstrip().startswith(_FORMULA_STARTS)
    safe = f"'{text}" if is_formula else text
    # Some spreadsheets split at a semicolon or a tab.
    return '"' + safe.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else safe
