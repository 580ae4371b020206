"""`scriptlift check`: report what is wrong with scripts, without writing anything."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from runtime_lib.runner.command import config_option
from scriptlift.cli.options import source_options, sources_argument, tell, warn_of_other_dialects
from scriptlift.driver.report import Report
from scriptlift.driver.source_options import SourceOptions
from transpile.diagnostics import Severity


@click.command()
@sources_argument
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "sarif"]),
    default="text",
    help="The form of the report. Default: text.",
)
@click.option(
    "--assumptions", is_flag=True, help="List each unconfirmed assumption with its lines."
)
@source_options
@config_option
def check(sources: Sequence[Path], form: str, assumptions: bool, **reading: Any) -> None:
    """Report the errors and warnings in scripts or folders."""
    from scriptlift.cli.report_formats import as_json, as_sarif
    from scriptlift.driver import batch

    jobs = [
        batch.Job(source, SourceOptions(**reading)) for source in batch.find_scripts(sources, tell)
    ]
    reports = batch.run_jobs(jobs, batch.check_job, "Checking")
    warn_of_other_dialects([report.dialect for report in reports])
    if form != "text":
        click.echo(as_json(reports) if form == "json" else as_sarif(reports))
    urgent_first = sorted(reports, key=lambda one: (one.ok, not one.count(Severity.WARNING)))
    for report in urgent_first if form == "text" else ():
        parts = (
            report.text(notes=assumptions),
            _verdict(report),
            "" if assumptions else _folded(report),
        )
        click.echo("\n".join(filter(None, parts)))
    sys.exit(0 if all(report.ok for report in reports) else 1)


def _verdict(report: Report) -> str:
    counts = [
        _counted(report.count(severity), severity)
        for severity in (Severity.ERROR, Severity.WARNING)
    ]
    if report.ok:
        counts.append(_counted(report.routines, "routine"))
    if report.dispatch_routines:
        counts.append(f"{report.dispatch_routines} with a dispatch loop")
    return f"{report.source}: {', '.join(counts)}"


def _folded(report: Report) -> str:
    count = len({finding.code for finding in report.diagnostics if finding.code.startswith("A")})
    relied_on = f"{_counted(count, 'assumption')} that no device has confirmed"
    return f"    It relies on {relied_on}. Add --assumptions for the details." * bool(count)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' if count != 1 else ''}"
