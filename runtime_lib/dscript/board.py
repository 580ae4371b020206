"""A dScript board as a whole: it makes what the program declares, and runs its threads."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from random import Random, SystemRandom
from typing import TYPE_CHECKING, Any

from runtime_lib.controller.base import Activity
from runtime_lib.controller.input_hints import InputHints
from runtime_lib.controller.panel import Panel
from runtime_lib.dscript import declarations as declared
from runtime_lib.dscript.aes import Aes
from runtime_lib.dscript.errors import TOO_DEEP, BoardError
from runtime_lib.dscript.models import DEFAULT_MODEL, MODELS
from runtime_lib.dscript.network import Network
from runtime_lib.dscript.panel import BoardPanel
from runtime_lib.dscript.ports import Port, Ports
from runtime_lib.dscript.rig import Rig
from runtime_lib.dscript.shapes import DEVICE, SHAPES
from runtime_lib.dscript.system import System
from runtime_lib.dscript.threads import Thread, Threads
from runtime_lib.dscript.variables import Variables
from runtime_lib.dscript.web.model import WebModel
from runtime_lib.input_files import InputError
from runtime_lib.kernel.clock import RealClock
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Point, PointError, Value
from runtime_lib.kernel.scenario import Setting
from runtime_lib.kernel.scheduler import Action, Event
from runtime_lib.masking import is_secret_name
from runtime_lib.runner.standalone import StandaloneController
from runtime_lib.suggestions import did_you_mean

if TYPE_CHECKING:
    from runtime_lib.controller.hookup import Hookup
    from runtime_lib.web.bridge import Bridge

_RESET_TIME = 0.1
_EQUATIONS = ("!R1", "R1|!R1", "T1", "R2", "D1", "{R1}")


class Board(StandaloneController):
    """An emulated Devantech board. Converted programs call it, and tests drive it."""

    errors_are_final = True
    keeps_utc = True

    shapes = SHAPES

    def _build(self) -> None:
        kernel = self.kernel
        self._threads = Threads(kernel)
        chance = SystemRandom() if isinstance(kernel.clock, RealClock) else Random(1)
        self.rig = Rig(kernel, self.links, self._threads, chance)
        if self.links.is_on_site:  # The PC has its network and its time already.
            self.rig.boot_time = self.rig.clock_sync = 0
        self.ports, self.variables = Ports(kernel), Variables(kernel, self._state)
        self.tcpip, self.aes = Network(self.rig, self.set_point), Aes(self.rig)
        self.constants: dict[str, int | str] = {}
        self.web = WebModel(self, self._config.parent if self._config else self._folder)
        self._attributes: dict[object, str] = {}
        self._members: dict[str, Any] = {}
        self._initial: list[Action] = []
        self._reset: Event | None = None
        self.ports.on_edge = self._on_edge
        self._threads.on_switch, self._threads.on_end = self._on_switch, self._on_end

    def start_thread(self, method: Callable[[], object]) -> None:
        trigger = getattr(method, "trigger", declared.Trigger())
        is_due = self._given(trigger.when) if trigger.when is not None else None
        self._threads.start(method, self.tcpip.has_packet if trigger.tcpip else is_due)

    def wait_for_starter(self) -> None:
        """Called before a thread's endless loop. The thread that started it runs on until it waits.

        A board runs the two side by side, so the loop does not see a start that is half done.
        """
        self._threads.wait_for_starter()

    def sleep(self, ms: int) -> None:
        self._threads.wait(max(ms, 0) / 1000)

    def pause(self) -> None:
        self._threads.pause()

    def share(self) -> None:
        """Called once a pass by a loop that does not wait, but is not known to end."""
        self._threads.share()

    def point(self, name: str) -> Point:
        if name in self.ports.named:
            return self.ports.point(name)
        if self.variables.knows(name):
            return self.variables.point(name)
        hint = did_you_mean(name, [*self.ports.named, *self.variables.declared])
        raise PointError(f"the program declares no port or global variable {name!r}{hint}")

    def points(self) -> list[Point]:
        return [*map(self.ports.point, self.ports.named), *self.variables.points()]

    def secret_points(self) -> set[str]:
        settings = (
            member for member in self._members.values() if isinstance(member, declared.Setting)
        )
        given = (
            value
            for setting in settings
            if is_secret_name(setting.name)
            for value in setting.values
        )
        return {variable.name for variable in given if isinstance(variable, declared.Variable)}

    def panel(self) -> Panel:
        return BoardPanel(self.ports, self.variables)

    def activities(self) -> Iterator[Activity]:
        return (thread.activity(self.kernel.clock.now()) for thread in self._threads.armed.values())

    def declarations(self) -> dict[str, object]:
        return declared.described(self._members.values())

    def input_hints(self) -> InputHints:
        return InputHints(texts=_EQUATIONS)

    def set_point(self, name: str, value: Value) -> None:
        before = self.point(name).value
        if name in self.ports.named:
            self.ports.named[name].feed(value)
        else:
            self.variables.feed(name, value)
            self._follow_extensions()
        self._threads.look()
        if value != before:
            self._threads.hasten()

    def restart(self) -> None:
        self._power_down()
        self._boot()

    def stop(self) -> None:
        self._threads.stop()
        self.variables.notice()
        self.variables.finish_flash()

    @property
    def is_restarting(self) -> bool:
        return self._reset is not None

    def awaits_events(self) -> bool:
        return any(not thread.trigger.is_constant for thread in self._threads.armed.values())

    def resumes(self, error: Exception) -> bool:
        return False

    def error(self, code: int, message: str) -> BoardError:
        return BoardError(code, message)

    def scenario_settings(self) -> dict[str, Setting]:
        def keep(table: Field) -> None:
            """The points exist only once the program has declared them."""
            self._initial.append(self._set_step(table))

        return super().scenario_settings() | {"device": self._set_up, "initial": keep}

    def hookup(self) -> "Hookup":
        from runtime_lib.dscript.hookup import BoardHookup

        return BoardHookup(self, self.ports, self.rig, self.web)

    def notes(self) -> list[str]:
        return [f"Module: {self.ports.model.name}"]

    def web_interface(self, bridge: "Bridge") -> Any:
        from runtime_lib.dscript.web.routes import board_interface

        return board_interface(self.web, bridge)

    def _boot(self) -> None:
        self.rig.booted_at, self.died, self._reset = self.kernel.clock.now(), None, None
        self.system = System(self.rig, self.ports, self.variables, self.tcpip, self._restart_soon)
        self.equations = self.system.equations
        self.program = program = self._make_program(self)
        # A compiled class keeps what its body declares in a class of its own.
        owners = reversed(getattr(program, "__declared__", type(program)).__mro__)
        members = self._members = {
            name: member for one in owners for name, member in vars(one).items()
        }
        self._declare(members)
        while self._initial:
            self._initial.pop()()
        self.variables.finish_flash()
        for attribute, member in members.items():
            if isinstance(member, declared.Part):
                setattr(
                    program, attribute, member.make(self.rig, *map(self._given, member.arguments))
                )
            elif isinstance(member, declared.PortName) and member.kind == "flexport":
                vars(program)[attribute].mode = self._given(member.mode)()
        self._follow_extensions()
        self.ports.settle()
        self._get_ready()
        self.tcpip.power_up()
        self._threads.arm(program.main)

    def _declare(self, members: dict[str, Any]) -> None:
        kinds = declared.Variable | declared.PortName
        self._attributes = {
            member: name for name, member in members.items() if isinstance(member, kinds)
        }
        variables = {
            name: member
            for name, member in members.items()
            if isinstance(member, declared.Variable)
        }
        self.variables.bind(self.program, variables)
        for member in members.values():
            if isinstance(member, declared.Setting):
                self.rig.settings[member.name] = list(map(self._given, member.values))
            elif isinstance(member, declared.Constant):
                self.constants[member.name] = member.value
        name = self.rig.setting("module", DEFAULT_MODEL.name)
        if name.lower() not in MODELS:
            raise InputError("the setting module", f"there is no board {name}")
        self.ports.model = MODELS[name.lower()]
        if "setdsxinputs" in self.rig.settings:
            self.ports.extension_input = lambda index: self.rig.setting("setdsxinputs")[index]
        for name, member in members.items():
            if isinstance(member, declared.PortName):
                vars(self.program)[name] = self.ports.declare(member)

    def _given(self, argument: object) -> declared.Given:
        if isinstance(argument, declared.PortName):
            return self.ports.find(argument.kind, argument.number).read
        if isinstance(argument, declared.Variable):
            return partial(getattr, self.program, self._attributes[argument])
        return lambda: argument

    def _on_switch(self) -> None:
        self.variables.notice()
        self._follow_extensions()
        self._threads.look()

    def _follow_extensions(self) -> None:
        if self.ports.extension_input:
            self.ports.follow_extensions(self.rig.setting("setdsxinputs").data)

    def _on_edge(self, port: Port) -> None:
        for thread in self._threads.armed.values():
            number = thread.trigger.rising if port.read() else thread.trigger.falling
            if number is not None and self.ports.input(number) is port:
                self._threads.fire(thread)

    def _on_end(self, thread: Thread, error: Exception | None) -> None:
        if thread.trigger.tcpip:
            self.tcpip.finish_packet()
        if isinstance(error, RecursionError):
            calls, error = error.__traceback__, BoardError(TOO_DEEP, "the calls nest too deeply")
            error.__traceback__ = calls
        if isinstance(error, BoardError):
            self.trace_error(error)
            place = self.locate(error)
            self.died = f"{place}{': ' if place else ''}{error}"
        elif error:
            raise error

    def _power_down(self) -> None:
        self.variables.notice()
        self.kernel.trace.record("restart")
        self._threads.stop()
        self.variables.finish_flash(is_lost=True)
        self.ports.release()
        self.links.streams.detach_all()
        if self._reset:
            self._reset.cancel()

    def _restart_soon(self) -> None:
        self._power_down()
        self._reset = self.kernel.scheduler.after(_RESET_TIME, self._boot)

    def _set_up(self, table: Field) -> None:
        given = DEVICE.keys(table)
        for key in given.keys() & {"boot_time", "clock_sync"}:
            setattr(self.rig, key, given[key].duration())
        if "mac" in given:
            digits = given["mac"].text().replace(":", "").replace("-", "")
            if not re.fullmatch("[0-9a-fA-F]{12}", digits):
                given["mac"].fail('expected six bytes, such as "02:00:00:00:00:01"')
            self.tcpip.mac_address = bytes.fromhex(digits)
        self.web.has_usb = "usb" in given and given["usb"].flag()
        if "aliases" in given:
            self.web.aliases = {key: at.text() for key, at in given["aliases"].table().items()}
