"""The report on one source file: its diagnostics and its code, and how they are printed."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from runtime_lib.input_files import Doubt, note_doubt
from transpile.diagnostics import Code, Diagnostic, Files, Severity

_WIDEST_QUOTE = 120


@dataclass(frozen=True)
class Report:
    source: str
    dialect: str | None = None
    routines: int = 0
    dispatch_routines: int = 0
    diagnostics: tuple[Diagnostic, ...] = ()
    code: str | None = field(default=None, repr=False)
    """The converted module, after `convert`."""
    pxd: str | None = field(default=None, repr=False)
    """Its C types, for the Cython target."""
    output: Path | None = None
    """Where `convert` wrote it."""
    lines: tuple[str, ...] = field(default=(), repr=False)
    files: Files = field(default_factory=Files, repr=False)
    line_map: str = field(default="", repr=False)
    """The script's line for each statement of `code`."""
    mask: Callable[[str], str] = field(default=str, repr=False, compare=False)
    """Hides the passwords in a quoted line, since reports end up in logs."""
    doubts: tuple[Doubt, ...] = field(default=(), repr=False, compare=False)
    """Those about how the files were read. They are among the diagnostics too."""

    @property
    def ok(self) -> bool:
        return not self.count(Severity.ERROR)

    def count(self, severity: Severity) -> int:
        return sum(finding.severity is severity for finding in self.diagnostics)

    def pass_on_doubts(self) -> None:
        """Warn of files that may have been misread, for a command that prints no diagnostics."""
        for doubt in self.doubts:
            note_doubt(doubt)

    def path_of(self, diagnostic: Diagnostic) -> str:
        """The source, or the file of a project."""
        return str(Path(self.source).parent / diagnostic.file) if diagnostic.file else self.source

    def text(self, *, notes: bool = False) -> str:
        """Format each diagnostic with its line, errors first. Assumptions are grouped by id."""
        findings = (finding for finding in self.diagnostics if not finding.code.startswith("A"))
        # A doubt about the encoding comes first, since it may be the cause of the errors.
        ranked = sorted(
            findings,
            key=lambda one: (one.code != Code.DOUBTFUL_FILE.id, list(Severity).index(one.severity)),
        )
        parts = list(map(self._shown, ranked))
        resting: dict[tuple[str, str, str], dict[int, None]] = defaultdict(dict)
        for finding in self.diagnostics if notes else ():
            if finding.code.startswith("A"):
                resting[finding.code, finding.message, self.path_of(finding)][finding.line] = None
        for (code, message, path), lines in sorted(resting.items()):
            parts.append(f"{path}: note {code}: unconfirmed: {message}\n    {_places(lines)}")
        return "\n".join(parts)

    def _shown(self, finding: Diagnostic) -> str:
        place = (
            f"{self.path_of(finding)}:{finding.line}:{finding.column}"
            if finding.line
            else self.source
        )
        shown = [f"{place}: {finding.severity} {finding.code}: {printable(finding.message)}"]
        line = self.files.line_at(finding.file, finding.line)
        if 0 < line <= len(self.lines) and self.lines[line - 1].strip():
            start = max(0, finding.column - _WIDEST_QUOTE + 30)
            quoted = printable(self.mask(self.lines[line - 1])[start : start + _WIDEST_QUOTE])
            shown += [f"    {quoted.rstrip()}", f"    {' ' * (finding.column - 1 - start)}^"]
        advice = "It raises an error when it runs." if finding.excused else finding.advice
        return "\n".join([*shown, f"    {advice}"])


def _places(lines: Iterable[int]) -> str:
    """Line 0 stands for the device's files."""
    numbers = [str(line) for line in lines if line]
    if not numbers:
        return "in the device's settings"
    return f"at line{'s' if numbers[1:] else ''} {', '.join(numbers)}"


class ConversionError(Exception):
    """A source has errors, or its module could not be written."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        return self.report.text()


def printable(text: str) -> str:
    """Replace control characters by spaces, so that they do not reach the terminal."""
    return "".join(sign if sign.isprintable() else " " for sign in text)
