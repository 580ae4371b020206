"""The registers of the controller and of the Modbus servers around it, each a point.

A point is named `server:register`. A plain name serves for every register type and port, unless
a scenario tells them apart: `5:10:input_register`, or `5@2:10` for server 5 on port 2. Writes of
coils always have names of their own.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from runtime_lib.dxm.errors import BAD_PARAMETER, TIMEOUT
from runtime_lib.dxm.maths import to_single, to_unsigned
from runtime_lib.dxm.register_map import RegisterMap
from runtime_lib.dxm.values import Real, Value, to_long
from runtime_lib.io.peers import Peers
from runtime_lib.kernel.clock import microseconds
from runtime_lib.kernel.points import Point, PointError, Quality
from runtime_lib.kernel.state import State
from runtime_lib.numbers import i32
from runtime_lib.suggestions import did_you_mean

if TYPE_CHECKING:
    from runtime_lib.dxm.remote import Remote

LOCAL, IO_BOARD, DISPLAY = 199, 200, 201
COIL, INPUT, INPUT_REGISTER, SINGLE_COIL, SINGLE_REGISTER = 3, 4, 5, 6, 7
"""The kinds of register, beside 0 for a holding register."""

_AREA = "registers"
_TABLES = {0: "", 7: "", 3: ":coil", 6: ":coil", 4: ":input", 5: ":input_register"}
_BITS = (":coil", ":input")
NAME = re.compile(r"(\d{1,3})(@[1-4])?:([1-9]\d{0,4})(:coil|:input|:input_register)?")


def point_name(register: int | str, server: int | str, kind: int, *, writes: bool) -> str:
    """Name the point that a request reaches, such as 4:2, 4:2:coil or 4@2:10."""
    if str(server) == str(LOCAL):
        return f"{server}:{register}"
    table = _TABLES.get(kind & 0xFF, "")
    port = f"@{kind >> 8}" if 1 <= kind >> 8 <= 4 else ""
    return f"{server}{port}:{register}{table if table == ':coil' or not writes else ''}"


class Registers:
    def __init__(
        self, peers: Peers, names: dict[int, str], state: State, layout: RegisterMap
    ) -> None:
        self.layout = layout
        self._peers, self._kernel, self._names = peers, peers.kernel, names
        self._state = state
        self._points: dict[str, Point] = {}
        self.remote: Remote | None = None
        """On a site that has buses."""
        self.detached: set[str] = set()
        """The local registers that no read rule may change."""
        self._own_ports: set[str] = set()
        self._timers: dict[int, tuple[int, int]] = {}
        """For each timer register its period, and the moment at which it was 0."""
        self._load()

    def fetch(self, first: int, count: int, server: int, kind: int) -> int:
        """Ask a real device for registers and wait, so that `read` has them.

        Return an error or 0.
        """
        if not (self.remote and self._is_remote(first, count, server, kind)):
            return 0
        return self.remote.fetch(first, count, server, kind) or 0

    def store(self, first: int, values: Sequence[Value], server: int, kind: int) -> int | None:
        """Write to a real device and wait. Return an error, 0, or None for an emulated server."""
        if not (self.remote and self._is_remote(first, len(values), server, kind)):
            return None
        return self.remote.store(first, [_as_sent(value, kind) for value in values], server, kind)

    def read(self, register: int, server: int, kind: int) -> float:
        if server == LOCAL:
            value = self.local(register).value
            return Real(value) if self.layout.is_float(register) else i32(int(value))
        if problem := self.problem(register, server, kind):
            return problem
        point = self._remote(register, server, kind)
        if point.quality is Quality.BAD and not point.holds_fallback:
            return TIMEOUT
        return int(bool(point.value)) if _TABLES[kind & 0xFF] in _BITS else int(point.value)

    def write(self, register: int, value: Value, server: int, kind: int) -> int:
        if server == LOCAL:
            self._write_local(register, value)
            return 0
        if problem := self.problem(register, server, kind):
            return problem
        is_coil = _TABLES[kind & 0xFF] == ":coil"
        point = self._point(self._name(register, server, kind) + (":coil" if is_coil else ""))
        is_bad = point.quality is Quality.BAD
        if point.on_write or not is_bad:  # A real device may be back already.
            point.write(_as_sent(value, kind))
        return TIMEOUT if is_bad else 0

    def problem(self, register: int, server: int, kind: int) -> int:
        """The error that a request to another device would meet, or 0."""
        if server == LOCAL:
            return 0
        valid = 0 <= server <= 255 and 1 <= register <= 65536 and 0 <= kind >> 8 <= 5
        if not valid or kind & 0xFF not in _TABLES:
            return BAD_PARAMETER
        return 0 if self._peers.is_up(f"modbus:{server}") else TIMEOUT

    def local(self, register: int) -> Point:
        point = self._point(f"{LOCAL}:{register}")
        if register in self._timers:
            period, zero = self._timers[register]
            point.value = (self._kernel.clock.now() - zero) // period & 0xFFFF_FFFF
        return point

    def make_timer(self, register: int, seconds: float) -> None:
        self._timers[register] = microseconds(seconds), self._kernel.clock.now()

    def named(self, name: str) -> Point:
        """A point as a scenario names it."""
        if found := NAME.fullmatch(name):
            if int(found[1]) == LOCAL:
                return self.local(int(found[3]))
            self._own_ports.add(found[1] + (found[2] or ""))
            return self._point(name)
        numbers = [number for number, label in self._names.items() if label.lower() == name.lower()]
        if len(numbers) > 1:
            options = " or ".join(f"{LOCAL}:{number}" for number in numbers)
            raise PointError(f"several registers are named {name}; use {options}")
        if not numbers:
            hint = (
                did_you_mean(name, self._names.values(), "did you mean {}?")
                or 'name one like "199:15"'
            )
            raise PointError(f"there is no register {name!r}; {hint}")
        return self.local(numbers[0])

    def feed(self, point: Point, value: float | str) -> None:
        """A value from outside the script."""
        server, register = (int(field.partition("@")[0]) for field in point.name.split(":")[:2])
        if isinstance(value, str):
            raise PointError("a register holds a number, not text")
        if server == LOCAL:
            point.feed(self._as_held(register, value))
            self._changed(register)
        elif -0x8000 <= value <= 0xFFFF and value == int(value):
            point.feed(int(value) & 0xFFFF)
        else:
            raise PointError(f"{value} does not fit a 16-bit register")

    def power_up(self) -> None:
        """Clear the local registers, except for the non-volatile and the virtual ones."""
        # Sorted, so that the trace does not depend on who has looked at a register first.
        for name, point in sorted(self._points.items()):
            server, _, register = name.partition(":")
            volatile = server == str(LOCAL) and self.layout.is_writable(int(register))
            if volatile and point.value and not self.layout.is_non_volatile(int(register)):
                point.feed(self._as_held(int(register), 0))
        now = self._kernel.clock.now()
        self._timers = {number: (period, now) for number, (period, _) in self._timers.items()}

    def update(self, register: int, value: float) -> None:
        """Feed a local register, unless it holds that value already."""
        if (point := self.local(register)).value != self._as_held(register, value):
            self.feed(point, value)

    def _as_held(self, register: int, value: Value) -> float:
        return to_single(value) if self.layout.is_float(register) else to_unsigned(value)

    def _is_remote(self, first: int, count: int, server: int, kind: int) -> bool:
        ends = (first, first + count - 1)
        return server != LOCAL and not any(self.problem(end, server, kind) for end in ends)

    def _write_local(self, register: int, value: Value) -> None:
        if self.layout.is_writable(register):
            self.local(register).write(self._as_held(register, value))
            self._changed(register)
        else:
            self._kernel.warn(f"local register {register} cannot be written, so the write is lost")

    def _changed(self, register: int) -> None:
        if register in self._timers:
            period, value = self._timers[register][0], self._points[f"{LOCAL}:{register}"].value
            self._timers[register] = period, self._kernel.clock.now() - int(value) * period
        if self.layout.is_non_volatile(register):
            self._state.keep(_AREA, str(register), self._points[f"{LOCAL}:{register}"].value)

    def _name(self, register: int, server: int, kind: int) -> str:
        on_port = f"{server}@{kind >> 8}"
        return f"{on_port if on_port in self._own_ports else server}:{register}"

    def _remote(self, register: int, server: int, kind: int) -> Point:
        name = self._name(register, server, kind)
        return self._points.get(name + _TABLES[kind & 0xFF]) or self._point(name)

    def _point(self, name: str) -> Point:
        if name not in self._points:
            server, _, register = name.partition(":")
            number = int(register) if server == str(LOCAL) else 0
            point = self._kernel.new_point(name, 0.0 if self.layout.is_float(number) else 0)
            point.label = self._names.get(number, "")
            self._points[name] = point
        return self._points[name]

    def _load(self) -> None:
        for register, value in self._state.area(_AREA).items():
            if not (register.isdecimal() and isinstance(value, int)):
                raise self._state.fault(f"{register} is not an integer register")
            self.local(int(register)).value = value


def _as_sent(value: Value, kind: int) -> int:
    is_coil = _TABLES[kind & 0xFF] == ":coil"
    return int(bool(to_long(value))) if is_coil else to_unsigned(value) & 0xFFFF
