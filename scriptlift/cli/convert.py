"""`scriptlift convert`: turn scripts into Python modules."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from runtime_lib.runner.command import PATH, config_option
from scriptlift.cli.options import (
    expose_option,
    refusals,
    source_options,
    sources_argument,
    target_option,
    tell,
    warn_of_other_dialects,
)
from scriptlift.driver.source_options import SECRETS, VAL_MODES, SourceOptions
from transpile.diagnostics import Code


def _show_ir(step: str, program: Any) -> None:
    from transpile.ir.printer import print_program

    tell(f"== after {step}\n{print_program(program)}")


@click.command()
@sources_argument
@click.option(
    "-o",
    "--output",
    metavar="FILE.py|FOLDER|-",
    help="Where the Python goes. Default: beside each source.",
)
@target_option
@click.option(
    "--force",
    is_flag=True,
    help="Replace a file that you have edited, or that scriptlift did not write.",
)
@expose_option
@click.option(
    "--names",
    type=PATH,
    metavar="F.toml",
    help='A file with your own Python names, in lines such as OldName = "new_name".',
)
@click.option(
    "--secrets",
    type=click.Choice(SECRETS),
    default="source",
    help="With env, the module reads its passwords from environment variables.",
)
@click.option(
    "--val",
    type=click.Choice(VAL_MODES),
    default="expression",
    help="eWON: with number, VAL reads only numbers and not expressions.",
)
@click.option("--starter-site", is_flag=True, help="Also write NAME.site.toml, listing each link.")
@click.option(
    "--show-ir",
    "after_pass",
    is_flag=True,
    callback=lambda _, __, wanted: _show_ir if wanted else None,
    help="Print the compiler's intermediate form after each pass, on standard error.",
)
@source_options
@config_option
def convert(
    sources: Sequence[Path],
    output: str | None,
    force: bool,
    starter_site: bool,
    names: Path | None,
    **options: Any,
) -> None:
    """Convert scripts, or all the scripts in folders, to Python."""
    from scriptlift.driver import batch
    from scriptlift.driver.rename_table import read_renames

    if output == "-" and (starter_site or options["for_cython"]):
        raise click.UsageError("these options make several files, so -o needs a file or a folder")
    with refusals():
        renames = read_renames(names) if names else {}
    scripts, reading = batch.find_scripts(sources, tell), SourceOptions(renames=renames, **options)
    is_file = output is not None and output.lower().endswith(".py") and not os.path.isdir(output)
    if output and (output == "-" or is_file):
        if len(scripts) > 1:
            raise click.UsageError(f"{len(scripts)} scripts need a folder after -o, not {output}")
        jobs = [
            batch.Job(path, reading, Path(output) if is_file else None, force) for path in scripts
        ]
    else:
        jobs = batch.plan_outputs(scripts, Path(output) if output else None, reading, force)
    reports = batch.run_jobs(jobs, batch.convert_job, "Converting")
    warn_of_other_dialects([report.dialect for report in reports])
    for report in reports:
        tell(report.text())
        if report.output:
            tell(f"{report.source} -> {report.output}")
            if starter_site:
                from scriptlift.starters.starter_files import StarterFiles

                with refusals():
                    tell(StarterFiles(Path(report.source), reading).site(report.output))
        elif report.code:
            click.echo(report.code.encode(), nl=False)
        elif starter_site and any(
            found.code == Code.NOT_WRITTEN.id for found in report.diagnostics
        ):
            tell("To keep the module as it is, write the site file with scriptlift init.")
    if reading.config and any(report.output for report in reports):
        tell(f"A module does not contain {reading.config}. Give --config to run and bundle it too.")
    if len(reports) > 1:
        tell(f"Converted {sum(report.ok for report in reports)} of {len(reports)} scripts.")
    sys.exit(0 if all(report.ok for report in reports) else 1)
