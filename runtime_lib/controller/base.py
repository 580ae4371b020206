"""The base of every emulated controller."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from runtime_lib.byte_text import chosen_encoding, in_device_encoding
from runtime_lib.control import ScriptError
from runtime_lib.controller.input_hints import InputHints
from runtime_lib.controller.panel import Panel
from runtime_lib.controller.source_map import Locate, innermost_script_line
from runtime_lib.io.links import Links
from runtime_lib.kernel.clock import microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Point, PointError, Quality, Value
from runtime_lib.kernel.scenario import Setting, Step
from runtime_lib.kernel.scenario_shapes import OwnShapes
from runtime_lib.kernel.scheduler import Action
from runtime_lib.kernel.state import State
from runtime_lib.web.replies import READ_ONLY, Refusal

if TYPE_CHECKING:
    from runtime_lib.controller.hookup import Hookup
    from runtime_lib.web.bridge import Bridge

P = TypeVar("P")
FilePath = str | PathLike[str]
Activity = tuple[str, str, int | None]
"""A name, a state, and the moment of its next turn."""


class Controller(ABC):
    """Runs one program. `folder` holds the device's files; `config` names its configuration."""

    entry_points: tuple[str, ...] = ("main",)
    """The methods at which a program begins. It needs at least one."""
    shapes: OwnShapes
    """The keys that it adds to a scenario. `scenario_settings` and `scenario_steps` take them."""
    errors_are_final = False
    """Whether an error that nothing handles ends the program, whatever else is going on."""
    keeps_utc = False
    """Whether its calendar is UTC on a real clock, and not the machine's local time."""
    strings_are_bytes = True
    """Whether its texts are bytes in the device's encoding. A WMPro's are only names."""
    home_page = "/index.htm"
    """It is empty if its web interface has no page for people."""
    allows_page_writes = True
    """Whether its own pages may change a value or run script text. A site can forbid that."""

    def __init__(
        self,
        *,
        folder: FilePath | None = None,
        config: FilePath | None = None,
        state: FilePath | None = None,
        kernel: Kernel | None = None,
        links: Links | None = None,
    ) -> None:
        self.kernel = kernel or Kernel()
        self.links = links or Links(self.kernel)
        self.program: Any = None
        self.died: str | None = None
        """The error that ended the program's last piece of work, if nothing handled it."""
        self.last_error_text = ""
        self.asked_fields: dict[str, None] = {}
        """The fields of a web form that the program has read."""
        self.locate: Locate = innermost_script_line
        self._make_program: Callable[[Any], Any] = lambda _: None
        self._folder = None if folder is None else Path(folder)
        self._config = None if config is None else Path(config)
        self.when_ready: list[Action] = []
        """To be done once, when the points exist and before any script code has run."""
        self._state = State(None if state is None else Path(state), self.kernel.health)
        try:
            self._build()
        except BaseException:
            self._state.close()
            raise

    def start(self, program: Callable[[Self], P]) -> P:
        """Switch the controller on. The program's first code runs at the next `advance`."""
        self._make_program = program
        self._boot()
        started: P = self.program
        return started

    def advance(self, seconds: float = 0) -> None:
        """Run all that falls due within this much time."""
        self.kernel.scheduler.run_until(self.kernel.clock.now() + microseconds(seconds))

    def pause(self) -> None:
        """Called once a pass by a loop that waits for something outside it."""
        self.kernel.pause()

    @abstractmethod
    def point(self, name: str) -> Point:
        """Find a point, or raise PointError."""

    @abstractmethod
    def set_point(self, name: str, value: Value) -> None:
        """Give a point a value from the plant, or raise PointError."""

    def points(self) -> list[Point]:
        """All that there are so far, with their present values."""
        return [self.point(point) for point in list(self.kernel.points)]

    def secret_points(self) -> Collection[str]:
        """Return the points that hold a password, whatever their names."""
        return ()

    @abstractmethod
    def activities(self) -> Iterable[Activity]:
        """Return its timers and threads, for the live page."""

    def panel(self) -> Panel:
        """Return what the live page needs to know of this kind of controller."""
        return Panel()

    def declarations(self) -> dict[str, object]:
        """What the program has declared that a trace does not show, such as a relay's number."""
        return {}

    def input_hints(self) -> InputHints:
        """This may run the program's code and change its state, so discard the controller after."""
        return InputHints()

    def set_quality(self, name: str, quality: Quality) -> None:
        point = self.point(name)
        point.quality = quality
        self.kernel.trace.record("quality", point=point.name, quality=quality.value)

    @abstractmethod
    def restart(self) -> None:
        """Cut the power and switch it on again."""

    @abstractmethod
    def stop(self) -> None:
        """Stop the program and close what it has open."""

    def close(self) -> None:
        """Switch the controller off for good, with all that it keeps written."""
        try:
            self.stop()
        finally:
            self._state.close()

    @abstractmethod
    def awaits_events(self) -> bool:
        """Whether something from outside could still make the program run."""

    @property
    def fatal_error(self) -> str | None:
        """The error after which nothing of the program can run any more, if there has been one."""
        return self.died if self.errors_are_final or not self._can_go_on() else None

    def _can_go_on(self) -> bool:
        return self.awaits_events()

    @abstractmethod
    def resumes(self, error: Exception) -> bool:
        """Report an error if the program has asked to carry on after it, and say whether it has."""

    @abstractmethod
    def error(self, code: int, message: str) -> ScriptError:
        """Make this controller's kind of error."""

    def trace_error(self, error: ScriptError) -> None:
        self.last_error_text = str(error)
        self.kernel.trace.record("error", code=error.code)

    def as_its_own(self, given: Field) -> Field:
        """Spell the texts of a scenario or a site file in the device's encoding."""

        def spelled(value: object) -> object:
            if isinstance(value, dict):
                return {key: spelled(item) for key, item in value.items()}
            if isinstance(value, list):
                return list(map(spelled, value))
            return in_device_encoding(value) if isinstance(value, str) else value

        is_needed = self.strings_are_bytes and chosen_encoding()
        return replace(given, value=spelled(given.value)) if is_needed else given

    def scenario_settings(self) -> dict[str, Setting]:
        return {**self.links.settings, "initial": lambda table: self._set_step(table)()}

    def scenario_steps(self) -> dict[str, Step]:
        return {
            "set": self._set_step,
            "quality": self._quality_step,
            "restart": lambda given: self.restart if given.flag() else lambda: None,
            **self.links.steps,
        }

    def notes(self) -> list[str]:
        """What the summary of a run should say about how the controller was set up."""
        return []

    @abstractmethod
    def hookup(self) -> "Hookup":
        """Return the adapter through which a real site reaches this controller."""

    def web_interface(self, bridge: "Bridge") -> Any:
        """The controller's own, as an ASGI application, if it has one."""
        return None

    def require_page_writes(self) -> None:
        """Raise Refusal unless its own pages may now change a value or run script text."""
        if not self.allows_page_writes:
            raise Refusal(403, READ_ONLY)
        if self.kernel.health.awaited_inputs:
            raise Refusal(503, "The script has not started, as it is waiting for its inputs.")

    @abstractmethod
    def _build(self) -> None:
        """Make the controller's parts."""

    @abstractmethod
    def _boot(self) -> None: ...

    def _get_ready(self) -> None:
        while self.when_ready:
            self.when_ready.pop(0)()

    def _set_step(self, table: Field) -> Action:
        return on_points(
            [(at, partial(self.set_point, name, at.point_value())) for name, at in _named(table)]
        )

    def _quality_step(self, table: Field) -> Action:
        return on_points(
            [
                (at, partial(self.set_quality, name, Quality(at.choice(list(Quality)))))
                for name, at in _named(table)
            ]
        )


def on_points(actions: list[tuple[Field, Action]]) -> Action:
    """Join a step's actions, so that a refused one is reported with its place in the scenario."""

    def run() -> None:
        for place, action in actions:
            try:
                action()
            except PointError as error:
                place.fail(str(error))

    return run


def _named(table: Field) -> list[tuple[str, Field]]:
    return list(table.table().items())
