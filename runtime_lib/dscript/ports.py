"""The relays, LEDs, flags, I/O lines and analogue inputs. Each declared name is a point.

A port has an input from the plant, and an output that the script sets. A digital line is active if
either is on, as an open-collector output reads back. A relay has only the output.
"""

from collections.abc import Callable, Sequence
from copy import copy
from typing import cast

from runtime_lib.dscript import models
from runtime_lib.dscript.declarations import PortName
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Point, PointError, Value

DIGITAL_NO_PULLUP, DIGITAL_PULLUP, ANALOG_REF3, ANALOG_REF4, ANALOG_REF5 = 0, 1, 3, 4, 5
# 25 degrees and 12 V, by the manual's formulas.
_IDLE_READINGS = {models.TEMPERATURE: 233, models.SUPPLY: 654}

_EXTENSION_THRESHOLD = 512
"""Half of an extension module's range (A318)."""


class Port:
    def __init__(self, ports: "Ports", kind: str, number: int) -> None:
        self.kind, self.number, self.points = kind, number, list[Point]()
        self.mode = ANALOG_REF3 if kind == "analogport" else DIGITAL_NO_PULLUP
        self.input = _IDLE_READINGS.get(number, 0) if kind == "analogport" else 0
        self.output = 0
        self._ports, self._is_written = ports, False

    def __bool__(self) -> bool:
        return bool(self.read())

    @property
    def is_analog(self) -> bool:
        return self.mode >= ANALOG_REF3

    @property
    def value(self) -> int:
        return self.read()

    @value.setter
    def value(self, value: int) -> None:
        output = int(bool(value & 0xFFFF_FFFF))
        # Threads set their outputs on every pass, so only the first write and changes are traced.
        if self.kind != "analogport" and (output != self.output or not self._is_written):
            self._is_written = True
            self._change(self.input, output, Point.write)

    def read(self) -> int:
        for point in self.points:
            if point.forced is not None:
                return int(point.forced)
        return self.input if self.is_analog else int(bool(self.input or self.output))

    def feed(self, value: Value) -> None:
        """Set the port from a scenario or a page: an input's level, or a relay's state."""
        if isinstance(value, str) or value % 1 or not 0 <= value <= 0xFFFF:
            raise PointError(f"a port holds a whole number from 0 to 65535, not {value!r}")
        if self.kind == "digitalport" and not models.FIRST_DIGITAL_IO <= self.number < 100:
            self.drive(int(value))
        else:
            self._change(int(value), self.output, Point.feed)

    def sense(self, level: int) -> None:
        """Set the input alone, if it has changed."""
        if level != self.input:
            self._change(level, self.output, Point.feed)

    def drive(self, value: int) -> None:
        """Set the output from outside the script."""
        self._change(self.input, int(bool(value)), Point.feed)

    def _change(self, given: int, output: int, tell: Callable[[Point, Value], None]) -> None:
        before, self.input, self.output = self.read(), given, output
        for point in self.points:
            tell(point, self.read())
        if self.read() != before and not self.is_analog:
            self._ports.note_edge(self)


class _Computed(Port):
    """A read-only port, whose value is computed."""

    def __init__(self, ports: "Ports", kind: str, number: int, read: Callable[[], int]) -> None:
        super().__init__(ports, kind, number)
        self._read = read

    def read(self) -> int:
        return self._read()

    def feed(self, value: Value) -> None:
        raise PointError(f"{self.kind} {self.number} is read-only, so it cannot be set")

    def _change(self, given: int, output: int, tell: Callable[[Point, Value], None]) -> None:
        """Ignore the write."""


class Ports:
    def __init__(self, kernel: Kernel) -> None:
        self.named: dict[str, Port] = {}
        self.changed: set[Port] = set()
        """The ports that have changed, which `{...}` in an equation tests."""
        self.on_edge: Callable[[Port], object] = lambda _: None
        self.extension_input: Callable[[int], int] | None = None
        self.model = models.DEFAULT_MODEL
        self._kernel = kernel
        self._extension_readings: Sequence[int] = ()
        self._ports: dict[tuple[str, int], Port] = {}

    def declare(self, declared: PortName) -> Port:
        port = self.find(declared.kind, declared.number)
        if declared.name not in self.named:
            self.named[declared.name] = port
            port.points.append(self._kernel.new_point(declared.name, 0))
        return port

    def find(self, kind: str, number: int) -> Port:
        if (kind, number) not in self._ports:
            self._ports[kind, number] = self._new(kind, number)
        return self._ports[kind, number]

    def line(self, number: int) -> Port:
        """An I/O line, counted from 1, whichever kind of port the board has for it."""
        if self.model.is_flexible:
            return self.find("flexport", number)
        return self.find("digitalport", models.FIRST_DIGITAL_IO + number - 1)

    def input(self, number: int) -> Port:
        """Find the input that has this number in a thread's trigger."""
        is_flex = number < models.FIRST_STATUS and self.model.is_flexible
        return self.find("flexport" if is_flex else "digitalport", number)

    def point(self, name: str) -> Point:
        port = self.named[name]
        point = next(point for point in port.points if point.name == name)
        point.value = port.read() if port.number else 0
        return point

    def follow_extensions(self, readings: Sequence[int]) -> None:
        """An extension module's input is also the digital port of the same number."""
        if readings != self._extension_readings:
            self._extension_readings = copy(readings)
            for number, reading in zip(models.VIRTUAL, readings, strict=False):
                if number > models.SUPPLY:
                    self.find("digitalport", number).sense(int(reading >= _EXTENSION_THRESHOLD))

    def note_edge(self, port: Port) -> None:
        self.changed.add(port)
        self.on_edge(port)

    def release(self) -> None:
        """Switch every output off, as a loss of power does."""
        for port in self._ports.values():
            if port.output:
                port.drive(0)
        self.changed.clear()

    def settle(self) -> None:
        """Copy each port's first value to its points."""
        for name in self.named:
            self.point(name)

    def _new(self, kind: str, number: int) -> Port:
        if kind == "flexport" and number >= models.FIRST_STATUS:
            line = self.find(kind, number - models.FIRST_STATUS + 1)
            return _Computed(self, kind, number, lambda: _status(line))
        if (kind, number) == ("digitalport", 0):
            return _Computed(self, kind, number, self._forget_changes)
        if kind == "analogport" and number > models.SUPPLY and (read := self.extension_input):
            return _Computed(self, kind, number, lambda: read(number - models.VIRTUAL.start))
        return Port(self, kind, number)

    def _forget_changes(self) -> int:
        self.changed.clear()
        return 0


def _status(line: Port) -> int:
    return line.mode & 7 | (not line.is_analog and line.read()) << 4 | line.output << 5


class _PlainPort(PortName):
    """A port that reads and is assigned as a number. The instance's dictionary holds its `Port`."""

    _attribute: str

    def __set_name__(self, _: type, attribute: str) -> None:
        vars(self)["_attribute"] = attribute

    def __get__(self, program: object, _: type) -> "int | _PlainPort":
        return self if program is None else cast(Port, program.__dict__[self._attribute]).read()

    def __set__(self, program: object, value: int) -> None:
        program.__dict__[self._attribute].value = value


def digital(name: str, number: int) -> int:
    return cast(int, _PlainPort(name, "digitalport", number))


def analog(name: str, number: int) -> int:
    return cast(int, _PlainPort(name, "analogport", number))


def flex(name: str, number: int, mode: int = DIGITAL_NO_PULLUP) -> int:
    return cast(int, _PlainPort(name, "flexport", number, mode))


# These three give the Port itself, whose `value` is read and assigned. Earlier modules use them.


def digital_port(name: str, number: int) -> Port:
    return cast(Port, PortName(name, "digitalport", number))


def analog_port(name: str, number: int) -> Port:
    return cast(Port, PortName(name, "analogport", number))


def flex_port(name: str, number: int, mode: int = DIGITAL_NO_PULLUP) -> Port:
    return cast(Port, PortName(name, "flexport", number, mode))
