"""The command line. A command imports the compiler only when it runs, to keep the start short."""

import io
import sys

import click

from scriptlift.cli import (
    bundle,
    check,
    convert,
    history,
    init,
    points,
    probe,
    review,
    run,
    schema,
    simulate,
    verify,
)

_COMMANDS = (
    check.check,
    init.init,
    convert.convert,
    run.run,
    points.points,
    simulate.simulate,
    bundle.bundle,
    verify.verify,
    probe.probe,
    review.review,
    history.history,
    schema.schema,
)


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Wrap each description, where click would cut it."""
        rows = [(name, one.get_short_help_str(10**3)) for name, one in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


@click.group(
    cls=_Commands, commands=_COMMANDS, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="scriptlift")
def main() -> None:
    """Turn legacy controller scripts into readable Python, and run them."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
