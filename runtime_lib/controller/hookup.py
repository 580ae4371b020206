"""The adapter between a controller and a real site. Each dialect has a subclass."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from runtime_lib.controller.link_survey import LinkSurvey, Need
from runtime_lib.controller.panel import Panel
from runtime_lib.io.bus.point_table import Wiring
from runtime_lib.io.bus.wires import Wire
from runtime_lib.io.modbus.published import FindCell
from runtime_lib.io.real.buses import Buses
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Point, Quality, Value
from runtime_lib.kernel.scheduler import Action


class PointOwner(Protocol):
    """The part of a controller that every site uses."""

    kernel: Kernel

    def panel(self) -> Panel: ...
    def point(self, name: str) -> Point: ...
    def points(self) -> list[Point]: ...
    def set_point(self, name: str, value: Value) -> None: ...
    def set_quality(self, name: str, quality: Quality) -> None: ...


@dataclass
class PointsSeen:
    """What some runs under emulation have shown of a program's points."""

    values: dict[str, Value] = field(default_factory=dict)
    """Each point, with the largest value that the script has written, or else its first."""
    logged: set[str] = field(default_factory=set)
    configured: set[str] = field(default_factory=set)
    """Those that the script sets up by itself."""


class GuessedList(NamedTuple):
    file_name: str
    text: str
    """Empty if nothing could be guessed."""
    remark: str


class AddressedPoints(NamedTuple):
    """Registers of other devices, each named by its address, as far as that is constant."""

    read: Sequence[str] = ()
    written: Sequence[str] = ()


@dataclass
class Hookup:
    """A dialect's subclass adds the parts of its controller that it needs."""

    controller: PointOwner
    tied: Collection[str] = field(default=(), init=False)
    """In lower case, the points that the site file ties to registers of its own choice."""

    has_modbus_server = True

    @property
    def lacks_tag_list(self) -> bool:
        return False

    def needs(self, survey: LinkSurvey) -> Iterable[Need]:
        """The links that the program and its configuration use, and the points of the plant."""
        raise NotImplementedError

    def files(self) -> dict[str, Path]:
        """The device's own files and folders, by the names that they need beside the program."""
        raise NotImplementedError

    def cells(self) -> FindCell:
        """Return the lookup of the registers that our own Modbus server offers."""
        raise NotImplementedError

    def connect(self, buses: Buses, wiring: Wiring, rewire: Action) -> None:
        """Start what the controller does on the buses by itself. `rewire` asks for `own_wires`."""

    @contextmanager
    def polling_own_inputs(self) -> Iterator[Callable[[], list[str]]]:
        """Poll inputs that have no wire. Yields a function that names those still unread."""
        yield list

    def own_wires(self, buses: Buses) -> list[Wire]:
        """Return the wires that the device's own configuration describes."""
        return []

    def wire_for(self, name: str, buses: Buses, *, writes: bool = True) -> Wire | None:
        """Return a wire for a point whose name is its address, if this is one."""
        return None

    def addressed_points(self, survey: LinkSurvey) -> AddressedPoints:
        """Return the remote registers that the program or its configuration addresses itself."""
        return AddressedPoints()

    def unknown_points(self, survey: LinkSurvey) -> Iterable[str]:
        """Yield a complaint about each name of a point that would fail when its line runs."""
        return ()

    def source_of(self, name: str) -> str | None:
        """The point that the controller keeps copying to this one, overwriting any other value."""
        return None

    def detach(self, name: str) -> None:
        """From now on, the controller copies nothing to this point. A log gives its values."""

    def is_output(self, name: str) -> bool:
        return False

    def is_derived(self, name: str) -> bool:
        """Whether the controller works the point out from others, so that it is no input."""
        return False

    def register_types(self, names: Iterable[str], survey: LinkSurvey) -> dict[str, str | None]:
        """The type of register that fits each point: bit, or one of a site file's. None is text."""
        return dict.fromkeys(names, "uint16")

    def has_own_address(self, name: str) -> bool:
        """Whether the program or its configuration ties the point to something writable."""
        return False

    def guessed_tag_list(self, survey: LinkSurvey, seen: PointsSeen) -> GuessedList:
        """Only for a controller that lacks its tag list."""
        raise NotImplementedError

    def is_counter(self, name: str) -> bool:
        return False

    def forget_value(self, name: str) -> None:
        """The point is being wired, so a value from a file must not pass for a reading."""

    def point(self, name: str) -> Point:
        return self.controller.point(name)

    def feed(self, name: str, value: float) -> None:
        self.controller.set_point(name, value)

    def set_quality(self, name: str, quality: Quality) -> None:
        self.controller.set_quality(name, quality)

    def preset(self, name: str, value: float) -> None:
        """Give an output the value from which it begins, as though the script had left it so."""
        self.feed(name, value)
