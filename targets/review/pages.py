"""Gather the content of a review page or of the index, and fill its HTML template."""

import hashlib
from base64 import b64encode
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from runtime_lib.masking import MASK, Masker
from targets.review import diagram, listings, timeline
from targets.review.facts import Facts
from targets.review.passwords import passwords
from transpile.analysis.plant_io import IoDescriber, IoKind
from transpile.diagnostics import Diagnostic
from transpile.ir.program import Program

GENERATOR = '<meta name="generator" content="scriptlift">'
WEIGHTS = {
    "died": 200,
    "error": 100,
    "failed": 50,
    "password": 10,
    "warning": 5,
    "dead": 2,
    "assumption": 1,
}


class Finding(NamedTuple):
    line: int
    """Counted through all the program's files."""
    kind: str
    code: str
    message: str
    advice: str = ""


@dataclass(frozen=True)
class Run:
    scenario: str
    recorded: timeline.Recorded
    coverage: Mapping[int, str]
    """For each line: ran, half or missed."""
    outcome: Sequence[str]
    failures: Sequence[str]
    died: str | None
    passed: int


@dataclass(frozen=True)
class Subject:
    program: Program
    """After the passes."""
    describer: IoDescriber
    code: str
    line_map: str
    module_name: str
    diagnostics: Sequence[Diagnostic]
    links: Sequence[str]
    labels: Mapping[str, str]
    run: Run | None


@dataclass(frozen=True)
class Entry:
    """A script's row in the index."""

    source: str
    page: str = ""
    title: str = ""
    lines: int = 0
    routines: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    headline: str = ""
    passed: int | None = None
    """The expectations that its scenario has met, if it has a scenario."""

    @property
    def weight(self) -> int:
        return sum(WEIGHTS.get(kind, 0) * count for kind, count in self.counts.items())


def script_page(subject: Subject, source: str, page: str, index: str) -> tuple[str, Entry]:
    program, describer = subject.program, subject.describer
    facts = Facts(program, describer)
    mask = Masker(passwords(program, describer, facts.known))
    lines = [mask(line) for line in program.lines[: None if program.lines[-1] else -1]]
    findings = sorted(
        _findings(subject, facts, lines),
        key=lambda finding: (-WEIGHTS.get(finding.kind, 0), finding),
    )
    grouped, by_line = defaultdict(list), defaultdict(list)
    for finding in findings:
        grouped[finding.kind, finding.code, finding.message, finding.advice].append(finding.line)
        by_line[finding.line].append(finding)
    labels = {**facts.labels, **subject.labels}

    def titled(point: str) -> str:
        return mask(f"{labels[point]} ({point})" if point in labels else point)

    origins, twins = listings.origins(subject.code, subject.line_map, program), defaultdict(list)
    for own, origin in sorted(origins.items()):
        twins[origin].append(own)
    counts = Counter(finding.kind for finding in findings if finding.kind != "assumption")
    counts["assumption"] = sum(kind == "assumption" for kind, *_ in grouped)
    headline = (
        mask(findings[0].message) if findings and WEIGHTS.get(findings[0].kind, 0) > 1 else ""
    )
    run, shown_code = subject.run, subject.code.rstrip()
    sizes, passed = (len(lines), len(facts.routines)), run.passed if run else None
    entry = Entry(source, page, program.device.title, *sizes, counts, headline, passed)
    text = _filled(
        "script",
        mask,
        entry=entry,
        index=index,
        subject=subject,
        place=program.place,
        file_starts={line: name for name, line in program.files.first_lines.items()},
        grouped=grouped,
        by_line=by_line,
        facts=facts,
        titled=titled,
        readers=facts.users_of(IoKind.READS),
        writers=facts.users_of(IoKind.WRITES),
        exchanges=facts.users_of(IoKind.SENDS, IoKind.RECEIVES),
        drawing=diagram.overview(facts.routines, titled),
        graph=htmlsafe_json_dumps(diagram.graph(facts.routines, titled)),
        legacy=[listings.highlighted(listings.legacy_tokens(line, describer)) for line in lines],
        python=listings.python_lines(mask(shown_code)),
        origins=origins,
        twins=twins,
        coverage=run.coverage if run else {},
        timeline=run and timeline.timeline(run.recorded, titled),
    )
    return text, entry


def index_page(entries: Sequence[Entry]) -> str:
    return _filled(
        "index", str, entries=sorted(entries, key=lambda entry: (-entry.weight, entry.source))
    )


def _findings(subject: Subject, facts: Facts, masked: list[str]) -> Iterator[Finding]:
    if run := subject.run:
        yield from (Finding(0, "died", "", cause) for cause in filter(None, [run.died]))
        yield from (Finding(0, "failed", "", failure) for failure in run.failures)
    dead = set()
    for found in subject.diagnostics:
        line = found.line and subject.program.files.line_at(found.file, found.line)
        kinds = {
            "A": "assumption",
            "E": "error",
            "W": "dead" if found.code == "W204" else "warning",
        }
        dead |= {line} if found.code == "W204" else set()
        yield Finding(
            line, kinds.get(found.code[0], "note"), found.code, found.message, found.advice
        )
    for number, (text, shown) in enumerate(zip(subject.program.lines, masked, strict=False), 1):
        if shown.count(MASK) > text.count(MASK):
            advice = "The module has it too. A site file can give a host's password in its place."
            yield Finding(number, "password", "", "a password is in the source", advice)
    for routine in facts.routines:
        if not (routine.uses[IoKind.TRIGGER] or routine.callers or routine.line in dead):
            yield Finding(routine.line, "dead", "", f"nothing triggers or calls {routine.name}")


def _filled(template: str, mask: Callable[[str], str], **values: object) -> str:
    script = _own_file("code.js") + _own_file("flow.js") if template == "script" else Markup()
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        _templates()
        .get_template(f"{template}.html.j2")
        .render(
            values, mask=mask, script=script, script_digest=digest, style=_own_file("style.css")
        )
    )


def _own_file(name: str) -> Markup:
    return Markup(files(__package__).joinpath("templates", name).read_text("utf-8"))


@cache
def _templates() -> Environment:
    @pass_context
    def masked(context: Mapping[str, Callable[[str], str]], value: object) -> object:
        """Whatever a template shows passes here, so that none can forget to hide a password."""
        return context["mask"](value) if type(value) is str else value

    made = Environment(
        loader=PackageLoader(str(__package__)),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=masked,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals |= {
        "IoKind": IoKind,
        "sizes": diagram,
        "plot": timeline,
        "generator": Markup(GENERATOR),
    }
    return made
