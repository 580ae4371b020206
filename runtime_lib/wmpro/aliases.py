"""The base class of a converted WMPro routine, and its aliases for channels and other objects."""

from collections.abc import Callable
from typing import Protocol, Self, overload

from runtime_lib.control import ScriptError
from runtime_lib.wmpro.plant import Plant

NOT_CONVERTED = 1


class ScanError(ScriptError):
    """A statement that was not converted is reached. The language has no errors of its own."""


class Host(Protocol):
    """What an alias uses of the controller."""

    plant: Plant


class Part:
    def __init__(self, wmpro: Host) -> None:
        self.wmpro = wmpro


class Routine(Part):
    """A ROUTINE or PROCEDURE. The controller keeps one instance of each."""

    def scan(self) -> None:
        raise NotImplementedError


class Alias:
    """On an instance it reads as the object's value. On the class it stands for the object."""

    kind: str

    def __init__(self, number: int) -> None:
        self.number = number

    @overload
    def __get__(self, part: None, _: type) -> Self: ...
    @overload
    def __get__(self, part: Part, _: type) -> float: ...
    def __get__(self, part: Part | None, _: type) -> Self | float:
        return self if part is None else self._read(part.wmpro)

    def _read(self, wmpro: Host) -> float:
        raise NotImplementedError


class ChannelAlias(Alias):
    kind = "CHANNEL"

    def _read(self, wmpro: Host) -> float:
        return wmpro.plant.channels[self.number].shown

    def __set__(self, part: Part, value: float) -> None:
        part.wmpro.plant.channels[self.number].feed(value)


class ParameterAlias(Alias):
    kind = "PARAMETER"

    def _read(self, wmpro: Host) -> float:
        return wmpro.plant.parameters[self.number].value


class AlarmAlias(Alias):
    kind = "ALARM"

    def _read(self, wmpro: Host) -> float:
        return float(wmpro.plant.alarms[self.number].is_active)


class CalendarAlias(Alias):
    kind = "CALENDAR"

    def _read(self, wmpro: Host) -> float:
        return float(wmpro.plant.calendars[self.number].point.value)


class CurveAlias:
    kind = "CURVE"

    def __init__(self, number: int) -> None:
        self.number = number

    def __get__(self, part: Part, _: type) -> Callable[[float], float]:
        return part.wmpro.plant.curves[self.number]


channel, parameter, alarm = ChannelAlias, ParameterAlias, AlarmAlias
calendar, curve = CalendarAlias, CurveAlias
