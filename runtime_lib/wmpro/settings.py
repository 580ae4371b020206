"""Data classes for the WMPro's objects, with the settings that its parameter bank stores."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic, TypeVar

from runtime_lib.kernel.trace import shortest
from runtime_lib.numbers import f32

T = TypeVar("T")
USED, EDITED, BACKUP, SHOW1, SHOW2, SHOW3, SCRIPT = (1 << bit for bit in (6, 7, 8, 12, 13, 14, 15))
EXPORTS, DISABLED = 1 << 8, 1 << 12
"""A connection's own use of two flags."""
COUNTS = {
    "CHANNEL": 200, "PARAMETER": 100, "CURVE": 10, "ALARM": 50, "CALENDAR": 5, "DATABASE": 6,
    "LOGENTRY": 255, "DEV": 255, "CONNECTION": 255, "DATABASE_MAIL": 10, "DEVICE_MAIL": 10,
    "SHARE_TYPE": 5,
}  # fmt: skip


class Source(IntEnum):
    """A channel's connection type."""

    NONE, DIN, DIN_F, AIN_U, AIN_I, AIN_R, LED, DOUT, DOUT_F, AOUT_U, AOUT_I = range(11)
    SYS, CHANNEL, COUNTER = range(11, 14)


TERMINALS = {
    Source.DIN: 16, Source.DIN_F: 4, Source.AIN_U: 4, Source.AIN_I: 4, Source.AIN_R: 8,
    Source.LED: 32, Source.DOUT: 8, Source.DOUT_F: 8, Source.AOUT_U: 8, Source.AOUT_I: 8,
    Source.SYS: 108, Source.CHANNEL: 200, Source.COUNTER: 4,
}  # fmt: skip
OUTPUTS = (Source.LED, Source.DOUT, Source.DOUT_F, Source.AOUT_U, Source.AOUT_I)


class Math(IntEnum):
    """The manual gives no numbers, so these follow the order in which it describes them."""

    NONE, ARFILT, COUNTOVER, COUNTUNDER, COUNTPULSE, COUNTOVERDB, COUNTUNDERDB = range(7)
    COUNTPULSEDB, MEAN, VARIANS, STD, SUM, SUMDB, DIFF, MIN, MAX, RTD, THERMISTOR = range(7, 18)
    POLY, HOURMETER, DBDIFF, MANUALOVERRIDE = range(18, 22)


# The MathPar that each argument of a DEFINE's MATH goes to.
MATH_ARGUMENTS: dict[Math, tuple[int, ...]] = {
    **dict.fromkeys((Math.NONE, Math.VARIANS, Math.STD), ()),
    **{math: (1,) for math in Math if math.name.startswith(("COUNT", "ARFILT"))},
    **dict.fromkeys((Math.MEAN, Math.MIN, Math.MAX, Math.DIFF), (2,)),
    **dict.fromkeys((Math.SUM, Math.SUMDB), (2, 3)),
    **dict.fromkeys((Math.RTD, Math.THERMISTOR, Math.POLY, Math.HOURMETER, Math.DBDIFF), (1, 2, 3)),
    Math.MANUALOVERRIDE: (1, 2),
}


class Condition(IntEnum):
    OVER, UNDER, BIGGER, SMALLER, BETWEEN, OUTSIDE, EQUALS = range(7)


class Reset(IntEnum):
    """The last two both await an acknowledgement, but only MANUAL stays active until it comes."""

    AUTOMATIC, ACKNOWLEDGE, MANUAL = range(3)


@dataclass(eq=False)
class Entry:
    number: int
    name: str = ""
    flags: int = 0
    defined: set[str] | None = None
    """If the script defines the object: the fields that it sets again at each start."""


@dataclass(eq=False)
class Parameter(Entry):
    unit: str = ""
    decimals: int = 1
    value: float = 0.0


@dataclass(eq=False)
class ChannelSettings(Parameter):
    scale: float = 1.0
    offset: float = 0.0
    source: Source = Source.NONE
    terminal: int = 0
    math: Math = Math.NONE
    par1: float = 0.0
    par2: float = 0.0
    par3: float = 0.0
    """A double, unlike the others."""


@dataclass(eq=False)
class AlarmSettings(Entry):
    message: str = ""
    reset: Reset = Reset.AUTOMATIC
    channel: int = 0
    condition: Condition = Condition.OVER
    limit1: float = 0.0
    limit2: float = 0.0
    hysteresis: float = 0.0
    filter_on: int = 0
    filter_off: int = 0
    email: int = 0
    action_channel: int = 0


@dataclass(eq=False)
class Curve(Entry):
    x_label: str = ""
    y_label: str = ""
    count: int = 0
    xs: list[float] = field(default_factory=lambda: [0.0] * 10)
    ys: list[float] = field(default_factory=lambda: [0.0] * 10)
    decimals: int = 1
    least_x: float = 0.0
    most_x: float = 0.0
    least_y: float = 0.0
    most_y: float = 0.0
    """The limits within which a user may move the points. They are off while both are 0."""

    def __call__(self, x: float) -> float:
        """Straight between its points, and level beyond them."""
        points = sorted(zip(self.xs[: self.count], self.ys, strict=False))
        after = bisect_right(points, x, key=lambda point: point[0])
        if not 0 < after < len(points):
            return points[-bool(after)][1] if points else 0.0
        (x0, y0), (x1, y1) = points[after - 1 : after + 1]
        return f32(y0 + (x - x0) * (y1 - y0) / (x1 - x0))


@dataclass(eq=False)
class CalendarSettings(Entry):
    kind: int = 0
    """0 for a period, 1 for dates, 2 for a week."""
    period: int = 0
    active: list[int] = field(default_factory=lambda: [0] * 10)
    starts: list[int] = field(default_factory=lambda: [0] * 10)
    durations: list[int] = field(default_factory=lambda: [0] * 10)
    date_starts: list[int] = field(default_factory=lambda: [0] * 10)
    date_stops: list[int] = field(default_factory=lambda: [0] * 10)
    week_starts: list[int] = field(default_factory=lambda: [0] * 10)
    week_stops: list[int] = field(default_factory=lambda: [0] * 10)
    day_masks: list[int] = field(default_factory=lambda: [0] * 10)


@dataclass(eq=False)
class Database(Entry):
    interval: int = 0
    offset: int = 0
    post_periodal: int = 1
    channels: list[int] = field(default_factory=lambda: [0] * 50)


@dataclass(eq=False)
class LogEntry(Entry):
    message: str = ""


@dataclass(eq=False)
class DeviceSettings(Entry):
    type_id: int = 0
    failure_limit: int = 3
    codes: list[int] = field(default_factory=lambda: [0] * 10)
    parameters: list[float] = field(default_factory=lambda: [0.0] * 100)
    host: str = ""
    poll_seconds: float = 0
    """For a WMShare device, from a scenario or site file. The bank has neither."""


@dataclass(eq=False)
class Connection(Entry):
    channel: int = 0
    device: int = 0
    variable: int = 0
    """Counted from 1, among the device's public values or, for an export, its parameters."""
    type_id: int = 0
    defaults_on_error: int = 0
    default: float = 0.0
    action_channel: int = 0


@dataclass(eq=False)
class DatabaseMail(Entry):
    kind: int = 0
    """0 if it is sent at intervals, 1 if on an alarm."""
    database: int = 0
    interval: int = 0
    offset: int = 0
    alarm: int = 0
    most_rows: int = 0
    items: list[int] = field(default_factory=lambda: [0] * 20)
    """Positions in the database's list of channels, counted from 1."""


@dataclass(eq=False)
class DeviceMail(Entry):
    type_id: int = 0
    interval: int = 0
    start: int = 0


@dataclass(eq=False)
class ShareType(Entry):
    """A WMShare type that was set up on the device's pages, and not in a script."""

    keys: list[str] = field(default_factory=lambda: [""] * 20)


@dataclass(eq=False)
class Module:
    """The settings of the WMPro as a whole."""

    name: str = ""
    address: str = ""
    mac_address: str = ""
    alarm_recipients: list[str] = field(default_factory=lambda: [""] * 4)
    database_recipients: list[str] = field(default_factory=lambda: [""] * 4)
    device_recipients: list[str] = field(default_factory=lambda: [""] * 4)
    holidays: list[str] = field(default_factory=lambda: [""] * 100)
    """The weekday catalogue. An entry is a date and the weekday that it counts as."""
    shares: int = 1
    share_keys: list[str] = field(default_factory=lambda: [""] * 20)
    share_channels: list[int] = field(default_factory=lambda: [0] * 20)


def with_decimals(value: float, decimals: int | None) -> str:
    """Spell a value as the device shows it. Without `decimals`, it gets those that it needs."""
    if decimals is None:
        return str(shortest(value)).removesuffix(".0")
    return f"{value:z.{min(max(decimals, 0), 9)}f}"


def addressees(recipients: list[str]) -> str:
    """Join those entries that can be mail addresses."""
    return ",".join(recipient for recipient in recipients if "@" in recipient[1:-1])


class Table(dict[int, T], Generic[T]):
    """The objects of one kind. Each comes into being when it is first named."""

    def __init__(self, kind: str, make: Callable[[int], T]) -> None:
        super().__init__()
        self.kind, self._make = kind, make

    def __missing__(self, number: int) -> T:
        if not 1 <= number <= COUNTS[self.kind]:
            raise ValueError(f"{self.kind} numbers go from 1 to {COUNTS[self.kind]}, not {number}")
        return self.setdefault(number, self._make(number))

    def in_order(self) -> list[T]:
        return [self[number] for number in sorted(self)]
