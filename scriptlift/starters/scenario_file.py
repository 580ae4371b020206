"""A first scenario: it moves each input past its limits, and expects what the script then does."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from runtime_lib.kernel.clock import SECOND
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.record_kinds import MESSAGE_KINDS
from runtime_lib.kernel.trace import Record, shortest
from runtime_lib.masking import is_secret_name
from runtime_lib.site.starter import quoted, toml_key
from scriptlift.driver.deep_stack import deep_stack
from scriptlift.starters.first_look import FirstLook
from scriptlift.verification.input_model import tidied
from scriptlift.verification.pairing import Pairing
from scriptlift.verification.plans import Plan, Step
from scriptlift.verification.trials import Trial

_MOST_MOVED, _MOST_EXPECTED = 8, 4
_MAGNITUDES = (1, 10, 100, 1000, 10000)
"""For an input that the script scales or tests for 0, so that its limits are not known."""
_ERROR_CODES = 65535
"""A script that compares a register with this much is looking for an error."""
_PACES = ((600, 70, 65), (20, 7, 6), (0, 2, 1))
"""For a program that can idle so long: the seconds between steps, and from a step to its check."""
_OPENING = """\
# A first scenario for {name}. It moves each input, and reaches {reach}.
# Each expectation is only what the script did. Check it against what the plant must do.
"""

Move = tuple[str, float]


class FirstScenario(NamedTuple):
    text: str
    reach: str
    errors: list[str]
    """Those that the script has in it."""
    steady: list[str]
    """The points that the script writes, but never with another value than their first."""


def first_scenario(
    pairing: Pairing, look: FirstLook, inputs: Mapping[str, Value], bits: Collection[str]
) -> FirstScenario:
    _, period, wait = next(pace for pace in _PACES if look.idle.plan.duration >= pace[0])
    first = period * math.ceil(min(look.idle.settled_at, 10 * period) / period + 0.01)
    numbers = [name for name, value in inputs.items() if not isinstance(value, str)][:_MOST_MOVED]

    def played(moves: list[Move]) -> tuple[Plan, Trial, set[Move]]:
        """Also give the moves that have led to a new line or branch."""
        steps = [Step(first + n * period, "set", dict([move])) for n, move in enumerate(moves)]
        plan = Plan(first + max(len(steps), 1) * period, {"initial": inputs}, steps=tuple(steps))
        with deep_stack():
            runner = pairing.runner()
            trial = runner.trial(plan)
        moments = [*runner.observer.lines.values(), *runner.observer.arms.values()]
        turns = {(moment / SECOND - first) // period for moment in moments}
        return plan, trial, {move for n, move in enumerate(moves) if n in turns}

    known = {
        name: (1, 0) if name in bits else _around(look.inputs.limits[name]) for name in numbers
    }

    def moves_with(guesses: Callable[[str], Sequence[float]]) -> list[Move]:
        return [
            (name, value)
            for name in numbers
            for value in (
                *known[name],
                *guesses(name),
                *([tidied(float(inputs[name]))] if guesses(name) else []),
            )
        ]

    *_, useful = played(moves_with(lambda name: () if name in bits else _MAGNITUDES))

    def useful_guesses(name: str) -> list[float]:
        found: list[float] = [
            value for value in _MAGNITUDES if (name, value) in useful and value not in known[name]
        ]
        return found if found or known[name] else [tidied(float(inputs[name]) + 10)]

    plan, trial, _ = played(moves_with(useful_guesses))
    reach = f"{len(trial.reach.lines & look.lines)} of {len(look.lines)} lines"
    opening = _OPENING.format(name=quoted(pairing.source.name), reach=reach)
    lines = [opening, f'duration = "{plan.duration}s"']
    lines += ["\n[initial]", *_pairs(inputs)] if inputs else []
    for step in trial.accepted_plan.steps:
        lines += _entry(step.time, f"set = {_inline(step.value)}")
        if written := _written(trial.records, step.time, step.time + wait):
            lines += _entry(step.time + wait, f"expect = {_inline(written)}")
    last = _written(trial.records, 0, plan.duration)
    records = "".join(f"    {_inline(one)},\n" for one in _counted_records(trial.records))
    checks = [f"expect = {_inline(last)}"] if last else []
    lines += _entry(plan.duration, *checks, f"expect_trace = [\n{records}]")
    program = pairing.compiled.lowered
    assert program
    errors = [
        f"{program.place(line)}: error {code}: {text}"
        for (line, code), text in trial.errors.items()
    ]
    return FirstScenario("\n".join(lines) + "\n", reach, errors, _steady_outputs(trial))


def _steady_outputs(trial: Trial) -> list[str]:
    values: dict[str, set[Value]] = {}
    for record in (record for record in trial.records if record["kind"] == "write"):
        first = trial.first_points.get(record["point"], 0)
        values.setdefault(record["point"], {first}).add(record["value"])
    return [name for name, seen in values.items() if len(seen) == 1]


def _counted_records(records: list[Record]) -> Iterator[dict[str, Value]]:
    """A message that has failed must not meet an expectation that reads as if it had been sent."""
    for kind in (*MESSAGE_KINDS, "print", "log", "file", "error"):
        found = [record for record in records if record["kind"] == kind]
        failed = sum(not record.get("delivered", True) for record in found)
        if failed:
            yield {"kind": kind, "delivered": True, "count": len(found) - failed}
            yield {"kind": kind, "delivered": False, "count": failed}
        elif found or kind == "error":
            yield {"kind": kind, "count": len(found)}


def _around(limits: Counter[float]) -> tuple[float, ...]:
    """One value above the point's usual limits, and one below. A rare one is a coincidence."""
    usual = [limit for limit, count in limits.most_common(2) if count >= max(limits.total() / 5, 2)]
    usual = [limit for limit in usual if abs(limit) < _ERROR_CODES]
    if not usual:
        return ()
    low = math.ceil(min(usual)) - 1
    return math.floor(max(usual)) + 1, max(low, 0) if min(usual) >= 0 else low


def _written(records: list[Record], first: float, last: float) -> dict[str, Value]:
    """The last value of each point that the script has written within this time."""
    written: dict[str, Value] = {}
    for record in (record for record in records if first <= record["t"] <= last):
        if record["kind"] == "write" or (record["kind"] == "input" and record["point"] in written):
            written[record["point"]] = record["value"]
    plain = (
        (name, value)
        for name, value in written.items()
        if not isinstance(value, str) and math.isfinite(value) and not is_secret_name(name)
    )
    return dict(list(plain)[:_MOST_EXPECTED])


def _entry(time: float, *lines: str) -> list[str]:
    return ["\n[[at]]", f'time = "{time}s"', *lines]


def _inline(table: Mapping[str, Value]) -> str:
    return f"{{ {', '.join(_pairs(table))} }}"


def _pairs(table: Mapping[str, Value]) -> Iterator[str]:
    for name, value in table.items():
        spelled = quoted(value) if isinstance(value, str) else str(shortest(value)).lower()
        yield f"{toml_key(name)} = {spelled}"
