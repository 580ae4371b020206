"""Compare a module's run with a trace file."""

import json
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path

from runtime_lib.input_files import InputError, read_text
from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.trace import Record, to_json
from runtime_lib.runner.session import RunOptions, run_program
from runtime_lib.runner.summary import spell_record
from scriptlift.driver.loading import from_module
from scriptlift.verification.selection import Selection


def first_difference(
    module: Path,
    scenario: Path,
    trace: Path,
    selection: Selection,
    config: Path | None = None,
    files: Path | None = None,
) -> str | None:
    """Describe how the run departs from the trace, if it does. Raises InputError."""
    runnable = from_module(module)
    runnable = replace(runnable, folder=files or runnable.folder)
    stored = _read(trace)
    hasten = partial(selection.hasten_added_messages, of_script=stored)
    result = run_program(runnable, RunOptions(scenario=scenario, config=config, prepare=hasten))
    ours = (json.loads(to_json(record)) for record in result.trace)
    pairs = zip_longest(filter(selection.keeps, stored), filter(selection.keeps, ours))
    ending = f"\nThe module died: {result.died}" if result.died else ""
    for wanted, found in pairs:
        if wanted != found:
            return f"{trace.name} has {_told(wanted)}\n{module.name} has {_told(found)}{ending}"
    if result.died and not any(record["kind"] == "error" for record in stored):
        return ending.strip()
    return "\n".join(result.failures) or None


def _read(trace: Path) -> list[Record]:
    records = []
    for number, line in enumerate(read_text(trace).split("\n"), 1):
        try:
            records += [json.loads(line)] if line.strip() else []
        except ValueError:
            raise InputError(f"{trace}:{number}", "this line is not a record of a trace") from None
    if not (
        records and all(isinstance(one, dict) and {"t", "kind"} <= one.keys() for one in records)
    ):
        raise InputError(trace, "this file is not a trace")
    return records


def _told(record: Record | None) -> str:
    return f"at {spell_duration(record['t'])}: {spell_record(record)}" if record else "nothing more"
