"""The UTC port. The run's own date and time is taken as UTC."""

import re
from datetime import datetime, timedelta
from typing import cast

from runtime_lib.dscript.declarations import Given, Part, Text
from runtime_lib.dscript.rig import Rig

_ZONE = re.compile(r" *([-+]?)(\d{1,2})(?::(\d\d))?", re.ASCII)


class UtcPort:
    """Every field is 0 until the board has reached a time server."""

    def __init__(self, rig: Rig, zone: Given, daylight_saving: Given) -> None:
        self._rig, self._zone, self._daylight_saving = rig, zone, daylight_saving
        self._is_set = False

    @property
    def year(self) -> int:
        return now.year % 100 if (now := self._now()) else 0

    @property
    def month(self) -> int:
        """January is 0."""
        return now.month - 1 if (now := self._now()) else 0

    @property
    def day(self) -> int:
        return now.day if (now := self._now()) else 0

    @property
    def weekday(self) -> int:
        """Sunday is 0."""
        return now.isoweekday() % 7 if (now := self._now()) else 0

    @property
    def hour(self) -> int:
        return now.hour if (now := self._now()) else 0

    @property
    def minute(self) -> int:
        return now.minute if (now := self._now()) else 0

    @property
    def second(self) -> int:
        return now.second if (now := self._now()) else 0

    def _now(self) -> datetime | None:
        rig = self._rig
        if not self._is_set:
            if rig.uptime < rig.clock_sync or not rig.links.peers.is_up("service:ntp"):
                return None
            self._is_set = True
        now = rig.kernel.date_time()
        is_summer = self._daylight_saving() and _change(now.year, 3) <= now < _change(now.year, 10)
        return now + _offset(str(self._zone())) + timedelta(hours=bool(is_summer))


def _change(year: int, month: int) -> datetime:
    """01:00 UTC on the month's last Sunday."""
    last = datetime(year, month, 31, 1)
    return last - timedelta(days=last.isoweekday() % 7)


def _offset(zone: str) -> timedelta:
    sign, hours, minutes = found.groups("0") if (found := _ZONE.match(zone)) else ("", "0", "0")
    return timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if sign == "-" else 1)


def utc_port(zone: Text | int, daylight_saving: int) -> UtcPort:
    """`zone` is hours, or text such as "5:30"."""
    return cast(UtcPort, Part(UtcPort, (zone, daylight_saving)))
