"""A program on an emulated controller, for a test to drive step by step."""

from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from runtime_lib.byte_text import as_shown, chosen_encoding
from runtime_lib.controller.base import FilePath
from runtime_lib.input_files import InputError
from runtime_lib.kernel.core import DEFAULT_START, Kernel
from runtime_lib.kernel.cpu_watchdog import Stuck, cpu_watchdog
from runtime_lib.kernel.fields import Field, parse_date_time, parse_duration
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.record_kinds import unknown_in
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.kernel.trace import Record
from runtime_lib.runner.runnable import set_up
from scriptlift.driver.loading import from_class, load
from scriptlift.driver.source_options import SourceOptions


class Emulation:
    """Further keywords are a scenario's top-level keys, such as `initial` and `reply`."""

    def __init__(
        self,
        program: FilePath | type,
        *,
        config: FilePath | None = None,
        state: FilePath | None = None,
        start: datetime | str = DEFAULT_START,
        allow_errors: bool = False,
        **settings: Any,
    ) -> None:
        self._scenario = scenario = Scenario.of(Field(settings, "emulate"))
        self._allows_errors, self._errors_told = allow_errors, 0
        self.trace: list[Record] = []
        start = parse_date_time(start) if isinstance(start, str) else start
        self._kernel = kernel = Kernel(None, start, scenario.tick)
        kernel.trace.listeners.append(self.trace.append)
        with ExitStack() as stack:
            if isinstance(program, type):
                runnable = from_class(program)
            else:
                reading = SourceOptions(config=Path(config) if config else None)
                runnable = stack.enter_context(load(Path(program), "python", reading))
            made = set_up(runnable, scenario, kernel, config=config, state=state)
            self.controller, self._checks = stack.enter_context(made)
            self.controller.start(runnable.program)
            self.close = stack.pop_all().close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getitem__(self, point: str) -> Value:
        value = self.controller.point(point).value
        return as_shown(value) if isinstance(value, str) and chosen_encoding() else value

    def __setitem__(self, point: str, value: Value) -> None:
        self.controller.set_point(point, self._held(value))

    @property
    def program(self) -> Any:
        """The instance of the converted class. A restart makes a new one."""
        return self.controller.program

    @property
    def output(self) -> str:
        return as_shown("".join(record["text"] for record in self.records("print")))

    def records(self, kind: str, **fields: object) -> list[Record]:
        """Return the trace's records so far that are of this kind and have these values."""
        if fault := unknown_in(kind, fields):
            raise InputError("records", fault)
        wanted = {"kind": kind, **self._held(fields)}
        return [
            record for record in self.trace if all(record.get(key) == wanted[key] for key in wanted)
        ]

    def do(self, **steps: Any) -> None:
        """Carry out the steps of a scenario's [[at]] table now, such as `down="mail"`."""
        offered = self.controller.scenario_steps()
        for key, given in Field(self._held(steps), "do").table(offered).items():
            offered[key](given)()

    def advance(self, time: float | str = 0) -> None:
        """Run for so many seconds, or for a time such as "10m". A script's error fails the test."""
        __tracebackhide__ = True
        controller, seconds = (
            self.controller,
            parse_duration(time) if isinstance(time, str) else time,
        )
        try:
            with cpu_watchdog(self._kernel.clock, self._scenario.watchdog):
                controller.advance(seconds)
        except Stuck as error:
            raise AssertionError(f"{controller.locate(error)}: {error}") from None
        told, self._errors_told = self._errors_told, len(self.records("error"))
        if self._errors_told > told and not self._allows_errors:
            said = [warning for warning in self._kernel.warnings if "error" in warning]
            cause = (
                controller.died or "; ".join(said) or f"error {self.records('error')[-1]['code']}"
            )
            raise AssertionError(f"{cause} (allow_errors=True lets this pass)")
        if self._checks.failures:
            raise AssertionError(self._checks.failures.pop(0))

    def _held(self, given: object) -> Any:
        return self.controller.as_its_own(Field(given, "emulate")).value
