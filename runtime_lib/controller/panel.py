"""What a controller shows to operators, and lets them change. Each dialect has a subclass."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from runtime_lib.kernel.points import Point, PointError

Sample = tuple[int, float | None]
"""A log time and a value, which holds until the next sample. None means that it is not known."""
StoredHistory = Callable[[int, int], Iterable[Sample]]
"""Reads the samples between two times. It runs outside the scheduler's thread."""


class Appearance(NamedTuple):
    unit: str = ""
    description: str = ""
    decimals: int | None = None
    states: Sequence[str] = ()
    """The names of the values 0, 1 and so on."""
    is_boolean: bool = False
    only_reports: bool = False
    """Then it gets a lamp, and no switch."""


class AlarmState(NamedTuple):
    """An alarm that is active, or awaits its acknowledgement, or both."""

    name: str
    title: str
    text: str
    point: str
    """The point that it watches."""
    cause: str
    since: int
    is_active: bool
    awaits_acknowledgement: bool


class AlarmEvent(NamedTuple):
    time: int
    title: str
    state: str
    user: str
    text: str


@dataclass(frozen=True)
class Input:
    """One field of a form, or one column of its table. All values are text."""

    key: str
    label: str
    kind: Literal["number", "text", "date-time", "weekdays", "choice"] = "number"
    value: str = ""
    unit: str = ""
    options: Sequence[str] = ()
    when: str = ""
    """It is shown only while the form's choice has this value."""


@dataclass(frozen=True)
class Form:
    """The settings of one object, such as a curve."""

    name: str
    group: str
    title: str
    summary: str
    inputs: Sequence[Input] = ()
    columns: Sequence[Input] = ()
    rows: Sequence[Mapping[str, str]] = field(default_factory=list)
    most_rows: int = 0
    is_curve: bool = False
    note: str = ""


class Panel:
    """The panel of a controller that has neither alarms, nor stored history, nor settings."""

    has_alarms = False

    def listed(self, points: list[Point]) -> list[Point]:
        """Choose the points that are worth showing, and put them in order."""
        return points

    def appearance(self, point: Point) -> Appearance:
        return Appearance()

    def alarms(self) -> list[AlarmState]:
        return []

    def acknowledge(self, name: str, user: str) -> None:
        """Raises PointError. An alarm that someone else has just acknowledged is no error."""
        raise PointError("this controller has no alarms")

    def alarm_history(self, count: int) -> list[AlarmEvent]:
        """Return the latest events, newest first."""
        return []

    def stored_history(self, point: Point) -> StoredHistory | None:
        return None

    def forms(self) -> list[Form]:
        return []

    def submit(
        self, name: str, values: Mapping[str, str], rows: Sequence[Mapping[str, str]], user: str
    ) -> None:
        """Apply a form as a whole, or raise PointError and change nothing."""
        raise PointError("this controller has no settings to change here")
