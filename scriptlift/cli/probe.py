"""`scriptlift probe`: let a real device say which of the assumptions hold."""

import sys
from pathlib import Path
from typing import Any

import click

from runtime_lib.input_files import InputError
from runtime_lib.runner.command import PATH, config_option, encoding_option
from scriptlift.cli.options import module_option, refusals, refuse_options, tell
from scriptlift.driver.atomic_write import write_new
from scriptlift.driver.source_options import SourceOptions
from transpile.registry import DIALECTS


@click.command()
@click.argument("dialect", type=click.Choice(list(DIALECTS), case_sensitive=False))
@click.argument("source", type=PATH, required=False)
@click.option(
    "-o", "--output", type=PATH, metavar="FILE", help="Write the script to this new file."
)
@click.option("--answers", type=PATH, metavar="FILE", help="What the device has printed.")
@module_option
@config_option
@encoding_option
def probe(
    dialect: str, source: Path | None, output: Path | None, answers: Path | None, **how: Any
) -> None:
    """Test the assumptions on your own device, with a harmless script.

    With --answers, SOURCE is your program, whose affected lines are then named.
    """
    from scriptlift.driver.loading import checked
    from scriptlift.verification.probe_answers import findings_in, summary

    if bool(output) == bool(answers) or (output and source):
        raise click.UsageError(
            "give -o FILE to write the probe script, or --answers FILE to check its answers"
        )
    if not source:
        refuse_options("without your program", *how)
    with refusals():
        if output:
            write_new(output, DIALECTS[dialect].probe_script.text(), newline="\r\n")
            tell(f"Wrote {output}. Its first lines say how to run it on the device.")
            return
        assert answers
        findings = findings_in(answers, DIALECTS[dialect])
        program = checked(source, SourceOptions(keep_going=True, **how)).report if source else None
        if program and program.dialect != dialect:
            raise InputError(
                program.source, f"it is a program for {program.dialect}, not {dialect}"
            )
        click.echo("\n".join(summary(findings, DIALECTS[dialect], program)))
    sys.exit(0 if all(finding.holds for finding in findings) else 1)
