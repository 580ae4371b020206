"""Play a scenario on the simulated devices, in real time, and check what the clients write."""

import re
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial

from runtime_lib.input_files import InputError
from runtime_lib.io.real.modbus_server import ModbusServer
from runtime_lib.io.real.worker_pool import WorkerPool
from runtime_lib.kernel.clock import SECOND, RealClock, microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.realtime import Stopped, StopSignals
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.kernel.scheduler import Action, Phase
from runtime_lib.kernel.trace import shortest
from scriptlift.rehearsal.devices import Devices
from scriptlift.rehearsal.layout import Layout, Placed

_FRAME_KEYS = ("format", "duration", "start", "tick", "watchdog")
_STEP = SECOND // 10


@dataclass
class Outcome:
    requests: int = 0
    passed: int = 0
    failures: list[str] = field(default_factory=list)


class Playback:
    """The scenario's time counts from the first request. Raises InputError.

    With `plays_outputs`, each expected value is put into its register, as the old controller would.
    """

    def __init__(
        self,
        layout: Layout,
        scenario: Scenario,
        tell: Callable[[str], object],
        *,
        plays_outputs: bool,
    ) -> None:
        if not layout.addresses:
            raise InputError(
                layout.site.path, "it has no Modbus bus, so there is nothing to simulate"
            )
        self._layout, self._scenario, self._tell = layout, scenario, tell
        self._clock = RealClock()
        self._kernel = Kernel(self._clock)
        self._devices = {
            address: Devices(self._begin, self._show_changes)
            for address in layout.addresses.values()
        }
        self._began_at: int | None = None
        self._end, self._follows_scenario = 0, False
        self._shown: dict[str, float] = {}
        self._outcome, self._waiting = Outcome(), list[Field]()
        self._steps: list[tuple[float, Phase, Action]] = []
        self._left_out: dict[str, None] = {}
        self._read(scenario.root.table(), plays_outputs)

    def run(self, duration: float | None) -> Outcome:
        """`duration` counts from now. Without it, the scenario's end or a signal ends the run."""
        pool, signals = WorkerPool(self._kernel, is_shadow=False), StopSignals(self._clock)
        self._end = 2**62 if duration is None else self._clock.now() + microseconds(duration)
        self._follows_scenario = duration is None
        with ExitStack() as stack, signals.caught(), suppress(Stopped):
            stack.callback(pool.close)
            for address, devices in self._devices.items():
                server = ModbusServer(pool, address, devices.answer)
                stack.callback(server.close)
                names = (bus for bus, own in self._layout.addresses.items() if own == address)
                self._tell(f"Playing {', '.join(names)} on {server.listen()}")
            if self._left_out:
                self._tell(
                    "Only the registers of these buses are simulated, so these keys and points of "
                    f"the scenario are left out: {', '.join(self._left_out)}"
                )
            pool.begin()
            while self._clock.now() < self._end:
                self._kernel.scheduler.run_until(min(self._clock.now() + _STEP, self._end))
        outcome = self._outcome
        outcome.requests = sum(devices.requests for devices in self._devices.values())
        if self._began_at is None:
            outcome.failures.append("no client has asked for anything")
        else:
            outcome.failures += [
                f"{at.place}: the run ended before this could be checked" for at in self._waiting
            ]
        return outcome

    def _read(self, keys: dict[str, Field], plays_outputs: bool) -> None:
        first = self._stores(keys.pop("initial")) if "initial" in keys else []
        first += self._switches(keys.pop("down"), up=False) if "down" in keys else []
        readers: dict[str, Callable[[Field], list[Action]]] = {
            "set": self._stores,
            "expect": self._stores if plays_outputs else self._checks,
            "down": partial(self._switches, up=False),
            "up": partial(self._switches, up=True),
        }
        for entry in keys.pop("at").each() if "at" in keys else ():
            step = entry.table(required=["time"])
            time = step.pop("time").duration()
            self._left_out |= dict.fromkeys(key for key in step if key not in readers)
            for key in (key for key in step if key in readers):
                phase = Phase.CHECK if key == "expect" else Phase.INPUT
                self._steps += [(time, phase, action) for action in readers[key](step[key])]
        self._left_out |= dict.fromkeys(key for key in keys if key not in _FRAME_KEYS)
        if self._left_out and not (first or self._steps):
            cause = f"no Modbus device has any of: {', '.join(self._left_out)}"
            hint = "" if self._layout.hookup else "; --program finds the script's own addresses"
            self._scenario.root.fail(cause + hint)
        for action in first:
            action()
        self._shown = self._values()

    def _placed(self, table: Field) -> list[tuple[Placed, Field]]:
        found = {name: (self._layout.find(name), at) for name, at in table.table().items()}
        self._left_out |= {name: None for name, (placed, _) in found.items() if not placed}
        for placed, at in ((placed, at) for placed, at in found.values() if placed):
            try:
                placed.register.encode(at.number())
            except ValueError as error:
                at.fail(str(error))
        return [(placed, at) for placed, at in found.values() if placed]

    def _stores(self, table: Field) -> list[Action]:
        def store(placed: Placed, value: float) -> None:
            self._devices[placed.address].store(placed.register, value)
            if self._began_at is not None:
                self._show_changes("the scenario sets")

        return [partial(store, placed, at.number()) for placed, at in self._placed(table)]

    def _checks(self, table: Field) -> list[Action]:
        def check(placed: Placed, at: Field) -> None:
            self._waiting.remove(at)
            devices, register = self._devices[placed.address], placed.register
            raw, failures = devices.raw(register), self._outcome.failures
            if raw != register.encode(at.number()):
                found = f"the device has {_shown(register.decode(raw))}"
                failures.append(
                    f"{at.place}: at {self._seconds:.1f}s expected {at.value}, and {found}"
                )
            else:
                self._outcome.passed += 1

        for name, at in table.table().items():
            if not self._layout.find(name):
                self._outcome.failures.append(
                    f"{at.place}: no Modbus device has it, so it cannot be checked"
                )
        pairs = self._placed(table)
        self._waiting += [at for _, at in pairs]
        return [partial(check, *pair) for pair in pairs]

    def _switches(self, links: Field, *, up: bool) -> list[Action]:
        def switch(unit: int | None) -> None:
            for devices in self._devices.values():
                (devices.silent.discard if up else devices.silent.add)(unit)

        found = {
            link.text(): re.fullmatch(r"modbus(?::(\d+))?", link.text()) for link in links.each()
        }
        self._left_out |= {link: None for link, match in found.items() if not match}
        return [
            partial(switch, int(match[1]) if match[1] else None)
            for match in found.values()
            if match
        ]

    def _begin(self) -> None:
        if self._began_at is not None:
            return
        self._began_at = now = self._clock.now()
        for time, phase, action in self._steps:
            self._kernel.scheduler.at(now + microseconds(time), action, phase)
        if self._follows_scenario and self._scenario.duration is not None:
            self._end = now + microseconds(self._scenario.duration)

    @property
    def _seconds(self) -> float:
        return (self._clock.now() - (self._began_at or 0)) / SECOND

    def _values(self) -> dict[str, float]:
        return {
            placed.name: placed.register.decode(self._devices[placed.address].raw(placed.register))
            for placed in self._layout.points.values()
        }

    def _show_changes(self, cause: str = "a client writes") -> None:
        seconds, values = self._seconds, self._values()
        for name, value in values.items():
            if repr(value) != repr(self._shown.get(name)):
                self._tell(f"{seconds:6.1f}s  {cause} {name} = {_shown(value)}")
        self._shown = values


def _shown(value: float) -> object:
    """A scale leaves noise in the last digits, as in 3.8000000000000003."""
    return shortest(float(f"{value:.12g}") if isinstance(value, float) else value)
