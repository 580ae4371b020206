"""Read what a device has printed for the probe script, and say which assumptions hold."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import fill, indent

from runtime_lib.input_files import InputError, read_text
from scriptlift.driver.report import Report, printable
from transpile.dialects import Dialect
from transpile.probes import Probe, Question

_ANSWER = re.compile(r"\b(A\d{3}[a-z])=(?:<([^<>\n]*)>|[ \t]*([-+\w.]+))")
_WIDTH = 100


@dataclass
class Finding:
    probe: Probe
    wrong: list[str] = field(default_factory=list)
    """A sentence on each answer that is not the assumed one."""
    unanswered: list[str] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return not (self.wrong or self.unanswered)


def findings_in(answers: Path, dialect: Dialect) -> list[Finding]:
    """Raises InputError. If the script ran several times, each of its answers must be right."""
    given: dict[str, dict[str, None]] = defaultdict(dict)
    for label, text, number in _ANSWER.findall(read_text(answers)):
        given[label][text or number] = None
    probes = sorted(dialect.probe_script.probes, key=lambda probe: probe.assumption.id)
    labels = [label for probe in probes for label, _ in probe.labelled()]
    if given.keys().isdisjoint(labels):
        cause = f"it has no answer of the probe script for {dialect.name}, such as {labels[0]}=..."
        raise InputError(answers, cause)
    findings = [Finding(probe) for probe in probes]
    for finding in findings:
        for label, question in finding.probe.labelled():
            finding.unanswered += [] if label in given else [label]
            finding.wrong += [
                f"{label}: the device gave <{printable(answer)}>, "
                f"and scriptlift assumes <{question.answer}>."
                for answer in given.get(label, ())
                if not _is_assumed(answer, question)
            ]
    return findings


def _is_assumed(answer: str, question: Question) -> bool:
    if isinstance(question.answer, str):
        return answer == question.answer
    try:
        return math.isclose(float(answer), question.answer, rel_tol=1e-5)
    except ValueError:
        return False


def summary(findings: list[Finding], dialect: Dialect, program: Report | None) -> Iterator[str]:
    """`program` is the user's own, whose affected lines are named."""
    for finding in (finding for finding in findings if not finding.holds):
        assumption = finding.probe.assumption
        verdict = "does NOT hold" if finding.wrong else "is NOT ANSWERED"
        yield fill(
            f"{assumption.id} {verdict}: {assumption.reading}", _WIDTH, subsequent_indent="    "
        )
        yield from (f"    {sentence}" for sentence in finding.wrong)
        if missing := ", ".join(finding.unanswered):
            yield f"    There is no answer {missing}. The device may have refused that line."
        if program:
            yield from (f"    {line}" for line in _affected(finding.probe, program))
    held = [finding.probe for finding in findings if finding.holds]
    for title, is_whole in (
        ("These hold", True),
        ("These hold as far as the script can test", False),
    ):
        if ids := [probe.assumption.id for probe in held if probe.is_whole == is_whole]:
            yield f"{title}: {', '.join(ids)}"
    whole = {finding.probe.assumption for finding in findings if finding.probe.is_whole}
    manual = [assumption for assumption in dialect.assumptions if assumption not in whole]
    yield "These need a test by hand, wholly or in part. docs/assumptions.md has one for each:"
    yield indent(fill(", ".join(assumption.id for assumption in manual), _WIDTH - 4), "    ")
    noted = {found.code for found in program.diagnostics} if program else set()
    if program and (own := [assumption.id for assumption in manual if assumption.id in noted]):
        yield f"Of those, {program.source} relies on: {', '.join(own)}"


def _affected(probe: Probe, program: Report) -> Iterator[str]:
    lines = {
        program.files.line_at(found.file, found.line)
        for found in program.diagnostics
        if found.code == probe.assumption.id
    }
    if probe.words:
        words, numbered = re.compile(probe.words, re.IGNORECASE), enumerate(program.lines, 1)
        lines |= {number for number, text in numbered if words.search(_code_in(text))}
    if probe.is_general:
        yield f"This affects nearly every line of {program.source}."
    elif not lines:
        yield f"No line of {program.source} is known to depend on this."
    for line in sorted(lines):
        file, within = program.files.place(line)
        text = printable(program.mask(program.lines[line - 1].strip()))[:_WIDTH]
        yield f"{file or Path(program.source).name}:{within}: {text}"


def _code_in(line: str) -> str:
    """Leave out a line that is only a comment, in any of the dialects."""
    return "" if re.match(r"(?i)\s*(//|REM\b|[';%])", line) else line
