"""The command line of a run, shared by `scriptlift run` and `python converted.py`."""

import gc
import inspect
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import click

from runtime_lib.byte_text import encoding_named, using_encoding
from runtime_lib.controller.base import Controller
from runtime_lib.input_files import InputError
from runtime_lib.kernel.fields import parse_address, parse_date_time, parse_duration
from runtime_lib.runner.output_streams import Console
from runtime_lib.runner.progress import without_progress
from runtime_lib.runner.runnable import Runnable, runnable_of
from runtime_lib.runner.session import RunOptions, run_program

F = TypeVar("F", bound=Callable[..., Any])

_MOST_MEMORY = 2**31

PATH = click.Path(path_type=Path, readable=False)

config_option = click.option(
    "--config",
    type=PATH,
    metavar="FILE",
    help="The device's configuration or tag list. Default: those beside the program.",
)


def _use_encoding(context: click.Context, _: object, name: str | None) -> None:
    context.with_resource(using_encoding(name))


encoding_option = click.option(
    "--encoding",
    type=encoding_named,
    metavar="NAME",
    expose_value=False,
    callback=_use_encoding,
    help="The encoding of the device's text, such as cp1250, cp1251 or shift_jis. "
    "Default: Windows-1252. Files in UTF-8 or UTF-16 are recognised anyway.",
)

_RUN_OPTIONS = (
    click.option(
        "--for",
        "duration",
        type=parse_duration,
        metavar="TIME",
        help="How long to run, such as 30s or 10m. Default: the scenario's duration, or 1m.",
    ),
    click.option(
        "--start",
        type=parse_date_time,
        metavar="DATE",
        help="The controller's date and time at the start, such as 2026-01-05T08:00:00.",
    ),
    click.option(
        "--scenario",
        type=PATH,
        metavar="F.toml",
        help="A scenario: the inputs, the peers' answers and what is expected.",
    ),
    click.option(
        "--trace", type=PATH, metavar="F.jsonl", help="Record everything that happens in this file."
    ),
    click.option(
        "--state",
        type=PATH,
        metavar="FOLDER",
        help="Keep retained values, files and history in this folder from run to run.",
    ),
    click.option("--realtime", is_flag=True, help="Follow the real clock, until stopped."),
    click.option(
        "--web",
        type=parse_address,
        metavar="[HOST:]PORT",
        help="Serve the live page and the controller's own pages. Default host: 127.0.0.1.",
    ),
    click.option(
        "--site",
        type=PATH,
        metavar="F.toml",
        help="Use the real devices and servers that this site file names.",
    ),
    click.option(
        "--shadow", is_flag=True, help="With --site: write and send nothing, and compare outputs."
    ),
    click.option(
        "--report",
        type=PATH,
        metavar="F.html",
        help="With --shadow: the report's new file. Default: one beside the site file.",
    ),
    config_option,
)


def run_options(command: F) -> F:
    for option in reversed(_RUN_OPTIONS):
        command = option(command)
    return command


def run_and_exit(runnable: Runnable, options: RunOptions) -> NoReturn:
    """Run with the script's output on standard output, and all else on standard error."""
    if options.shadow and not options.site:
        raise click.UsageError("--shadow needs --site")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    gc.freeze()  # Neither the run's collections nor the exit need walk all that is imported.

    def tell(message: str) -> None:
        if not options.site:  # There each line has been flushed, and a failure is no error.
            sys.stdout.flush()
        with nullcontext() if options.site else without_progress():
            click.echo(message, err=True)

    try:
        with _within_memory():
            result = run_program(runnable, options, Console(sys.stdout, tell))
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(1)
    with _despite_lost_text() if options.site else nullcontext():
        gap = "\n" if sys.stdout.isatty() else ""  # The script's last line may be open.
        tell(gap + result.summary())
    sys.exit(0 if result.ok else 1)


@contextmanager
def _despite_lost_text() -> Iterator[None]:
    """Python would end with status 120 if its own last flush of a stream failed."""
    with suppress(OSError):
        yield
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _within_memory() -> Iterator[None]:
    """A script that grows without end then gets an error, before the machine is brought down."""
    if sys.platform != "linux":
        yield
        return
    import resource

    soft, hard = before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(
        resource.RLIMIT_DATA, (min(limit for limit in (soft, _MOST_MEMORY) if limit > 0), hard)
    )
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


@contextmanager
def _refusal_ends_run() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(1)


def _compiled(runnable: Runnable, module: Path) -> Runnable:
    from runtime_lib.runner.extension_loader import installed_build, with_build

    with _refusal_ends_run():
        return with_build(runnable, installed_build(module, runnable.code), module.name)


def run_module(controller: type[Controller], program: Callable[[Any], object]) -> None:
    with _refusal_ends_run():
        runnable = runnable_of(controller, program)

    @click.command(help="Run this converted program against emulated or real hardware.")
    @click.option("--target", type=click.Choice(["python", "cython"]), default="python")
    @run_options
    @encoding_option
    def command(target: str, **options: Any) -> None:
        chosen = (
            _compiled(runnable, Path(inspect.getfile(program))) if target == "cython" else runnable
        )
        run_and_exit(chosen, RunOptions(**options))

    command()
