"""`scriptlift bundle`: make the folder that is copied to an edge PC."""

from pathlib import Path
from typing import Any

import click

from runtime_lib.kernel.fields import parse_address
from runtime_lib.runner.command import PATH, config_option
from runtime_lib.runner.progress import showing_progress
from scriptlift.cli.options import (
    expose_option,
    refusals,
    source_options,
    target_option,
    tell,
    warn_of_source_options,
)
from scriptlift.driver.source_options import SourceOptions


@click.command()
@click.argument("source", type=PATH)
@click.option("--site", type=PATH, required=True, metavar="F.toml", help="The site file.")
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="FOLDER", help="The folder for the bundle."
)
@click.option("--web", type=parse_address, metavar="[HOST:]PORT", help="Also serve the live page.")
@click.option("--force", is_flag=True, help="Replace an earlier bundle in that folder.")
@click.option("--no-start", is_flag=True, help="Do not test the bundle by a short emulated run.")
@target_option
@expose_option
@source_options
@config_option
def bundle(
    source: Path, site: Path, output: Path, web: tuple[str, int] | None, force: bool, **how: Any
) -> None:
    """Make a folder that runs a script, or a converted .py, on an edge PC."""
    from runtime_lib.io.real.hosts import Host
    from scriptlift.driver import deployment

    warn_of_source_options(source)
    how["expose"] |= web is not None
    starts = not how.pop("no_start")
    with refusals(), showing_progress(lambda: "Bundling"):
        address = Host(*web) if web else None
        reading = SourceOptions(**how)
        tell("\n".join(deployment.bundle(source, site, output, reading, address, force, starts)))
