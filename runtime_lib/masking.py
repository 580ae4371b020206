"""Find passwords in text, by their names and their usual forms, and mask them."""

import json
import re
from collections.abc import Iterable

MASK = "••••••"

_NAME = re.compile(
    r"(?i:passw|pwd|passphrase|passcode|secret|token|api.?key|aes.?key|(?<![a-z])pass(?![a-z]))"
    r"|[a-z]Pass(?![a-z])"
)
_FORMS = (
    re.compile(r"(?<![\w.+-])(?!mailto:)[\w.+-]{1,80}:(?!//)([^\s\"'@/]{1,200})@[\w{…‹-]"),
    re.compile(r"(?i)authorization\W{1,4}(?:basic|bearer|token)\s+([\w.+/=~-]{4,})"),
    re.compile(
        r"(?i)(?:passw(?:or)?d|pwd|secret|token|api.?key)\w{0,20}(?:=|\\?\" ?: ?\\?\"|: (?=\S+$))"
        r"([^\s\"'&;,\\]{3,})"
    ),
)
_SHORTEST_ANYWHERE = 4


def is_secret_name(name: str) -> bool:
    return bool(_NAME.search(name)) and " " not in name.strip()


def is_secret_point(names: str, *, holds_text: bool = False) -> bool:
    """A number counts only if it is called a password, since a "pass" may well be a count."""
    return is_secret_name(names.replace(" ", "_")) and (holds_text or "passw" in names.lower())


def secrets_within(text: str) -> set[str]:
    """Find secrets such as `user:password@host`, an Authorization header, or `password=...`."""
    return {found[1] for form in _FORMS for found in form.finditer(text)}


def masked(text: str) -> str:
    return Masker(found)(text) if (found := secrets_within(text)) else text


def secret_spans(text: str) -> list[tuple[int, int]]:
    """Give the start and the end of each of those, in order and with no overlap."""
    spans: list[tuple[int, int]] = []
    for start, stop in sorted(found.span(1) for form in _FORMS for found in form.finditer(text)):
        if spans and start < spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], stop)
        else:
            spans.append((start, stop))
    return spans


class Masker:
    """A short or common secret is hidden only where it stands alone, lest it hide the code too."""

    def __init__(self, secrets: Iterable[str]) -> None:
        patterns = set()
        for secret in filter(str.strip, secrets):
            spellings = {secret, repr(secret)[1:-1], json.dumps(secret, ensure_ascii=False)[1:-1]}
            spellings |= {spelling.replace("{", "{{").replace("}", "}}") for spelling in spellings}
            is_common = len(secret) < _SHORTEST_ANYWHERE or (
                secret.isalpha() and _NAME.search(secret)
            )
            around = r"(?<=[\"':=]){}(?=[\"'@&])" if is_common else r"(?<![^\W_]){}(?![^\W_])"
            patterns |= {around.format(re.escape(spelling)) for spelling in spellings}
        ordered = sorted(patterns, key=lambda secret: (-len(secret), secret))
        self._pattern = re.compile("|".join(ordered)) if ordered else None

    def __call__(self, text: str) -> str:
        return self._pattern.sub(MASK, text) if self._pattern else text
