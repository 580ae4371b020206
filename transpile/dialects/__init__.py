"""One folder for each legacy language: its grammar, its built-ins and its lowering."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transpile.diagnostics import Assumption, Diagnostic

if TYPE_CHECKING:
    from transpile.analysis.plant_io import IoDescriber
    from transpile.ir.program import Fragment, Program
    from transpile.probes import ProbeScript


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    folder: Path | None = None
    """Where the device's other files lie: a folder, or a backup."""
    config: Path | None = None
    module: str | None = None
    """The model of controller, where a program depends on it."""
    expose: bool = False
    """Text from outside, such as a web form's, is to reach all the program's names."""
    evaluates_text: bool = True
    """False if a built-in that would evaluate an expression in text need only read a number."""
    may_be_garbled: bool = False
    """Its encoding had to be guessed, and the guess is doubtful."""
    is_plain: bool = False
    """Lower without using any analysis, so that the interpreter shares no optimiser's mistake."""


@dataclass(frozen=True)
class Lowered:
    """A lowered program and its diagnostics. A statement with an error has become a `Fail`."""

    program: "Program"
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class BackupFormat:
    """How a device saves its program together with its other files, in an archive or a folder."""

    suffixes: tuple[str, ...]
    program_name: str
    data_folder: str
    """It holds the device's data, so a script in it is no program."""
    read_program: Callable[[Path], str]
    """Raises InputError."""
    holds_program: Callable[[Path], bool]


@dataclass(frozen=True)
class Dialect:
    """One language.

    Its `lowering`, `assumptions`, `probes` and `plant_io` modules are imported on first use.
    """

    name: str
    extensions: tuple[str, ...]
    recognises: Callable[[str], bool]
    """Whether a text looks like this language."""
    project_extension: str = ""
    """A folder that holds such a file keeps only its parts under the other extensions."""
    modules: Callable[[], tuple[str, ...]] = tuple
    backup: BackupFormat | None = None
    strings_are_bytes: bool = True

    @property
    def lower(self) -> Callable[[Source], Lowered]:
        return self._member("lowering", "lower")  # type: ignore[no-any-return]

    @property
    def lower_text(self) -> "Callable[[str, Collection[str], bool], Fragment] | None":
        """The function that lowers run-time text, given it, the exposed keys, and `is_value`."""
        return self._member("lowering", "lower_text")  # type: ignore[no-any-return]

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        members = self._member("assumptions", "__dict__").values()
        return tuple(member for member in members if isinstance(member, Assumption))

    @property
    def probe_script(self) -> "ProbeScript":
        return self._member("probes", "SCRIPT")  # type: ignore[no-any-return]

    @property
    def describer(self) -> "IoDescriber":
        return self._member("plant_io", "DESCRIBER")  # type: ignore[no-any-return]

    def _member(self, module: str, name: str) -> Any:
        return getattr(import_module(f"{__name__}.{self.name}.{module}"), name, None)
