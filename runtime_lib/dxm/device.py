"""The DXM as a whole: one script, its clock, its registers and its channels."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from runtime_lib.control import EndRequest
from runtime_lib.controller.base import Activity
from runtime_lib.controller.panel import Panel
from runtime_lib.dxm.arrays import printed
from runtime_lib.dxm.channels import Channels
from runtime_lib.dxm.configfile import load_configuration
from runtime_lib.dxm.error_texts import TEXTS
from runtime_lib.dxm.errors import (
    BAD_PARAMETER,
    BasicError,
    Code,
    ErrorTrap,
    as_basic_error,
    basic_error,
)
from runtime_lib.dxm.panel import DxmPanel
from runtime_lib.dxm.patterns import Patterns
from runtime_lib.dxm.random_numbers import RandomNumbers
from runtime_lib.dxm.registers import LOCAL, Registers
from runtime_lib.dxm.rules import Poller, start_pollers
from runtime_lib.dxm.schedule import Schedule
from runtime_lib.dxm.shapes import DEVICE, SHAPES
from runtime_lib.dxm.strict import StrictMaths
from runtime_lib.dxm.values import Real, Value, or_zero, to_long, undef
from runtime_lib.io.disk import Disk
from runtime_lib.io.messages import ServiceRequest
from runtime_lib.kernel.clock import microseconds
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Point
from runtime_lib.kernel.points import Value as PointValue
from runtime_lib.kernel.scenario import Setting
from runtime_lib.kernel.scheduler import Event, Task
from runtime_lib.runner.standalone import StandaloneController

if TYPE_CHECKING:
    from runtime_lib.controller.hookup import Hookup

DEEPEST_CALL = 5000
BUFFER = 40
API_ADDRESS, API_FIRMWARE, API_MAC_ADDRESS, API_MODEL, API_SERIAL_NUMBER = 16, 103, 112, 113, 114
API_FACTS = {
    API_ADDRESS: "192.168.0.1", 17: "255.255.255.0", 18: "0.0.0.0", 28: "1", API_FIRMWARE: "0.0",
    API_MAC_ADDRESS: "02:00:00:00:00:01", API_MODEL: "DXM", API_SERIAL_NUMBER: "000000",
}  # fmt: skip
API_PUSH, API_CLEAR_HTTP_LOG, API_TIME, API_RESTART = 6, 8, 102, 200
API_SERVICES = {API_PUSH: "push", API_CLEAR_HTTP_LOG: "clear-http-log"}
API_RESTARTS = {API_RESTART: 1, 212: 300}
"""How many seconds each takes."""

_NO_SUCH_API = "70001"


class Dxm(StandaloneController):
    """An emulated Banner DXM. Converted programs call it, and tests drive it."""

    errors_are_final = True

    shapes = SHAPES

    def _build(self) -> None:
        self.setup = load_configuration(self._folder, self._config)
        self.registers = Registers(
            self.links.peers, self.setup.names, self._state, self.setup.layout
        )
        card = Disk(None, self._state.subfolder("sd"), self.kernel.health)
        self.channels = Channels(self.links, card, self.setup.uart_line)
        self._facts = API_FACTS | self.setup.facts
        self._task: Task | None = None
        self._events: list[Event] = []
        self._pollers: list[Poller] = []
        self._schedule = Schedule(self.setup.events, self.registers, self.kernel)
        self._head_start = 0
        self._forget_script()

    def print(self, *items: Value) -> None:
        self.kernel.trace.record("print", text="".join(map(printed, items)))

    def now(self) -> int:
        """Seconds since the start. The counter behind it rolls over after about 50 days."""
        return self._milliseconds() // 1000

    def ticks(self) -> int:
        """Hundredths of a second since the start."""
        return self._milliseconds() // 10

    def sleep(self, seconds: Value) -> None:
        if or_zero(seconds) > 0:
            self.kernel.scheduler.sleep(min(max(or_zero(seconds), 0.001), 2**32))
            self.kernel.note_progress()

    def get_register(self, register: Value, server: Value = LOCAL, kind: Value = 0) -> int:
        """GETREG of what is not a local float register: the value, or an error above 65535."""
        return int(self.get_number(register, server, kind))

    def get_number(self, register: Value, server: Value = LOCAL, kind: Value = 0) -> float:
        """GETREG of any register."""
        self.kernel.note_poll()
        number, unit, how = to_long(register), to_long(server), to_long(kind)
        return self.registers.fetch(number, 1, unit, how) or self.registers.read(number, unit, how)

    def set_register(
        self, register: Value, value: Value, server: Value = LOCAL, kind: Value = 0
    ) -> int:
        number, unit, how = to_long(register), to_long(server), to_long(kind)
        outcome = self.registers.store(number, [value], unit, how)
        return self.registers.write(number, value, unit, how) if outcome is None else outcome

    def get_registers(
        self, first: Value, count: Value, server: Value = LOCAL, kind: Value = 0
    ) -> int:
        """MULTIGET: fills the input buffer, and gives its first value or an error."""
        self.kernel.note_poll()
        first, count, server, kind = map(to_long, (first, count, server, kind))
        if not 1 <= count <= BUFFER:
            return BAD_PARAMETER
        if problem := self.registers.fetch(first, count, server, kind):
            return problem
        values = [to_long(self.registers.read(first + n, server, kind)) for n in range(count)]
        if server != LOCAL and max(values) > 0xFFFF:
            return max(values)
        self._received[:count] = values
        return values[0]

    def set_registers(
        self, first: Value, count: Value, server: Value = LOCAL, kind: Value = 0
    ) -> int:
        """MULTISET: writes from the output buffer."""
        first, count, server, kind = map(to_long, (first, count, server, kind))
        if not 1 <= count <= BUFFER:
            return BAD_PARAMETER
        if (
            outcome := self.registers.store(first, self._to_send[:count], server, kind)
        ) is not None:
            return outcome
        return self.registers.problem(first + count - 1, server, kind) or max(
            self.registers.write(first + n, self._to_send[n], server, kind) for n in range(count)
        )

    def buffer_in(self, index: Value) -> int:
        """MBREGIN. A bad index gives 1."""
        return self._received[to_long(index)] if 0 <= to_long(index) < BUFFER else 1

    def buffer_out(self, index: Value, value: Value) -> int:
        """MBREGOUT."""
        if not 0 <= to_long(index) < BUFFER:
            return 1
        self._to_send[to_long(index)] = value
        return 0

    def api(self, command: Value) -> str:
        number = to_long(command)
        if number == API_TIME:
            self.kernel.note_poll()
            return f"{self.kernel.date_time():%Y-%m-%d %H:%M:%S}"
        if number in API_SERVICES:
            self.links.courier.send(ServiceRequest(API_SERVICES[number]), lambda _: None)
            return "0"
        if number in API_RESTARTS:
            self._power_down()
            self._events.append(self.kernel.scheduler.after(API_RESTARTS[number], self._power_up))
            raise EndRequest
        return self._facts.get(number, _NO_SUCH_API)

    def random(self) -> float:
        """RND: a whole number below 2^31, held as a real."""
        return Real(self._chance.draw())

    def randomize(self, seed: Value = undef) -> None:
        today = self.kernel.date_time()
        by_time = today.toordinal() * 86400 + today.hour * 3600 + today.minute * 60 + today.second
        self._chance = RandomNumbers(by_time if seed is undef else to_long(seed))

    def error_trap(self) -> ErrorTrap:
        return ErrorTrap(self)

    def raise_error(self, code: Value) -> None:
        """ERROR n. 0 only clears the code."""
        self.error_code = to_long(code)
        if self.error_code:
            raise basic_error(self.error_code)

    def error_text(self, code: Value = undef) -> Value:
        number = self.error_code if code is undef else to_long(code)
        return TEXTS.get(number, undef)

    def not_implemented(self, what: str) -> Value:
        raise BasicError(Code.NOT_IMPLEMENTED.value, f"ScriptBasic does not implement {what}")

    def no_operand(self) -> Value:
        """Stands where a sign or NOT ends the line."""
        raise basic_error(Code.INTERNAL)

    def note_error(self, error: BasicError) -> None:
        self.error_code = error.code
        self.trace_error(error)

    def error(self, code: int, message: str) -> BasicError:
        return BasicError(code, message)

    def resumes(self, error: Exception) -> bool:
        return False

    def awaits_events(self) -> bool:
        return False

    def point(self, name: str) -> Point:
        return self.registers.named(name)

    def points(self) -> list[Point]:
        for number in self.setup.names:
            self.registers.local(number)
        return super().points()

    def panel(self) -> Panel:
        return DxmPanel(self.setup)

    def activities(self) -> Iterator[Activity]:
        wakes_at = self._task.wakes_at if self._task else None
        is_asleep = bool(
            wakes_at and wakes_at - self.kernel.clock.now() > microseconds(self.kernel.tick)
        )
        state = "ended" if wakes_at is None else "asleep" if is_asleep else "running"
        yield "The script", state, wakes_at if is_asleep else None
        yield from (poller.activity for poller in self._pollers)
        yield from self._schedule.activities

    def set_point(self, name: str, value: PointValue) -> None:
        self.registers.feed(self.point(name), value)

    def restart(self) -> None:
        self._power_down()
        self._power_up()

    def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            task.kill()
        for event in self._events:
            event.cancel()
        for poller in self._pollers:
            poller.cancel()
        self._schedule.stop()
        self._events, self._pollers = [], []

    def scenario_settings(self) -> dict[str, Setting]:
        return {"device": self._set_up, **super().scenario_settings()}

    def hookup(self) -> "Hookup":
        from runtime_lib.dxm.hookup import DxmHookup

        return DxmHookup(self, self.setup, self.registers)

    def notes(self) -> list[str]:
        setup = self.setup
        counts = f"named registers: {len(setup.names)}, rules: {len(setup.rules)}"
        if setup.events:
            counts += f", weekly events: {len(setup.events)}"
        found = [f"Configuration: {setup.source} ({counts})"] if setup.source else []
        if setup.start_delay:
            found.append(f"The script starts {setup.start_delay:g}s after the controller")
        return found + [f"Not converted: {what}" for what in setup.not_converted]

    def _forget_script(self) -> None:
        self.error_code, self.died = 0, None
        self.patterns, self.strict, self._chance = Patterns(), StrictMaths(), RandomNumbers()
        self._received: list[int] = [0] * BUFFER
        self._to_send: list[Value] = [0] * BUFFER
        self._booted_at = self.kernel.clock.now() - self._head_start

    def _boot(self) -> None:
        self._forget_script()
        self._head_start = 0
        self._get_ready()
        self.program = self._make_program(self)
        # As an event, so that the rules first see what a scenario sets at time 0.
        self._events.append(self.kernel.scheduler.after(0, self._start_rules))
        self._task = self.kernel.scheduler.spawn(self._run)

    def _start_rules(self) -> None:
        self._schedule.start()
        self._pollers = start_pollers(self.setup.rules, self.registers, self.kernel.scheduler)

    def _run(self) -> None:
        for poller in self._pollers:
            poller.read_first()
        if self.setup.start_delay:
            self.kernel.scheduler.sleep(self.setup.start_delay)
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(limit, DEEPEST_CALL + 100))
        try:
            with suppress(EndRequest):
                self.program.main()
        except Exception as raised:
            if (error := as_basic_error(raised)) is None:
                raise
            self.note_error(error)
            place = self.locate(raised)
            self.died = f"{place}{': ' if place else ''}error {error.code}: {error}"
        finally:
            sys.setrecursionlimit(limit)

    def _power_down(self) -> None:
        self.kernel.trace.record("restart")
        self.stop()

    def _power_up(self) -> None:
        self.registers.power_up()
        self.channels.discard_input()
        self._boot()

    def _milliseconds(self) -> int:
        self.kernel.note_poll()
        return (self.kernel.clock.now() - self._booted_at) // 1000 % 2**32

    def _set_up(self, table: Field) -> None:
        given = DEVICE.keys(table)
        if "uptime" in given:
            self._head_start = microseconds(given["uptime"].duration())
        for key, period in given["timers"].table().items() if "timers" in given else ():
            is_integer = key.isdecimal() and not self.setup.layout.is_float(int(key))
            if not is_integer or period.duration() not in (0.1, 1):
                period.fail('expected the number of an integer register, and "100ms" or "1s"')
            self.registers.make_timer(int(key), period.duration())
        for key, fact in (
            given["api"].table(list(map(str, API_FACTS))).items() if "api" in given else ()
        ):
            self._facts[int(key)] = fact.text()
