"""`scriptlift verify`: compare a converted module with its script, or with a device's log."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from runtime_lib.input_files import InputError
from runtime_lib.kernel.fields import parse_duration
from runtime_lib.runner.command import PATH, config_option
from runtime_lib.runner.progress import showing_progress
from scriptlift.cli.options import (
    date_order_option,
    refusals,
    refuse_options,
    scenario_option,
    source_options,
    tell,
    warn_of_other_dialects,
)
from scriptlift.driver.atomic_write import write_new
from scriptlift.driver.source_options import DEFAULT_COUNT, DEFAULT_WITHIN, SourceOptions

if TYPE_CHECKING:
    from scriptlift.verification.pairing import Pairing
    from scriptlift.verification.result import Verification
    from scriptlift.verification.selection import Selection


@click.command()
@click.argument("source", type=PATH)
@scenario_option
@click.option(
    "--against",
    type=PATH,
    metavar="EDITED.py",
    help="The module to check. Default: the one beside SOURCE.",
)
@click.option("--fresh", is_flag=True, help="Check a new conversion, not the module beside SOURCE.")
@click.option(
    "--scenarios",
    "count",
    type=click.IntRange(0),
    default=DEFAULT_COUNT,
    help=f"How many scenarios to generate. Default: {DEFAULT_COUNT}.",
)
@click.option("--seed", type=int, default=0, help="Another seed gives other scenarios.")
@click.option(
    "--save",
    type=PATH,
    metavar="F.toml",
    help="Save the scenario that shows a difference to this new file.",
)
@click.option(
    "--min-coverage",
    type=click.FloatRange(0, 100),
    default=0,
    metavar="PERCENT",
    help="Fail unless the scenarios reach this share of the script's lines.",
)
@click.option(
    "--save-tests",
    type=PATH,
    metavar="FOLDER",
    help="Save enough scenarios for the same coverage as a pytest suite, in this new folder.",
)
@click.option(
    "--replay",
    type=PATH,
    metavar="LOG",
    help="Compare with the device's log: an ircall.bin, a CSV file or an .xlsx file.",
)
@click.option(
    "--within",
    type=parse_duration,
    default=f"{DEFAULT_WITHIN:g}s",
    metavar="TIME",
    help=f"With --replay: how early or late an output may be. Default: {DEFAULT_WITHIN:g}s.",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    default=0,
    help="With --replay: the largest allowed difference in an output's value.",
)
@click.option(
    "--output",
    "outputs",
    multiple=True,
    metavar="POINT",
    help="Compare only this point. It may be given more than once.",
)
@click.option(
    "--ignore",
    multiple=True,
    metavar="NAME",
    help="Leave out a point, or a kind of record such as mail. It may be given more than once.",
)
@date_order_option
@source_options
@config_option
def verify(source: Path, save: Path | None, **given: Any) -> None:
    """Show that the Python does what the script does, or what the device has logged."""
    from scriptlift.verification import log_comparison
    from scriptlift.verification.log_replay import Tolerances
    from scriptlift.verification.pairing import Pairing
    from scriptlift.verification.selection import Selection

    if given["replay"]:
        refuse_options("with --replay", "count", "seed", "save", "min_coverage", "save_tests")
    else:
        refuse_options("without --replay", "within", "tolerance", "date_order")
    if not given["count"]:
        refuse_options("with --scenarios 0", "seed")
    if given["against"]:
        refuse_options("with --against", "fresh")
    how = {name: given.pop(name) for name in ("dialect", "config", "keep_going", "module")}
    selection = Selection(given["outputs"], given["ignore"])
    with refusals():
        if save and save.exists():
            raise InputError(save, "this file already exists; choose another name")
        with showing_progress(lambda: "Converting"):
            pairing = Pairing.of(
                source, given["against"], SourceOptions(**how), fresh=given["fresh"]
            )
        warn_of_other_dialects([pairing.compiled.report.dialect])
        tell(pairing.compiled.report.text())
        if log := given["replay"]:
            within = Tolerances(given["within"], given["tolerance"])
            with showing_progress(lambda: "Replaying the log"):
                result = log_comparison.replay(
                    pairing, log, given["scenario"], selection, within, given["date_order"]
                )
        else:
            result = _compared(pairing, selection, given)
        click.echo(result.summary())
        if save and result.difference:
            write_new(save, result.difference.scenario)
    sys.exit(0 if result.ok else 1)


def _compared(pairing: "Pairing", selection: "Selection", given: dict[str, Any]) -> "Verification":
    from rich.console import Console
    from rich.progress import Progress

    from scriptlift.verification.comparison import Request, compare

    search = given["scenario"], given["count"], given["seed"]
    asked = Request(*search, selection, given["min_coverage"], given["save_tests"])
    console = Console(stderr=True)
    # It refreshes without a thread of its own, which a forked worker would copy.
    bar = Progress(
        console=console, transient=True, disable=not console.is_terminal, auto_refresh=False
    )
    with bar:
        task = bar.add_task("Verifying", total=asked.count)
        return compare(
            pairing,
            asked,
            lambda done: bar.update(task, completed=done, refresh=True),
            may_spawn=True,
        )
