"""Collect a front end's diagnostics, and suggest corrections for misspelt names."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from transpile.diagnostics import Assumption, Code, Diagnostic, SourceError, diagnostic
from transpile.ir.nodes import Span


def refuse(code: Code, at: Span, message: str) -> SourceError:
    return SourceError(code, at.line, at.column, message)


class Report:
    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []

    def add(self, code: Code, at: Span, message: str) -> None:
        self.diagnostics.append(diagnostic(code, at.line, at.column, message))

    def assume(self, assumption: Assumption, at: Span) -> None:
        self.diagnostics.append(Diagnostic(at.line, at.column, assumption.id, assumption.reading))

    @contextmanager
    def placed_at(self, at: Span) -> Iterator[None]:
        """Report the diagnostics of code within a string at the string's own position."""
        start = len(self.diagnostics)
        try:
            yield
        finally:
            said = self.diagnostics[start:]
            self.diagnostics[start:] = [
                replace(found, line=at.line, column=at.column) for found in said
            ]
