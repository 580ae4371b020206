"""One whole run: set the controller up from a scenario, run it, and report."""

import re
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runtime_lib.byte_text import as_shown, using_encoding
from runtime_lib.controller.base import Controller
from runtime_lib.input_files import InputError, telling_doubts
from runtime_lib.kernel.clock import SECOND, RealClock, microseconds
from runtime_lib.kernel.core import DEFAULT_START, Kernel
from runtime_lib.kernel.cpu_watchdog import Stuck, cpu_watchdog
from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.realtime import (
    Stopped,
    StopSignals,
    follow_wall_clock,
    wall_time,
)
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.kernel.steering import SteeredClock
from runtime_lib.kernel.trace import TRACE_FORMAT, Record
from runtime_lib.runner.output_streams import Console, OutputStreams
from runtime_lib.runner.progress import showing_progress
from runtime_lib.runner.runnable import Runnable, set_up
from runtime_lib.runner.summary import RunResult, Tally

if TYPE_CHECKING:
    from runtime_lib.runner.live.monitor import Monitor
    from runtime_lib.site.installation import Installation

DEFAULT_DURATION = 60.0
_REAL_STEP = SECOND // 4


@dataclass(frozen=True)
class RunOptions:
    duration: float | None = None
    start: datetime | None = None
    scenario: Path | None = None
    trace: Path | None = None
    state: Path | None = None
    config: Path | None = None
    realtime: bool = False
    web: tuple[str, int] | None = None
    """Where the live page and the controller's own listen. It implies `realtime`."""
    site: Path | None = None
    """So does this."""
    shadow: bool = False
    report: Path | None = None
    """Of a shadow run."""
    prepare: Callable[[Controller], object] = bool
    """It gets the controller before the scenario does."""


def run_program(
    runnable: Runnable, options: RunOptions, console: Console | None = None
) -> RunResult:
    with using_encoding(runnable.encoding):
        return _session(runnable, options, console)


def _session(runnable: Runnable, options: RunOptions, console: Console | None) -> RunResult:
    options = replace(options, realtime=True) if options.web or options.site else options
    scenario = Scenario.load(options.scenario) if options.scenario else Scenario()
    kernel = _kernel(options, scenario, in_utc=runnable.controller.keeps_utc)
    result = RunResult(warnings=kernel.warnings, is_real=options.realtime, is_shadow=options.shadow)
    signals = StopSignals(kernel.clock) if isinstance(kernel.clock, RealClock) else None
    site, end = _installation(options, kernel), _end(options, scenario)
    streams = OutputStreams(kernel, console, is_real=options.realtime, is_on_site=bool(site))
    # The trace file is opened only once the scenario is known to be good.
    opening: list[Record] = []
    monitor = None

    def watch(controller: Controller) -> None:
        nonlocal monitor
        options.prepare(controller)
        controller.allows_page_writes = not site or site.allows_page_writes
        kernel.trace.listeners += [opening.append, Tally(result)]
        kernel.trace.record("start", format=TRACE_FORMAT, time=kernel.date_time().isoformat())
        monitor = _monitor(controller, runnable, site) if options.web else None

    with signals.caught() if signals else nullcontext(), streams, ExitStack() as stack:
        given: dict[str, Any] = {
            "config": options.config,
            "state": options.state,
            "links": site and site.links,
        }
        stack.enter_context(telling_doubts(lambda doubt: kernel.warn(str(doubt))))
        controller, checks = stack.enter_context(
            set_up(runnable, scenario, kernel, prepare=watch, **given)
        )
        if site:
            site.install(controller, runnable.code, end)
        del kernel.trace.listeners[0]
        for listener in streams.listeners(result.trace, options.trace):
            for record in opening:
                listener(record)
            kernel.trace.listeners.append(listener)
        kernel.changed.clear()
        if options.web and monitor:
            from runtime_lib.runner.web_server import served

            stack.enter_context(served(controller, monitor, options.web))
        if site:  # They unwind in reverse, so the safe values wait for nothing but the script.
            stack.callback(site.shut_down)
            stack.callback(controller.stop)
        if signals:
            stack.callback(setattr, signals, "is_stopping", True)

        def is_serving() -> bool:
            return bool(options.web or (site and site.has_work))

        def has_died() -> bool:
            """Under emulation a dead eWON stays up, as its pages do. A plant must be made safe."""
            return bool((site or controller.errors_are_final) and controller.fatal_error)

        patience = 0 if site else scenario.watchdog * runnable.slowness  # A site has its own.
        is_watched = console and not options.realtime
        with showing_progress(partial(_simulated, kernel, end)) if is_watched else nullcontext():
            _run(controller, runnable, end, patience, is_serving, has_died, result)

    checks.fail_unreached()
    result.passed, result.unmet = checks.passed, len(checks.failures)
    result.failures = checks.failures + (site.failures if site else [])
    result.changed = [name for name in kernel.changed if name in result.points]
    result.notes = controller.notes() + (site.notes if site else [])
    if site:
        result.notes += site.save_report([*result.failures, *filter(None, [result.died])])
    # A plant has been controlled all the same. Any other run has failed at what it was for.
    (result.notes if site else result.failures).extend(streams.losses())
    result.points = {
        name: as_shown(value) if isinstance(value, str) and runnable.encoding else value
        for name, value in result.points.items()
    }
    result.output = as_shown(
        "".join(record["text"] for record in result.trace if record["kind"] == "print")
    )
    return result


def _simulated(kernel: Kernel, end: int) -> str:
    done, whole = (spell_duration(moment // SECOND) for moment in (kernel.clock.now(), end))
    return f"Simulated {done} of {whole}"


def _kernel(options: RunOptions, scenario: Scenario, *, in_utc: bool) -> Kernel:
    start = options.start or scenario.start
    if not options.realtime:
        return Kernel(None, start or DEFAULT_START, scenario.tick)
    if options.web and not options.site:
        return Kernel(SteeredClock(), start or wall_time(in_utc=in_utc), scenario.tick)
    kernel = Kernel(RealClock(), start or wall_time(in_utc=in_utc), scenario.tick)
    follow_wall_clock(kernel, in_utc=in_utc)
    return kernel


def _installation(options: RunOptions, kernel: Kernel) -> "Installation | None":
    if options.report and not options.shadow:
        raise InputError("--report", "only a run with --shadow writes one")
    if not options.site:
        if options.shadow:
            raise InputError("--shadow", "it needs a site, given with --site")
        return None
    from runtime_lib.site.file import Site
    from runtime_lib.site.installation import Installation

    return Installation(Site(options.site), kernel, is_shadow=options.shadow, report=options.report)


def _monitor(controller: Controller, runnable: Runnable, site: "Installation | None") -> "Monitor":
    from runtime_lib.runner.live.monitor import Monitor

    titled = re.search(r'(?m)^(?:""")?Converted from (.*) \(', runnable.code)
    title = titled[1] if titled else runnable.program.__name__
    may_write = not site or site.allows_writes
    return Monitor(controller, title, may_write=may_write, shadow=site.shadow if site else None)


def _end(options: RunOptions, scenario: Scenario) -> int:
    for duration in (options.duration, scenario.duration):
        if duration is not None:
            return microseconds(duration)
    return 2**62 if options.realtime else microseconds(DEFAULT_DURATION)


def _run(
    controller: Controller,
    runnable: Runnable,
    end: int,
    patience: float,
    is_serving: Callable[[], bool],
    has_died: Callable[[], bool],
    result: RunResult,
) -> None:
    clock = controller.kernel.clock
    try:
        with cpu_watchdog(clock, patience):
            controller.start(runnable.program)
            if isinstance(clock, RealClock):
                _follow_real_time(controller, end, is_serving, has_died)
            else:
                _simulate(controller, end)
        is_over = not (controller.kernel.scheduler.has_work() or controller.awaits_events())
        result.died = controller.died if has_died() or is_over else None
    except Stopped:
        pass
    except (InputError, BrokenPipeError):
        raise
    except (Exception, Stuck) as error:  # noqa: BLE001 - an edited module may raise anything
        place, cause = controller.locate(error), f"{type(error).__name__}: {error}"
        if isinstance(error, Stuck):
            cause = str(error)
        result.died = f"{place}{': ' if place else ''}{cause}"
    result.seconds = min(clock.now(), end) / SECOND


def _simulate(controller: Controller, end: int) -> None:
    scheduler = controller.kernel.scheduler
    scheduler.run_due(end)
    if scheduler.next_due() is not None or controller.awaits_events():
        scheduler.run_until(end)


def _follow_real_time(
    controller: Controller, end: int, is_serving: Callable[[], bool], has_died: Callable[[], bool]
) -> None:
    """A program that has died ends the run, so that no output stays as it was left."""
    clock, scheduler = controller.kernel.clock, controller.kernel.scheduler
    while True:
        scheduler.run_until(min(clock.now() + _REAL_STEP, end))
        if clock.now() >= end or has_died():
            return
        if not (scheduler.has_work() or controller.awaits_events() or is_serving()):
            return
