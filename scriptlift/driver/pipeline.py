"""Takes one file through the compiler. Whatever goes wrong ends up in its report."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from runtime_lib.byte_text import using_encoding
from runtime_lib.input_files import Doubt, InputError, read_text, telling_doubts
from scriptlift.driver.deep_stack import on_deep_stack
from scriptlift.driver.report import Report
from scriptlift.driver.saved_forms import (
    likelier_dialect,
    needs_utf8,
    unspellable_strings,
    with_typography_explained,
)
from scriptlift.driver.secrets import treat_passwords
from scriptlift.driver.source_options import SourceOptions
from targets.cython.pxd import pxd_for
from targets.python import Emitted, emit
from transpile.diagnostics import Code, Diagnostic, diagnostic
from transpile.dialects import Dialect, Source
from transpile.ir.program import Program
from transpile.limits import TooComplex, check_program, check_text
from transpile.passes import FINISHING, STRUCTURING, run_passes
from transpile.passes.pacing import find_pauses, insert_pauses
from transpile.registry import DIALECTS, backup_format, detect, files_of, program_of


@dataclass(frozen=True)
class Compiled:
    report: Report
    lowered: Program | None = None
    emitted: Emitted | None = None
    passed: Program | None = None
    """With the module's routines and names, but with each literal still in its place."""
    source: Source | None = None

    def reference(self) -> Program:
        """The program for the interpreter, in which nothing has been optimised.

        It gets the pauses of `lowered`, since where time passes is part of a program's meaning.
        """
        assert self.lowered and self.source
        lowered, plain = self.lowered, replace(self.source, is_plain=True)
        lower = DIALECTS[lowered.device.dialect].lower
        with using_encoding(lowered.encoding):
            return on_deep_stack(lambda: insert_pauses(lower(plain).program, find_pauses(lowered)))


def with_error(report: Report, code: Code, message: str, line: int = 0) -> Report:
    return _with(replace(report, code=None), [diagnostic(code, line, min(line, 1), message)])


def compile_file(
    path: Path, reading: SourceOptions, *, formatted: bool = False, with_pxd: bool = False
) -> Compiled:
    doubts: list[Doubt] = []
    with using_encoding(reading.encoding), telling_doubts(doubts.append):
        compiled = _compile(program_of(path), reading, formatted, with_pxd, doubts)
    found = (_as_finding(doubt, compiled.report) for doubt in doubts)
    report = replace(compiled.report, doubts=tuple(doubts))
    return replace(compiled, report=_with(report, found)) if doubts else compiled


def _as_finding(doubt: Doubt, report: Report) -> Diagnostic:
    if doubt.is_unread:
        return diagnostic(Code.UNREAD_FILE, 0, 0, str(doubt))
    if str(doubt.path) == report.source:
        return diagnostic(Code.DOUBTFUL_FILE, doubt.line, min(doubt.line, 1), doubt.cause)
    return diagnostic(Code.DOUBTFUL_FILE, 0, 0, str(doubt))


def _compile(
    path: Path, reading: SourceOptions, formatted: bool, with_pxd: bool, doubts: list[Doubt]
) -> Compiled:
    report, backup = Report(str(path), reading.dialect), backup_format(path)
    try:
        text = backup.read_program(path) if backup else read_text(path)
    except InputError as error:
        return Compiled(with_error(report, Code.UNREADABLE, error.cause))
    if not text.strip():
        return Compiled(with_error(report, Code.EMPTY, "the file is empty", 1))
    name = backup.program_name if backup else path.name
    dialect = DIALECTS[reading.dialect] if reading.dialect else detect(name, text)
    if dialect is None:
        return Compiled(
            with_error(
                report,
                Code.UNKNOWN_DIALECT,
                "neither its extension nor its content shows which language this is",
            )
        )
    report = replace(report, dialect=dialect.name, lines=tuple(text.split("\n")))
    source = Source(
        path.name,
        text,
        files_of(path),
        reading.config,
        reading.module,
        reading.expose,
        evaluates_text=reading.val == "expression",
        may_be_garbled=bool(doubts),
    )
    try:
        check_text(list(report.lines))
        return on_deep_stack(
            lambda: _compiled(source, dialect, report, reading, formatted, with_pxd)
        )
    except TooComplex as error:
        return Compiled(with_error(report, Code.TOO_COMPLEX, str(error), error.line))
    except RecursionError:
        return Compiled(with_error(report, Code.TOO_COMPLEX, "the program is nested too deeply"))
    except Exception as error:  # noqa: BLE001 - one file must not stop a whole folder
        return Compiled(with_error(report, Code.INTERNAL, f"{type(error).__name__}: {error}"))


def _compiled(
    source: Source,
    dialect: Dialect,
    report: Report,
    reading: SourceOptions,
    formatted: bool,
    with_pxd: bool,
) -> Compiled:
    lowered, encoding = dialect.lower(source), reading.encoding
    if other := not reading.dialect and likelier_dialect(source, dialect, lowered):
        cause = f"this looks like {other.name}, but its extension is that of {dialect.name}"
        finding = diagnostic(Code.OTHER_DIALECT, 0, 0, cause)
        advice = f"Give --dialect {other.name}, or rename the file to end in {other.extensions[0]}."
        return Compiled(_with(report, [replace(finding, advice=advice)]))
    if dialect.strings_are_bytes and not encoding and needs_utf8(lowered):
        with using_encoding(encoding := "utf-8"):
            lowered = dialect.lower(source)
    lowered = replace(lowered, program=replace(lowered.program, encoding=encoding))
    report = replace(report, lines=lowered.program.lines, files=lowered.program.files)
    # In a garbled file, a curly quote is more likely half of a foreign letter.
    found = (
        lowered.diagnostics
        if source.may_be_garbled
        else with_typography_explained(lowered, dialect)
    )
    report = _with(report, found, excuse=reading.keep_going)
    if dialect.strings_are_bytes and encoding:
        report = _with(report, unspellable_strings(lowered, dialect, encoding))
    if not report.ok:
        return Compiled(report)
    try:
        check_program(lowered.program)
        treated = treat_passwords(
            lowered.program, dialect.describer, from_env=reading.secrets == "env"
        )
        report = _with(replace(report, mask=treated.mask), treated.findings)
        program = replace(treated.program, renames=reading.renames)
        structured = run_passes(program, reading.after_pass, STRUCTURING)
        emitted = emit(program := run_passes(structured, reading.after_pass, FINISHING))
    except TooComplex as error:  # Here the report knows a project's files.
        return Compiled(with_error(report, Code.TOO_COMPLEX, str(error), error.line))
    if formatted:
        report = replace(report, code=emitted.formatted(), line_map=emitted.line_map())
    report = replace(report, pxd=pxd_for(program, emitted.code) if with_pxd else None)
    classes = program, *program.parts
    routines = [routine for part in classes for routine in part.routines]
    dispatching = sum(routine.dispatches for routine in routines)
    report = replace(report, routines=len(routines), dispatch_routines=dispatching)
    report = _with(report, [finding for part in classes for finding in part.findings])
    return Compiled(
        report, lowered.program, emitted, replace(structured, names=program.names), source
    )


def _with(report: Report, more: Iterable[Diagnostic], *, excuse: bool = False) -> Report:
    found = set(report.diagnostics)
    for finding in more:
        file, line = report.files.place(finding.line)
        found.add(
            replace(finding, file=file, line=line, excused=excuse and finding.code.startswith("E1"))
        )
    order = sorted(found, key=lambda found: (report.files.first_lines.get(found.file, 0), found))
    return replace(report, diagnostics=tuple(order))
