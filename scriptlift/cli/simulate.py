"""`scriptlift simulate`: play a site's Modbus devices on this machine."""

import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from runtime_lib.input_files import missing_extra
from runtime_lib.kernel.fields import parse_duration
from runtime_lib.runner.command import PATH, config_option
from scriptlift.cli.options import refusals, refuse_options, source_options, tell
from scriptlift.driver.source_options import SourceOptions

_FIRST_PORT = 15020


@click.command()
@click.argument("site_file", type=PATH, metavar="SITE")
@click.option("--scenario", type=PATH, metavar="F.toml", help="What the devices do, and when.")
@click.option(
    "--old-controller",
    is_flag=True,
    help="For a shadow run: put each expected value into its register, and do not check it.",
)
@click.option(
    "--for",
    "duration",
    type=parse_duration,
    metavar="TIME",
    help="How long to run. Default: the scenario's duration, or until stopped.",
)
@click.option(
    "--program",
    type=PATH,
    metavar="FILE",
    help="The script or module, if it has Modbus addresses of its own.",
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="DESK.toml",
    help="Write a copy of SITE whose buses are on this machine, and simulate that.",
)
@click.option(
    "--port",
    type=click.IntRange(1, 65000),
    default=_FIRST_PORT,
    help=f"With -o: the first bus's port. Default: {_FIRST_PORT}.",
)
@source_options
@config_option
def simulate(site_file: Path, program: Path | None, output: Path | None, **given: Any) -> None:
    """Simulate a site's Modbus devices on this machine, for a rehearsal."""
    from runtime_lib.kernel.scenario import Scenario
    from runtime_lib.site.file import Site
    from scriptlift.driver.deployment import hooked_up
    from scriptlift.driver.report import printable

    how = {name: given.pop(name) for name in ("dialect", "config", "keep_going", "module")}
    if not program:
        refuse_options("without --program", *how)
    if not output:
        refuse_options("without -o", "port")
    if not given["scenario"]:
        refuse_options("without --scenario", "old_controller")
    with refusals(), ExitStack() as stack:
        if find_spec("pymodbus") is None:
            raise missing_extra("site", "simulate")
        from scriptlift.rehearsal.desk_site import write_desk_site
        from scriptlift.rehearsal.layout import Layout
        from scriptlift.rehearsal.playback import Playback

        site, hookup, needs = Site(site_file, needs_secrets=False), None, []
        if program:
            hookup, survey = stack.enter_context(hooked_up(program, site, SourceOptions(**how)))
            needs = list(dict.fromkeys(hookup.needs(survey)))
        if output:
            site = write_desk_site(site, output, given["port"], hookup, needs)
            tell(f"Wrote {output}. Give that to run or bundle.")
        scenario = Scenario.load(given["scenario"]) if given["scenario"] else Scenario()
        layout = Layout(site, hookup, needs)
        playback = Playback(
            layout,
            scenario,
            lambda line: tell(printable(line)),
            plays_outputs=given["old_controller"],
        )
        outcome = playback.run(given["duration"])
    tell(f"Requests answered: {outcome.requests}")
    if outcome.passed:
        tell(f"Expectations met: {outcome.passed}")
    for failure in outcome.failures:
        tell(printable(f"FAILED {failure}"))
    sys.exit(1 if outcome.failures else 0)
