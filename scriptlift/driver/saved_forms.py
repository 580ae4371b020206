"""Explain errors that come from how a script was saved, and not from what its author wrote."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from transpile.diagnostics import Code, Diagnostic, diagnostic
from transpile.dialects import Dialect, Lowered, Source
from transpile.ir.nodes import Literal
from transpile.registry import DIALECTS

_PLAIN = {
    **dict.fromkeys("“”„‟″«»", 'a straight quote (")'),
    **dict.fromkeys("‘’‚‛′´", "a straight apostrophe (')"),
    **dict.fromkeys("‐‑‒–—―−", "a minus sign (-)"),
    **dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", "an ordinary space"),
    **dict.fromkeys("\xad\u200b\ufeff", "nothing"),
    "≤": "<=", "≥": ">=", "≠": "<>", "×": "*", "…": "three full stops",
}  # fmt: skip


def with_typography_explained(lowered: Lowered, dialect: Dialect) -> tuple[Diagnostic, ...]:
    """Where a faulty line has such a sign outside its strings, name the sign as the cause."""
    lines, found = lowered.program.lines, dict[Diagnostic, None]()
    for finding in lowered.diagnostics:
        is_fault = finding.code.startswith("E1") or finding.code == Code.FAILS_WHEN_RUN.id
        text = lines[finding.line - 1] if is_fault and 0 < finding.line <= len(lines) else ""
        if sign := next(_signs_in(text, dialect), None):
            name = unicodedata.name(sign[0]).lower()
            message = f"this is {sign[0]!r} ({name}), where the language needs {_PLAIN[sign[0]]}"
            named = diagnostic(Code.TYPOGRAPHY, finding.line, sign.start() + 1, message)
            finding = named if finding.code.startswith("E") else replace(named, code=finding.code)
        found[finding] = None
    return tuple(found)


def likelier_dialect(source: Source, own: Dialect, lowered: Lowered) -> Dialect | None:
    """Find a language whose marks the text has, and in which it has far fewer errors."""
    errors = _error_count(lowered.diagnostics)
    if errors < 1 + own.recognises(source.text):
        return None
    for other in DIALECTS.values():
        if other is not own and other.recognises(source.text):
            tried = other.lower(replace(source, folder=None, config=None))
            if 3 * _error_count(tried.diagnostics) < errors:
                return other
    return None


def needs_utf8(lowered: Lowered) -> bool:
    """Whether a string has a letter that Windows-1252 lacks."""
    values = (part.value for part in lowered.program.expressions() if isinstance(part, Literal))
    is_ascii = all(map(str.isascii, lowered.program.lines))
    return not is_ascii and any(
        isinstance(one, str) and max(one, default="") > "\xff" for one in values
    )


def unspellable_strings(lowered: Lowered, dialect: Dialect, encoding: str) -> Iterator[Diagnostic]:
    for number, line in enumerate(lowered.program.lines, 1):
        for piece in () if line.isascii() else _pieces(line, dialect):
            try:
                (piece["string"] or "").encode(encoding)
            except UnicodeEncodeError as error:
                letter = error.object[error.start]
                if (
                    not "\x80" <= letter <= "\x9f"
                ):  # Windows-1252 leaves some bytes without a letter.
                    message = (
                        f"this string contains {letter!r}, which the encoding {encoding} does not "
                        "have"
                    )
                    made = diagnostic(
                        Code.UNREADABLE, number, piece.start() + error.start + 1, message
                    )
                    yield replace(made, advice="Give another --encoding, such as utf-8.")


def _pieces(line: str, dialect: Dialect) -> Iterator[re.Match[str]]:
    forms = dialect.describer
    return re.finditer(f"(?P<string>{forms.string})|{forms.comment}|(?P<other>.)", line)


def _signs_in(line: str, dialect: Dialect) -> Iterator[re.Match[str]]:
    if not line.isascii():
        yield from (piece for piece in _pieces(line, dialect) if piece["other"] in _PLAIN)


def _error_count(diagnostics: Sequence[Diagnostic]) -> int:
    others = (Code.FAILS_WHEN_RUN.id, Code.OLD_VERSION.id)
    return sum(one.code.startswith("E1") or one.code in others for one in diagnostics)
