"""One folder for each legacy language: its grammar, its built-ins and its lowering."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from transpile.diagnostics import Assumption, Diagnostic
from transpile.ir.program import Fragment, Program


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    folder: Path | None = None
    """Where the device's other files lie."""
    config: Path | None = None
    module: str | None = None
    """The model of controller, where a program depends on it."""


@dataclass(frozen=True)
class Lowered:
    """A statement that has an error stands in the program as a Fail."""

    program: Program
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Dialect:
    name: str
    extensions: tuple[str, ...]
    recognises: Callable[[str], bool]
    """Whether a text looks like this language."""
    lower: Callable[[Source], Lowered]
    assumptions: tuple[Assumption, ...]
    project_extension: str = ""
    """A folder that holds such a file keeps only its parts under the other extensions."""
    modules: tuple[str, ...] = ()
    lower_text: Callable[[str, Collection[str], bool], Fragment] | None = None
    """For text built at run time: takes it, the exposures' keys, and whether it is a value."""
