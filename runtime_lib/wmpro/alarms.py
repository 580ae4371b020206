"""Alarms. Each watches one channel."""

from collections.abc import Callable

from runtime_lib.kernel.points import Point
from runtime_lib.numbers import f32
from runtime_lib.wmpro.settings import AlarmSettings, Condition, Reset


class Alarm(AlarmSettings):
    def __init__(
        self, number: int, point: Point, tell: Callable[["Alarm", str, str], object]
    ) -> None:
        """`tell` takes the alarm, its new state, and who has acknowledged it."""
        super().__init__(number)
        self.raised_at = 0
        self.point, self._tell = point, tell
        self.is_active = False
        self.power_up()

    def power_up(self) -> None:
        self.is_enabled, self._holds, self.awaits_ack, self._seconds = True, False, False, 0
        self._set_active(False)

    def update(self, value: float) -> None:
        """The filters delay each change of the condition."""
        holds = self.is_enabled and self._is_met(value, self.hysteresis if self._holds else 0)
        self._seconds = self._seconds + 1 if holds != self._holds else 0
        delay = self.filter_on if holds else self.filter_off * self.is_enabled
        if self._seconds > max(delay, 0):
            self._holds, self._seconds = holds, 0
            if holds:
                self.awaits_ack = self.reset is not Reset.AUTOMATIC
            self._set_active(holds or (self.awaits_ack and self.reset is Reset.MANUAL))

    def acknowledge(self, user: str = "") -> None:
        """Acknowledge the alarm. It stays active while its cause lasts."""
        if self.awaits_ack:
            self.awaits_ack = False
            self._tell(self, "acknowledged", user)
            self._set_active(self._holds)

    def impose(self, is_active: bool) -> None:
        self._holds, self._seconds = is_active, 0
        self.awaits_ack = is_active and self.reset is not Reset.AUTOMATIC
        self._set_active(is_active)

    def _set_active(self, is_active: bool) -> None:
        if is_active != self.is_active:
            self.is_active = is_active
            self.point.feed(int(is_active))
            self._tell(self, "active" if is_active else "inactive", "")

    def _is_met(self, value: float, slack: float) -> bool:
        """`slack` moves each limit so that an alarm which is on stays on for longer."""
        lower, higher = f32(self.limit1 - slack), f32(self.limit1 + slack)
        match self.condition:
            case Condition.OVER:
                return value > lower
            case Condition.UNDER:
                return value < higher
            case Condition.BIGGER:
                return abs(value) > lower
            case Condition.SMALLER:
                return abs(value) < higher
            case Condition.BETWEEN:
                return lower < value < f32(self.limit2 + slack)
            case Condition.OUTSIDE:
                return value < higher or value > f32(self.limit2 - slack)
        return value == self.limit1
