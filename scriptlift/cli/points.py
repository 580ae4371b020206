"""`scriptlift points`: read each point of a site once, and show what came of it."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from runtime_lib.kernel.trace import shortest
from runtime_lib.runner.command import PATH, config_option
from scriptlift.cli.options import refusals, source_options, tell, warn_of_source_options
from scriptlift.driver.report import printable
from scriptlift.driver.source_options import SourceOptions

if TYPE_CHECKING:
    from runtime_lib.site.commissioning import PointReading

_TITLES = ("Point", "Bus", "Address", "Raw", "Value", "Quality", "Cause")


@click.command()
@click.argument("program", type=PATH)
@click.option("--site", type=PATH, required=True, metavar="F.toml", help="The site file.")
@source_options
@config_option
def points(program: Path, site: Path, **how: Any) -> None:
    """Read every point of a site once. Nothing is written, and the program does not run."""
    from scriptlift.driver.deployment import points_of

    warn_of_source_options(program)
    with refusals():
        readings = points_of(program, site, SourceOptions(**how))
    if readings:
        click.echo("\n".join(_table(readings)))
    good = sum(reading.quality == "good" for reading in readings)
    faults = sum(reading.is_fault for reading in readings)
    counts = f"Points with a good value: {good}. Points without one: {faults}."
    tell(counts if good or faults else "error: no point could be read")
    sys.exit(0 if good and not faults else 1)


def _table(readings: Sequence["PointReading"]) -> Iterator[str]:
    rows = [_TITLES] + [
        (one.name, one.bus, one.address, _shown(one.raw), _shown(one.value), one.quality, one.cause)
        for one in readings
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield printable("  ".join(map(str.ljust, row, widths))).rstrip()


def _shown(number: float | None) -> str:
    if number is None:
        return ""
    brief = shortest(number)
    return str(brief) if isinstance(brief, int) else f"{brief:.10g}"
