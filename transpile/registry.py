"""The dialects, and how to tell which one a file is written in."""

from pathlib import PurePath

from transpile.dialects import Dialect, dxm, ewon

DIALECTS = {dialect.name: dialect for dialect in (ewon.DIALECT, dxm.DIALECT)}


def by_extension(name: str) -> list[Dialect]:
    """A second extension, as in program.bas.txt, does not hide the first."""
    suffixes = {suffix.lower() for suffix in PurePath(name).suffixes[-2:]}
    return [dialect for dialect in DIALECTS.values() if suffixes.intersection(dialect.extensions)]


def detect(name: str, text: str) -> Dialect | None:
    named = by_extension(name)
    recognised = [dialect for dialect in named or DIALECTS.values() if dialect.recognises(text)]
    return next(iter(recognised or named), None)
