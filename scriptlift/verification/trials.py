"""Run one scenario on the interpreter, and then on the module until their traces diverge."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from runtime_lib.controller.base import Controller
from runtime_lib.controller.input_hints import InputHints
from runtime_lib.input_files import InputError
from runtime_lib.kernel.clock import SECOND, microseconds
from runtime_lib.kernel.core import DEFAULT_START, Kernel
from runtime_lib.kernel.cpu_watchdog import Stuck, cpu_watchdog
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.scenario import DEFAULT_WATCHDOG, Step
from runtime_lib.kernel.scheduler import Action, Phase
from runtime_lib.kernel.trace import Record
from runtime_lib.runner.runnable import Runnable, set_up
from scriptlift.verification.coverage import Coverage, Exhausted, Observer, Pair, Site
from scriptlift.verification.plans import Plan
from scriptlift.verification.selection import Selection

_LOOKS = 32
_LEAST_PATIENCE, _PATIENCE_FACTOR = 0.5, 10


class Diverged(BaseException):
    """Ends a run of the module at its first other record."""


@dataclass
class Trial:
    """The records and the coverage of one plan's run in the interpreter."""

    plan: Plan
    records: list[Record] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """For each record, the line that has caused it."""
    reach: Coverage = field(default_factory=Coverage)
    pairs: dict[Site, dict[Pair, None]] = field(default_factory=dict)
    reached_at: dict[int, float] = field(default_factory=dict)
    """For each line, the time at which it first ran."""
    first_points: dict[str, Value] = field(default_factory=dict)
    points: dict[str, Value] = field(default_factory=dict)
    keys: frozenset[str] = frozenset()
    """Those that this controller takes in a step."""
    work: int = 0
    seconds: float = 0
    """Of the processor."""
    settled_at: float = 0
    """The time by which it had reached nearly all the lines that it did."""
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    """The words of the script's errors, by line and code."""
    has_died: bool = False
    refused: list[object] = field(default_factory=list)
    """The values of the steps that the controller has refused."""
    is_matched: bool = False
    """The module is known to give the same records."""
    web_fields: list[str] = field(default_factory=list)
    """Those that the script has read."""

    @property
    def accepted_plan(self) -> Plan:
        """The plan without the steps that the controller has refused, at which `run` would stop."""
        refused = {id(value) for value in self.refused}
        return replace(
            self.plan,
            steps=tuple(step for step in self.plan.steps if id(step.value) not in refused),
        )

    def cut(self, duration: float) -> None:
        self.plan = self.plan.until(duration)
        self.records = [record for record in self.records if record["t"] <= duration]


Drive = Callable[[Controller, Trial], object]


@dataclass(frozen=True)
class Divergence:
    """The first records that differ. A side that has done nothing more has None."""

    trial: Trial
    position: int
    found: Record | None

    @property
    def wanted(self) -> Record | None:
        return next(iter(self.trial.records[self.position :]), None)

    @property
    def time(self) -> float:
        return min(float(record["t"]) for record in (self.wanted, self.found) if record)


@dataclass(frozen=True)
class TrialRunner:
    reference: Runnable
    observer: Observer
    config: Path | None
    selection: Selection

    def trial(self, plan: Plan, allowance: float = math.inf, drive: Drive | None = None) -> Trial:
        """Run a plan in the interpreter. Past its allowance of work, the plan is cut short.

        `drive` lets the time pass, if that is to be more than a wait for the plan's end.
        """
        made, observer, began = Trial(plan), self.observer, time.process_time()
        observer.begin(allowance)

        def note(controller: Controller, record: Record) -> None:
            made.records.append(record)
            variable = str(record.get("point")).partition("[")[0]
            made.lines.append(observer.changed_at.get(variable, observer.line))
            if record["kind"] == "error":
                made.errors.setdefault((observer.line, record["code"]), controller.last_error_text)

        def work(controller: Controller) -> int:
            # Records count too, since one timer may log hundreds of tags.
            return observer.work + controller.kernel.scheduler.served + len(made.records)

        def look(controller: Controller) -> None:
            if work(controller) > allowance:
                raise Exhausted

        with self._controller(self.reference, plan, made.refused) as controller:
            scheduler, observer.now = controller.kernel.scheduler, controller.kernel.clock.now
            scheduler.in_background(max(plan.duration / _LOOKS, 0.1), partial(look, controller))
            scheduler.at(0, lambda: made.first_points.update(_values(controller)), Phase.INPUT)
            made.keys = frozenset(controller.scenario_steps())
            controller.kernel.trace.listeners.append(partial(note, controller))
            with self._guarded(self.reference, controller, self._patience):
                try:
                    _start(self.reference, controller)
                    if drive:
                        drive(controller, made)
                    else:
                        scheduler.run_until(microseconds(plan.duration))
                except Exhausted:
                    made.cut(math.ceil(controller.kernel.clock.now() / 1000 - 1) / 1000)
            made.points, made.work = _values(controller), work(controller)
            made.has_died = controller.fatal_error is not None
            made.web_fields = list(controller.asked_fields)
        # What lies beyond a cut is not compared, so it must not count as reached.
        made.reach.add(observer.reach(microseconds(made.plan.duration)))
        made.reached_at = {line: moment / SECOND for line, moment in observer.lines.items()}
        made.pairs, times = observer.pairs, sorted(made.reached_at.values())
        made.settled_at = times[len(times) * 9 // 10] if times else 0
        made.seconds = time.process_time() - began
        return made

    def hints(self, plan: Plan) -> InputHints:
        """Ask the controller for its hints in a separate run, which adds no coverage."""
        self.observer.begin(math.inf)
        with self._controller(self.reference, plan, []) as controller:
            with self._guarded(self.reference, controller, self._patience):
                _start(self.reference, controller)
                controller.advance(0)
            hookup = controller.hookup()
            copies = {one.name for one in controller.points() if hookup.source_of(one.name)}
            return replace(controller.input_hints(), overwritten=copies)

    def divergence(
        self, module: Runnable, trial: Trial, on_divergence: Callable[[], object] = bool
    ) -> Divergence | None:
        keeps, records = self.selection.keeps, trial.records
        positions = (at for at, record in enumerate(records) if keeps(record))
        position = next(positions, len(records))
        found: list[Record] = []

        def compare(record: Record) -> None:
            nonlocal position
            if not keeps(record):
                return
            if position == len(records) or not _is_same(record, records[position]):
                found.append(record)
                on_divergence()
                raise Diverged
            position = next(positions, len(records))

        patience = max(_LEAST_PATIENCE, _PATIENCE_FACTOR * trial.seconds)
        with suppress(Diverged), self._controller(module, trial.plan, []) as controller:
            controller.kernel.trace.listeners.append(compare)
            self.selection.hasten_added_messages(controller, records)
            with self._guarded(module, controller, patience):
                _start(module, controller)
                controller.kernel.scheduler.run_until(microseconds(trial.plan.duration))
        is_alike = position == len(records) and not found
        return None if is_alike else Divergence(trial, position, next(iter(found), None))

    @property
    def _patience(self) -> float:
        return DEFAULT_WATCHDOG * self.reference.slowness

    @contextmanager
    def _controller(
        self, runnable: Runnable, plan: Plan, refused: list[object]
    ) -> Iterator[Controller]:
        scenario = plan.scenario()
        kernel = Kernel(None, scenario.start or DEFAULT_START, scenario.tick)
        kernel.warn = kernel.announce = bool
        made = set_up(
            runnable,
            scenario,
            kernel,
            adapt_step=lambda step: partial(lenient, step, refused),
            config=self.config,
        )
        with made as (controller, _):
            yield controller

    @staticmethod
    @contextmanager
    def _guarded(runnable: Runnable, controller: Controller, patience: float) -> Iterator[None]:
        """Turn a crash into the trace's last record."""
        kernel = controller.kernel
        try:
            with cpu_watchdog(kernel.clock, patience):
                yield
        except (Exception, Stuck) as error:  # noqa: BLE001 - an edited module may raise anything
            cause = f"{type(error).__name__}: {error}"
            kernel.trace.record("crash", cause=cause, place=runnable.locate(error))
        finally:
            kernel.trace.listeners.clear()


def _start(runnable: Runnable, controller: Controller) -> None:
    controller.start(runnable.program)
    for name, value in sorted(controller.declarations().items()):
        controller.kernel.trace.record("declaration", name=name, value=value)


def _values(controller: Controller) -> dict[str, Value]:
    return {point.name: point.value for point in controller.points()}


def lenient(step: Step, refused: list[object], given: Field) -> Action:
    """Ignore a generated step that the controller refuses, such as text for a register."""
    action = step(given)

    def attempt() -> None:
        try:
            action()
        except InputError:
            refused.append(given.value)

    return attempt


def _is_same(one: Record, other: Record) -> bool:
    if one == other or one["kind"] == other["kind"] == "crash":
        return True
    return repr(one) == repr(other)  # NaN is not equal to itself.
