"""The global variables as points, and the EEPROM and flash that keep some of them.

The script reads and writes plain attributes. `notice` compares them with a copy whenever a thread
waits, so a value that does not outlast its instant is never seen from outside.
"""

import re
from copy import copy
from operator import attrgetter
from typing import Any

from runtime_lib.byte_text import to_bytes, to_text
from runtime_lib.dscript.buffers import Array, Buffer
from runtime_lib.dscript.declarations import EEPROM, FLASH, RAM, Variable
from runtime_lib.dscript.numbers import NARROWED
from runtime_lib.kernel.clock import microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Point, PointError, Value
from runtime_lib.kernel.scheduler import Event
from runtime_lib.kernel.state import State

FLASH_DELAY = 5
_AREA = "variables"
_ELEMENT = re.compile(r"(\w+)\[ *(\d{1,9}(?: *, *\d{1,9})*) *\]")


class Variables:
    def __init__(self, kernel: Kernel, state: State) -> None:
        self._kernel, self._state = kernel, state
        self._kept: dict[str, Any] = state.area(_AREA)
        self._points: dict[str, Point] = {}
        self._flash_write: Event | None = None
        self._flash_due = 0
        self._unflashed: dict[str, Any] = {}
        self.bind(self, {})

    def bind(self, program: object, declared: dict[str, Variable]) -> None:
        """Give a program its variables, by attribute, as they are after a power cut."""
        self._program = program
        self._attributes = {variable.name: attribute for attribute, variable in declared.items()}
        self.declared = {variable.name: variable for variable in declared.values()}
        self.from_outside: set[str] = set()
        for attribute, variable in declared.items():
            setattr(program, attribute, self._first_value(variable))
        self._numbers = [variable for variable in declared.values() if not variable.shape]
        self._blocks = [variable for variable in declared.values() if variable.shape]
        # With its class twice, so that it gives a tuple however few the numbers are.
        self._read = attrgetter(
            "__class__",
            "__class__",
            *(self._attributes[variable.name] for variable in self._numbers),
        )
        self._data = [self.held(variable.name).data for variable in self._blocks]
        self._seen_numbers, self._seen_data = self._read_numbers(), list(map(copy, self._data))
        for name, point in self._points.items():
            if (value := self._value(name)) != point.value:
                point.feed(value)

    def held(self, name: str) -> Any:
        return getattr(self._program, self._attributes[name])

    def knows(self, name: str) -> bool:
        return name.partition("[")[0] in self.declared

    def notice(self) -> None:
        """Trace what the script has changed, and keep what is non-volatile."""
        changed: list[Variable] = []
        if (numbers := self._read_numbers()) != self._seen_numbers:
            for variable, old, new in zip(self._numbers, self._seen_numbers, numbers, strict=True):
                if old != new:
                    self._point(variable.name, old).write(new)
                    changed.append(variable)
            self._seen_numbers = numbers
        if self._data != self._seen_data:
            for variable, before, after in zip(
                self._blocks, self._seen_data, self._data, strict=True
            ):
                if before != after:
                    self._trace_block(variable, before)
                    before[:] = after
                    changed.append(variable)
        if changed:
            self._keep(changed)

    def point(self, name: str) -> Point:
        """A variable, or an element such as `log[3]`. A whole array reads as `1,2,3`."""
        self.notice()
        value = self._value(name)
        point = self._point(name.replace(" ", ""), value)
        point.value = value
        return point

    def points(self) -> list[Point]:
        """But for whole arrays; their elements are points once they have changed."""
        self.notice()
        names = (
            variable.name
            for variable in self.declared.values()
            if not (variable.bits and variable.shape)
        )
        return list(({name: self._shown(name) for name in names} | self._points).values())

    def feed(self, name: str, value: Value) -> None:
        point, (variable, index) = self.point(name), self._parts(name)
        held = self.held(variable.name)
        if isinstance(held, Buffer) != isinstance(value, str):
            raise PointError(f"{name} holds {'a number' if variable.bits else 'text'}")
        if isinstance(value, str):
            held.set(value)
        elif isinstance(held, Array) and not index:
            raise PointError(f"{name} is an array; name an element, such as {name}[0]")
        elif value % 1 or not -(2 ** (variable.bits - 1)) <= value < 2**variable.bits:
            raise PointError(f"{value} does not fit the int{variable.bits} {name}")
        elif index:
            held[index] = int(value)
        else:
            setattr(self._program, self._attributes[name], NARROWED[variable.bits](int(value)))
        self.from_outside.add(variable.name)
        self._seen_numbers, self._seen_data = self._read_numbers(), list(map(copy, self._data))
        point.feed(self._value(name))
        self._keep([variable])

    @property
    def flash_pending(self) -> int:
        """Milliseconds until the flash is written."""
        self.notice()
        return -((self._kernel.clock.now() - self._flash_due) // 1000) if self._flash_write else 0

    def finish_flash(self, *, is_lost: bool = False) -> None:
        if self._flash_write:
            self._flash_write.cancel()
            self._flash_write = None
            pending, self._unflashed = self._unflashed, {}
            if is_lost:
                for name in pending:
                    self._state.keep(_AREA, name, self._kept.get(name))
            else:
                self._kept |= pending

    def _read_numbers(self) -> Any:
        return self._read(self._program)[2:]

    def _first_value(self, variable: Variable) -> int | Buffer | Array:
        """Return a variable's retained value, unless the program has since changed its type."""
        kept = None if variable.memory is RAM else self._kept.get(variable.name)
        if not variable.shape:
            return NARROWED[variable.bits](kept) if isinstance(kept, int) else 0
        if not variable.bits:
            text: Buffer = (variable.storage or Buffer)(*variable.shape)
            text.put(0, to_bytes(kept) if isinstance(kept, str) else b"")
            return text
        numbers: Array = (variable.storage or Array)(*variable.shape, bits=variable.bits)
        for offset, number in enumerate(kept if isinstance(kept, list) else ()):
            numbers[offset] = number if isinstance(number, int) else 0
        return numbers

    def _parts(self, name: str) -> tuple[Variable, tuple[int, ...]]:
        variable = self.declared[name.partition("[")[0]]
        if name == variable.name:
            return variable, ()
        if not (variable.bits and variable.shape):
            raise PointError(f"{variable.name} is not an array")
        found = _ELEMENT.fullmatch(name)
        index = tuple(map(int, found[2].split(","))) if found else ()
        if len(index) != len(variable.shape) or any(map(int.__ge__, index, variable.shape)):
            raise PointError(f"{name} is not within {variable.name}{list(variable.shape)}")
        return variable, index

    def _value(self, name: str) -> Value:
        variable, index = self._parts(name)
        held = self.held(variable.name)
        value: Value = held[index] if index else str(held) if variable.shape else held
        return value

    def _shown(self, name: str) -> Point:
        """Looking must not make it a point, as a restart traces each of those."""
        made = Point(name, self._value(name), self._kernel.clock, self._kernel.trace)
        made.updated_at = 0
        return made

    def _point(self, name: str, first: Value) -> Point:
        if name not in self._points:
            self._points[name] = self._kernel.new_point(name, first)
        return self._points[name]

    def _trace_block(self, variable: Variable, before: Any) -> None:
        held = self.held(variable.name)
        if isinstance(held, Buffer):
            if (old := to_text(before.partition(b"\0")[0])) != str(held):
                self._point(variable.name, old).write(str(held))
            return
        for index, was, now in zip(held.indices(), before, held.data, strict=True):
            if was != now:
                self._point(f"{variable.name}[{','.join(map(str, index))}]", was).write(now)

    def _keep(self, changed: list[Variable]) -> None:
        """The state folder has a value at once. Only a restart of the board loses the flash's."""
        for own in (variable for variable in changed if variable.memory is not RAM):
            value = self._as_kept(own.name)
            self._state.keep(_AREA, own.name, value)
            (self._kept if own.memory is EEPROM else self._unflashed)[own.name] = value
        if any(variable.memory is FLASH for variable in changed):
            if self._flash_write:
                self._flash_write.cancel()
            self._flash_due = self._kernel.clock.now() + microseconds(FLASH_DELAY)
            self._flash_write = self._kernel.scheduler.at(self._flash_due, self.finish_flash)

    def _as_kept(self, name: str) -> object:
        match self.held(name):
            case Buffer(data=data):
                return to_text(bytes(data).rstrip(b"\0"))
            case Array(data=numbers):
                return numbers.tolist()
            case number:
                return number
