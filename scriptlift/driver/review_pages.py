"""Produce the pages of `review`: compile each script, run any scenario, and write its HTML."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from runtime_lib.byte_text import using_encoding
from runtime_lib.controller.link_survey import LinkSurvey
from runtime_lib.input_files import InputError, reason
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.runner.session import RunOptions, run_program
from scriptlift.driver import batch
from scriptlift.driver.atomic_write import write_atomically
from scriptlift.driver.deep_stack import deep_stack
from scriptlift.driver.deployment import switched_on
from scriptlift.driver.loading import from_code
from scriptlift.driver.output_files import module_name
from scriptlift.driver.pipeline import compile_file, with_error
from scriptlift.driver.report import Report
from scriptlift.driver.source_options import SourceOptions
from scriptlift.verification.pairing import Pairing
from targets.review.pages import GENERATOR, Entry, Run, Subject, index_page, script_page
from targets.review.timeline import Recorded
from transpile.diagnostics import Code
from transpile.registry import DIALECTS, files_of, program_of

_INDEX = "index.html"


@dataclass(frozen=True)
class _Job:
    source: Path
    title: str
    page: str
    """Within the folder."""
    folder: Path
    reading: SourceOptions
    scenario: Path | None
    force: bool
    has_index: bool


def write_reviews(
    sources: Sequence[Path],
    folder: Path,
    reading: SourceOptions,
    scenario: Path | None,
    force: bool,
    tell: Callable[[str], object] = bool,
) -> tuple[list[Report], Path | None]:
    """Write the pages, and return the reports and the page to open first. Raises InputError."""
    scripts = batch.make_paths_unique(batch.find_scripts(sources, tell))
    has_index = len(scripts) > 1 or any(map(os.path.isdir, sources))
    scenarios = {path: scenario and _scenario_for(path, scenario) for path in scripts}
    if scenario and not any(scenarios.values()):
        raise InputError(scenario, "there is no such file, here or beside a script")
    jobs = [
        _Job(
            path,
            name.as_posix(),
            f"{name.as_posix()}.html",
            folder,
            reading,
            scenarios[path],
            force,
            has_index,
        )
        for path, name in scripts.items()
    ]
    made = batch.run_jobs(jobs, _review, "Reviewing")
    for _, entry in made:
        if entry.counts["died"] or entry.counts["failed"]:
            what = "the program died" if entry.counts["died"] else "an expectation failed"
            tell(f"warning: {entry.source}: {what} in its scenario. The page has the details")
    if has_index:
        _write(folder / _INDEX, index_page([entry for _, entry in made]), force)
    first_page = _INDEX if has_index else made[0][1].page
    return [report for report, _ in made], folder / first_page if first_page else None


def _scenario_for(source: Path, scenario: Path) -> Path | None:
    return next((path for path in (scenario, source.parent / scenario) if path.is_file()), None)


def _review(job: _Job) -> tuple[Report, Entry]:
    """Write one script's page. A script with errors gets one too, as far as it converts."""
    source, reading = program_of(job.source), replace(job.reading, keep_going=True)
    compiled = compile_file(source, reading, formatted=True)
    report = compiled.report
    if not job.reading.keep_going:
        found = tuple(replace(finding, excused=False) for finding in report.diagnostics)
        report = replace(report, diagnostics=found)
    try:
        if compiled.passed and report.code:
            with deep_stack():
                module = replace(
                    from_code(report.code, module_name(source), report.line_map),
                    folder=files_of(source),
                )
                subject = _subject(Pairing(source, compiled, module, None, reading), report, job)
                index = "../" * job.page.count("/") + _INDEX if job.has_index else ""
                with using_encoding(module.encoding):
                    text, entry = script_page(subject, job.title, job.page, index)
            _write(job.folder / job.page, text, job.force)
            return report, entry
    except InputError as error:
        report = with_error(report, Code.NOT_WRITTEN, str(error))
    errors = [finding.message for finding in report.diagnostics if finding.severity == "error"]
    return report, Entry(job.title, counts=Counter(error=len(errors)), headline=errors[0])


def _subject(pairing: Pairing, report: Report, job: _Job) -> Subject:
    module, program = pairing.module, pairing.compiled.passed
    assert program
    with switched_on(module, module.folder, pairing.config) as hookup:
        needs = [
            need
            for need in dict.fromkeys(hookup.needs(LinkSurvey(module.code)))
            if need.kind != "point"
        ]
        labels = {point.name: point.label for point in hookup.controller.points() if point.label}
    return Subject(
        program,
        DIALECTS[program.device.dialect].describer,
        module.code,
        module.line_map,
        module_name(pairing.source),
        report.diagnostics,
        [str(need).replace("; real if listed", "") for need in needs],
        labels,
        _run(pairing, job.scenario) if job.scenario else None,
    )


def _run(pairing: Pairing, scenario: Path) -> Run:
    result = run_program(pairing.module, RunOptions(scenario=scenario, config=pairing.config))
    outcome = [
        line
        for line in result.summary().split("\n")
        if line.startswith(("Exp", "FAILED", "The prog", "Script"))
    ]
    with pairing.search(Scenario.load(scenario), seed=0) as (_, search):
        trial = next(search.trials(0))
    recorded = Recorded(trial.plan.duration, trial.records, trial.first_points)
    coverage = search.possible.by_line(trial.reach)
    return Run(
        scenario.name, recorded, coverage, outcome, result.failures, result.died, result.passed
    )


def _write(path: Path, text: str, force: bool) -> None:
    try:
        if path.exists() and not (force or GENERATOR.encode() in path.read_bytes()[:200]):
            raise InputError(path, "it was not written by scriptlift; --force replaces it")
        write_atomically(path, [text.encode(errors="replace")])
    except OSError as error:
        raise InputError(path, f"cannot write the page: {reason(error)}") from None
