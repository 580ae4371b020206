"""`verify --replay`: choose the outputs, replay the log, and weigh what that has shown."""

import re
from collections.abc import Iterable
from pathlib import Path

from runtime_lib.byte_text import as_shown, using_encoding
from runtime_lib.input_files import InputError, telling_doubts
from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.scenario import Scenario
from scriptlift.history.log_files import read_log
from scriptlift.verification.log_columns import LogColumns
from scriptlift.verification.log_replay import Replay, Tolerances
from scriptlift.verification.pairing import Pairing
from scriptlift.verification.result import Verification
from scriptlift.verification.selection import Selection, names
from transpile.analysis.plant_io import IoKind, is_certain

_REPLACE_WORDS = "replace such words by their numbers"


def replay(
    pairing: Pairing,
    log_file: Path,
    scenario: Path | None,
    selection: Selection,
    within: Tolerances,
    date_order: str | None = None,
) -> Verification:
    result, module = Verification(str(log_file), pairing.module_title), pairing.module
    # A module may be in UTF-8 for the sake of one letter, which says nothing about the log.
    code_page = None if module.encoding == "utf-8" else module.encoding
    with telling_doubts(lambda doubt: result.notes.append(str(doubt))), using_encoding(code_page):
        log = read_log(log_file, module.folder, pairing.config, result.notes.append, date_order)
    given = Scenario.load(scenario) if scenario else Scenario()
    columns = LogColumns(module, pairing.config, given)
    log = columns.matched(log, log_file, result.notes.append)

    def replayed(outputs: Iterable[str]) -> Replay:
        return Replay(module, pairing.config, given, log, set(outputs))

    in_log = list(dict.fromkeys(entry.point for entry in log))
    for option, patterns in (("--output", selection.outputs), ("--ignore", selection.ignored)):
        for pattern in patterns:
            if not any(names(pattern, name) for name in in_log):
                raise InputError(option, f"the log has no value of {pattern}")
    chosen = [name for name in in_log if any(names(one, name) for one in selection.outputs)]
    # With all of the log fed in, the program shows what it writes by names that it works out.
    written = pairing.facts.users_of(IoKind.WRITES)
    run = replayed(chosen or {*written, *replayed(()).written, *columns.derived})
    for name, (entry, _) in run.refused.items():
        is_wanted = not any(names(one, name) for one in selection.ignored)
        if isinstance(entry.value, str) and is_wanted and name not in columns.unmatched:
            cause = f"{name} is {as_shown(entry.value)!r} at {entry.time}, but it holds numbers"
            raise InputError(log_file, f"{cause}; {_REPLACE_WORDS}, or give --ignore {name}")
    ignored = [name for name in run.logged if any(names(one, name) for one in selection.ignored)]
    logged = {name: signal for name, signal in run.logged.items() if name not in ignored}
    if not logged:
        cause = "the log has none of the points that the program writes"
        if unmatched := _listed(list(columns.unmatched.values())):
            cause += f". These columns match no point: {unmatched}. Rename them after their points"
            cause += f", such as {_listed(list(written), 3)}" * bool(written)
        else:
            cause += "; name the outputs with --output"
        raise InputError(log_file, "--ignore leaves no output to compare" if ignored else cause)
    for name, signal in logged.items():
        words = [value for value in signal.values if isinstance(value, str)]
        if words and not run.writes_text(name):
            cause = f"{name} is {words[0]!r} here, but the program gives it numbers"
            raise InputError(log_file, f"{cause}; {_REPLACE_WORDS}")
    result.scenarios, result.seconds = 1, (log[-1].time - log[0].time).total_seconds()
    result.records = sum(len(signal.times) for signal in logged.values())
    result.mismatches = [found for found in run.mismatches(within) if found.point in logged]
    result.failures = ([run.died] if run.died else []) + run.failures
    moving = {name: signal for name, signal in logged.items() if signal.spread}
    steady = [name for name in logged if name not in moving]
    if moving and not result.mismatches:
        if all(signal.spread <= within.value_for(signal) for signal in moving.values()):
            result.failures.append("no output changes in the log by more than --tolerance")
        elif within.seconds >= result.seconds:
            result.failures.append("--within is as long as the log, so any timing would pass")
    for change, is_contradicted in () if result.mismatches else run.unconfirmed(within):
        if change.point in logged:
            said = f"the log ends too soon to confirm the last change of {change}"
            if is_contradicted:
                result.failures.append(f"{said}. Add a later row to the log, or remove its last")
            else:
                result.notes.append(f"WARNING: {said}")
    present = {name.lower() for name in (*run.names, *run.names.values())}
    present |= {_of_any_device(name) for name in present}

    def unlogged(points: Iterable[str]) -> list[str]:
        return [name for name in points if is_certain(name) and name.lower() not in present]

    uncompared = {name.lower() for name in unlogged([*written, *run.written])}
    for heading, (meant, point) in columns.likely.items():
        is_wanted = not (chosen or any(names(one, heading) for one in selection.ignored))
        if is_wanted and point.lower() in uncompared:
            result.failures.append(
                f"the column {heading} seems to be the output {meant}, and was not compared. "
                f'Rename the column, or give --ignore "{heading}"'
            )
    read = pairing.facts.users_of(IoKind.READS) if result.mismatches else ()
    listings = {
        "WARNING: these columns match no point that the program names": list(
            columns.unmatched.values()
        ),
        "Inputs": [
            name for name in run.names if not (run.is_output(name) or name in columns.unmatched)
        ],
        "Outputs": list(logged),
        "Outputs that never change in the log, and so prove little": steady,
        "Outputs that are logged at intervals, and compared only at those times": [
            name for name, signal in logged.items() if signal.is_sampled
        ],
        "Outputs that are not in the log, and were not compared": unlogged(sorted(run.written)),
        "Inputs that are not in the log, which may explain the difference": unlogged(
            name for name in read if name not in run.written
        ),
        "Ignored": ignored,
        "WARNING: these columns are left out": [
            f"{name} ({why})"
            for name, (_, why) in run.refused.items()
            if name not in columns.unmatched
        ],
    }
    result.notes += [f"{title}: {_listed(found)}" for title, found in listings.items() if found]
    result.notes.append(
        f"Tolerances: {spell_duration(within.seconds)}, and {within.value:g} in value"
    )
    return result


def _of_any_device(name: str) -> str:
    """A WMPro's device type calls its value DEV.Temp, where a log has DEV[2].Temp."""
    return re.sub(r"\[\d+\]\.", ".", name)


def _listed(found: list[str], most: int = 12) -> str:
    return ", ".join(found[:most]) + (f" and {len(found) - most} more" if found[most:] else "")
