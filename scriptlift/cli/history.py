"""`scriptlift history`: export recorded values as CSV or a graph."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import click

from runtime_lib.input_files import InputError, reason
from runtime_lib.kernel.fields import parse_date_time
from runtime_lib.runner.command import PATH, encoding_option
from scriptlift.cli.options import date_order_option, refusals
from scriptlift.driver.atomic_write import write_atomically


@click.command()
@click.argument("source", type=PATH, metavar="FILE|STATE_FOLDER")
@click.option(
    "--tags",
    "tag_list",
    type=PATH,
    metavar="FILE",
    help="The tag list, for the names. Default: the one beside FILE.",
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE.csv|FILE.png",
    help="Where to write. Default: CSV on standard output.",
)
@click.option(
    "--tag", "tags", multiple=True, metavar="NAME|ID", help="Only this tag. May be repeated."
)
@click.option(
    "--from", "first", type=parse_date_time, metavar="DATE", help="Only from this time on."
)
@click.option("--to", "last", type=parse_date_time, metavar="DATE", help="Only up to this second.")
@click.option(
    "--database",
    type=click.IntRange(min=1),
    metavar="N",
    help="Only this database of a WMPro. Default: all.",
)
@click.option("--alarms", "log", flag_value="alarms", help="Export the alarm history instead.")
@click.option("--events", "log", flag_value="events", help="Export the event log instead.")
@click.option(
    "--state",
    type=PATH,
    metavar="FOLDER",
    help="Load an eWON's records into this state folder, so that a run continues them.",
)
@click.option("--force", is_flag=True, help="Replace a file that this command has not written.")
@date_order_option
@encoding_option
def history(
    source: Path,
    tag_list: Path | None,
    output: Path | None,
    tags: tuple[str, ...],
    first: datetime | None,
    last: datetime | None,
    database: int | None,
    log: str | None,
    state: Path | None,
    force: bool,
    date_order: str | None,
) -> None:
    """Export recorded values as CSV or a graph.

    It reads the state folder of an eWON or a WMPro, and an eWON's own ircall.bin, inst_val or text
    export.
    """
    from scriptlift.history.event_logs import log_as_csv
    from scriptlift.history.recording import Recording, Selection, is_our_output

    is_printed = str(output) == "-" or not (output or state)
    if output and not is_printed and output.suffix.lower() not in (".csv", ".png"):
        raise click.UsageError(f"-o takes a .csv or a .png file, not {output}")
    if first and last and first > last:
        raise click.UsageError("--from is later than --to")
    is_graph = bool(output and output.suffix.lower() == ".png")
    if log and (is_graph or tags or tag_list or state or database):
        raise click.UsageError(f"--{log} writes CSV, and takes only --from, --to, -o and --force")

    def deliver(content: Iterable[bytes]) -> None:
        if is_printed:
            sys.stdout.buffer.writelines(content)
        elif output:
            _write(output, content, None if force else is_our_output)

    selection, warnings = Selection(tags, first, last), dict[str, None]()
    with refusals():
        if log:
            deliver(log_as_csv(source, log, first, last))
            return
        recording = Recording(source, tag_list, warnings.setdefault, database, date_order)
        with _progress_bar(is_shown=not (is_printed and sys.stdout.isatty())) as show:
            recording.on_progress = show
            deliver([recording.as_graph(selection)] if is_graph else recording.as_csv(selection))
            said = recording.load_into(state, selection) if state else ""
    for line in (*(f"warning: {warning}" for warning in warnings), *filter(None, [said])):
        click.echo(line, err=True)


def _write(
    path: Path, content: Iterable[bytes], may_replace: Callable[[bytes], bool] | None
) -> None:
    try:
        if may_replace and path.exists():
            with path.open("rb") as old:
                if (start := old.read(200)) and not may_replace(start):
                    raise InputError(path, "scriptlift did not write it; replace it with --force")
        write_atomically(path.resolve(), content)
    except OSError as error:
        raise InputError(path, f"cannot write the file: {reason(error)}") from None


@contextmanager
def _progress_bar(*, is_shown: bool) -> Iterator[Callable[[float], object]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    hidden = not (is_shown and console.is_terminal)
    with Progress(console=console, transient=True, redirect_stdout=False, disable=hidden) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda done: bar.update(task, completed=done)
