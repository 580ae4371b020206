"""`scriptlift run`: run a script or a module against emulated or real hardware."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from runtime_lib.runner.command import PATH, run_and_exit, run_options
from runtime_lib.runner.progress import showing_progress
from runtime_lib.runner.session import RunOptions
from scriptlift.cli.options import refusals, source_options, tell, warn_of_source_options
from scriptlift.driver.source_options import TARGETS, SourceOptions, is_module


@click.command()
@click.argument("program", type=PATH)
@click.option(
    "--target",
    type=click.Choice(TARGETS),
    default="python",
    help="Run it as Python (the default), compiled by Cython, or unconverted.",
)
@run_options
@source_options
def run(program: Path, target: str, **given: Any) -> None:
    """Run a script, or a converted .py, against emulated or real hardware."""
    from scriptlift.driver.loading import load

    reading = {name: given.pop(name) for name in ("dialect", "module", "keep_going")}
    options = RunOptions(**given)
    reading["expose"] = options.web is not None
    if is_module(program) and target == "interpreter":
        raise click.UsageError(f"--target {target} needs the script, not a converted module")
    warn_of_source_options(program)
    how = SourceOptions(config=options.config, **reading)
    with refusals(), ExitStack() as stack:
        with showing_progress(lambda: "Converting"):
            runnable = stack.enter_context(load(program, target, how, tell))
        run_and_exit(runnable, options)
