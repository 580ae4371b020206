"""Shrink a scenario on which script and module differ, and find the line on each side."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from types import FrameType
from typing import Any

from runtime_lib.byte_text import using_encoding
from runtime_lib.controller.source_map import Locator
from runtime_lib.kernel.trace import Record
from runtime_lib.masking import MASK, is_secret_name, masked
from runtime_lib.runner.runnable import Runnable
from runtime_lib.runner.summary import spell_record
from scriptlift.verification.plans import Plan
from scriptlift.verification.trials import Divergence, TrialRunner
from transpile.ir.program import Program

_MOST_TRIES = 300


@dataclass(frozen=True)
class Side:
    record: Record | None
    """What it has done, or None if it has done nothing more."""
    place: str
    line: str
    encoding: str | None = None
    mask: Callable[[str], str] = str
    """Hides the script's passwords, since reports end up in logs."""

    def __str__(self) -> str:
        where = f"\n    {self.place}: {self.line}" if self.place else ""
        record = self.record
        if record and "value" in record and is_secret_name(str(record.get("name", ""))):
            record = record | {"value": MASK}
        with using_encoding(self.encoding):
            return masked(self.mask((spell_record(record) if record else "nothing") + where))


@dataclass(frozen=True)
class Difference:
    time: float
    script: Side
    module: Side
    scenario: str
    """The text of the smallest that shows it."""


def explained(
    runner: TrialRunner,
    program: Program,
    module: Runnable,
    divergence: Divergence,
    mask: Callable[[str], str],
) -> Difference:
    divergence = _shrunk(runner, module, divergence)
    wanted, found, trial = divergence.wanted, divergence.found, divergence.trial
    is_declared = any(record and record["kind"] == "declaration" for record in (wanted, found))
    line = trial.lines[divergence.position] if wanted else 0
    assert isinstance(module.locate, Locator)
    executed, origins = _lines_run(runner, module, divergence), module.locate.places
    name, within = program.files.place(line)
    twins = [
        number for number, place in origins.items() if place == (name or program.source, within)
    ]
    if found and found["kind"] != "crash" and wanted and wanted.get("point") == found.get("point"):
        executed += [number for number in executed if number in twins and "point" in found]
    own = executed[-1] if executed and found else min(twins, default=0)
    if not wanted and own in origins:
        line = program.files.line_at(*origins[own])
    if is_declared:
        line = own = 0
    sides = (
        Side(
            wanted,
            program.place(line) * bool(line),
            program.lines[line - 1].strip(),
            program.encoding,
            mask,
        ),
        Side(
            found,
            module.locate.name_line(own) * bool(own),
            _line_of(module.code, own),
            module.encoding,
            mask,
        ),
    )
    return Difference(divergence.time, *sides, trial.plan.text())


def _line_of(code: str, number: int) -> str:
    return code.split("\n")[number - 1].strip()


def _lines_run(runner: TrialRunner, module: Runnable, divergence: Divergence) -> list[int]:
    """Return the module's lines that ran before the divergence, ordered by their last run."""
    locator, lines, before = module.locate, dict[int, None](), sys.gettrace()
    assert isinstance(locator, Locator)

    def follow(frame: FrameType, event: str, _: object) -> Callable[..., Any] | None:
        if not locator.is_its_file(frame.f_code.co_filename):
            return None
        if event == "line":
            lines.pop(frame.f_lineno, None)
            lines[frame.f_lineno] = None
        return follow

    sys.settrace(follow)
    try:
        runner.divergence(module, divergence.trial, lambda: sys.settrace(None))
    finally:
        sys.settrace(before)
    return list(lines)


def _shrunk(runner: TrialRunner, module: Runnable, divergence: Divergence) -> Divergence:
    """Any difference will do, so the smaller plan may show another than the first."""
    is_slow = divergence.found is not None and "Stuck" in str(divergence.found.get("cause"))
    tries = 8 if is_slow else _MOST_TRIES
    while tries > 0:
        for plan in islice(_smaller(divergence), tries):
            tries -= 1
            trial = runner.trial(plan, 4 * divergence.trial.work + 1000)
            if plan.duration == trial.plan.duration and (found := runner.divergence(module, trial)):
                divergence = found
                break
        else:
            break
    return divergence


def _smaller(divergence: Divergence) -> Iterator[Plan]:
    plan = divergence.trial.plan
    last = max(float(record["t"]) for record in (divergence.wanted, divergence.found) if record)
    yield from (plan.until(end) for end in (divergence.time, last) if end < plan.duration)
    yield from (replace(plan, steps=steps) for steps in _without_some(plan.steps))
    yield from (replace(plan, replies=replies) for replies in _without_some(plan.replies))
    for key in plan.settings:
        yield replace(plan, settings={k: value for k, value in plan.settings.items() if k != key})
    for position, step in enumerate(plan.steps):
        before = plan.steps[:position]
        for time in (
            0,
            max((other.time for other in plan.steps if other.time < step.time), default=0) + 1,
        ):
            if time < step.time:
                moved = step._replace(time=time)
                yield replace(plan, steps=(*before, moved, *plan.steps[position + 1 :]))


def _without_some(items: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    size = len(items)
    while size:
        yield from (items[:at] + items[at + size :] for at in range(0, len(items), size))
        size //= 2
