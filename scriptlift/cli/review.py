"""`scriptlift review`: write HTML pages that show each script beside its Python."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from runtime_lib.runner.command import PATH, config_option
from scriptlift.cli.options import (
    refusals,
    scenario_option,
    source_options,
    sources_argument,
    tell,
    warn_of_other_dialects,
)
from scriptlift.driver.source_options import SourceOptions


@click.command()
@sources_argument
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="FOLDER", help="The folder for the pages."
)
@scenario_option
@click.option("--force", is_flag=True, help="Replace pages that scriptlift has not written.")
@source_options
@config_option
def review(
    sources: Sequence[Path], output: Path, scenario: Path | None, force: bool, **reading: Any
) -> None:
    """Write HTML pages that show what each script does, beside its Python."""
    from scriptlift.driver.review_pages import write_reviews

    with refusals():
        reports, first_page = write_reviews(
            sources, output, SourceOptions(**reading), scenario, force, tell
        )
    warn_of_other_dialects([report.dialect for report in reports])
    for report in (report for report in reports if not report.ok):
        tell(report.text())
    tell(f"Open {first_page}" if first_page else "")
    sys.exit(0 if all(report.ok for report in reports) else 1)
