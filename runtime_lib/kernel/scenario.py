"""Scenario files: what happens to a program, and what is expected of it.

This module owns the frame of the file. The controller and its peers contribute further keys.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from runtime_lib.kernel.clock import microseconds
from runtime_lib.kernel.core import DEFAULT_TICK, Kernel
from runtime_lib.kernel.expectations import Expectations
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.scenario_shapes import OwnShapes, scenario_shape, step_shape
from runtime_lib.kernel.scheduler import Action, Phase

SCENARIO_FORMAT = 1
DEFAULT_WATCHDOG = 10

Setting = Callable[[Field], object]
"""Takes a top-level key before the run starts."""

Step = Callable[[Field], Action]
"""Checks a key of an [[at]] table before the run starts, and gives what to do at its time."""


@dataclass
class Scenario:
    root: Field = field(default_factory=lambda: Field({}, "scenario"))
    duration: float | None = None
    start: datetime | None = None
    tick: float = DEFAULT_TICK
    watchdog: float = DEFAULT_WATCHDOG

    @classmethod
    def load(cls, path: Path) -> "Scenario":
        return cls.of(Field.load(path))

    @classmethod
    def of(cls, root: Field) -> "Scenario":
        scenario = cls(root)
        keys = scenario.root.table()
        if "format" in keys and keys["format"].integer() != SCENARIO_FORMAT:
            keys["format"].fail(f"this release reads scenario format {SCENARIO_FORMAT}")
        if "duration" in keys:
            scenario.duration = keys["duration"].duration()
        if "start" in keys:
            scenario.start = keys["start"].date_time()
        if "watchdog" in keys:
            scenario.watchdog = keys["watchdog"].duration()
        if "tick" in keys:
            scenario.tick = keys["tick"].duration()
            if scenario.tick < 0.001:
                keys["tick"].fail("the shortest tick is 1ms")
        return scenario

    def apply(
        self,
        kernel: Kernel,
        settings: Mapping[str, Setting],
        steps: Mapping[str, Step],
        checks: Expectations,
        own: OwnShapes,
    ) -> None:
        """Hand each setting to its owner and book every step."""
        keys = scenario_shape(own).keys(self.root)
        shape = step_shape(own)
        for key, setting in settings.items():
            if key in keys:
                setting(keys[key])
        for entry in keys["at"].each() if "at" in keys else ():
            step = shape.keys(entry)
            moment = microseconds(step.pop("time").duration())
            for key, value in step.items():
                if key in checks.steps:
                    kernel.scheduler.at(moment, checks.steps[key](value), Phase.CHECK)
                else:
                    kernel.scheduler.at(moment, steps[key](value), Phase.INPUT)
