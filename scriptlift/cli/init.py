"""`scriptlift init`: write the files that a migration needs beside a script."""

from pathlib import Path
from typing import Any

import click

from runtime_lib.runner.command import PATH, config_option
from runtime_lib.runner.progress import showing_progress
from scriptlift.cli.options import refusals, source_options, tell, warn_of_source_options
from scriptlift.driver.source_options import SourceOptions


@click.command()
@click.argument("source", type=PATH)
@source_options
@config_option
def init(source: Path, **how: Any) -> None:
    """Write the starting files that are missing: a tag list, a scenario, tests and a site file."""
    from scriptlift.driver.report import printable
    from scriptlift.starters.starter_files import StarterFiles

    with refusals(), showing_progress(lambda: "Trying the script out"):
        files = StarterFiles(source, SourceOptions(**how))
        warn_of_source_options(source)
        for line in files.write_all():
            tell(printable(line))
