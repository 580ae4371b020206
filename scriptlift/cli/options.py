"""The options and the error handling that several commands share."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

import scriptlift
from runtime_lib.input_files import InputError, telling_doubts
from runtime_lib.runner.command import PATH, encoding_option
from runtime_lib.runner.progress import without_progress
from scriptlift.driver.source_options import is_module, module_named
from transpile.registry import DIALECTS, by_extension

F = TypeVar("F", bound=Callable[..., Any])
_OF_ONE_DIALECT = {"dscript": ("module",), "ewon": ("expose", "val")}

sources_argument = click.argument(
    "sources", nargs=-1, required=True, type=PATH, metavar="SOURCE..."
)
module_option = click.option(
    "--module",
    type=module_named,
    metavar="BOARD",
    help="dScript: the board that the program is for. Default: dS2832.",
)


def source_options(command: F) -> F:
    dialect = click.option(
        "--dialect",
        type=click.Choice(list(DIALECTS), case_sensitive=False),
        help="The script's language. Default: found from its extension or its content.",
    )
    keep_going = click.option(
        "--keep-going",
        is_flag=True,
        help="Convert despite errors. A faulty statement then fails only if it runs.",
    )
    return dialect(module_option(keep_going(encoding_option(command))))


@contextmanager
def refusals() -> Iterator[None]:
    """Print a refusal without a traceback, and each doubt about a file once."""
    told = lru_cache(None)(lambda text: tell(f"warning: {text}"))
    try:
        with telling_doubts(lambda doubt: told(str(doubt))):
            yield
    except SystemExit:
        raise  # Before the next clause, which loads more.
    except (scriptlift.ConversionError, InputError) as error:
        tell(f"error: {error}" if isinstance(error, InputError) else str(error))
        sys.exit(1)


def refuse_options(when: str, *names: str) -> None:
    """For a check: an option that would be ignored is a wrong call, since the user counts on it."""
    for flag in _given(names):
        raise click.UsageError(f"{flag} has no effect {when}")


def warn_of_other_dialects(dialects: Collection[str | None]) -> None:
    """Warn of an option of one dialect, if every source is known to be of another."""
    for dialect, names in _OF_ONE_DIALECT.items():
        for flag in _given(names) if dialects and not {dialect, None} & set(dialects) else ():
            tell(f"warning: {flag} has no effect here, since it is only for the dialect {dialect}")


def warn_of_source_options(program: Path) -> None:
    """Warn of options for reading a script, if this is a module or of another dialect."""
    if not is_module(program):
        if not _given(["dialect"]):
            warn_of_other_dialects([dialect.name for dialect in by_extension(program.name)])
        return
    for flag in _given(["dialect", "module", "keep_going", "expose"]):
        tell(f"warning: {flag} has no effect on a module, which has been converted already")


def _given(names: Collection[str]) -> list[str]:
    context = click.get_current_context()
    return [
        option.opts[-1]
        for option in context.command.params
        if option.name in names
        and context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
    ]


def tell(message: str) -> None:
    if message:
        with without_progress():
            click.echo(message, err=True)


expose_option = click.option(
    "--expose", is_flag=True, help="eWON: let commands from web forms use any variable or label."
)

target_option = click.option(
    "--target",
    "for_cython",
    type=click.Choice(["python", "cython"]),
    default="python",
    callback=lambda _, __, target: target == "cython",
    help="With cython, also write the files that pip needs to compile the module.",
)
date_order_option = click.option(
    "--date-order",
    type=click.Choice(["dmy", "mdy"], case_sensitive=False),
    help="Whether a log's date such as 03/04/2026 has the day or the month first.",
)
scenario_option = click.option(
    "--scenario",
    type=PATH,
    metavar="F.toml",
    help="A scenario: the inputs, the peers' answers and what is expected.",
)
