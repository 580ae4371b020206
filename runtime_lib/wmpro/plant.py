"""A WMPro's channels, parameters, alarms and other objects, and their updates around each scan."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from runtime_lib.kernel.clock import SECOND, microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.points import Point, Quality
from runtime_lib.wmpro import settings
from runtime_lib.wmpro.alarms import Alarm
from runtime_lib.wmpro.calendars import EPOCH, Calendar, catalogue_of
from runtime_lib.wmpro.channels import Channel
from runtime_lib.wmpro.history import History, LogLine
from runtime_lib.wmpro.settings import OUTPUTS, TERMINALS, Source, Table

_LATEST_SCAN = 30
"""Seconds. A longer step of the calendar means that the clock has been set."""


class Plant:
    def __init__(self, kernel: Kernel, history: History) -> None:
        self._kernel, self.history = kernel, history
        self.on_alarm: Callable[[Alarm], object] = bool
        """Is told when an alarm becomes active."""
        self._scanned: int | None = None
        self.seconds_passed = range(0)
        """Those that the latest scan has reached. A late scan on a real clock may have two."""
        self._points: dict[str, Point] = {}
        self._catalogue: dict[int, int] = {}
        self.module = settings.Module()
        self.channels = Table("CHANNEL", lambda n: Channel(n, self.point("CHANNEL", n)))
        self.parameters = Table("PARAMETER", settings.Parameter)
        self.curves = Table("CURVE", settings.Curve)
        self.alarms = Table("ALARM", lambda n: Alarm(n, self.point("ALARM", n), self._tell))
        self.calendars = Table(
            "CALENDAR", lambda n: Calendar(n, self.point("CALENDAR", n), self._catalogue)
        )
        self.databases = Table("DATABASE", settings.Database)
        self.log_entries = Table("LOGENTRY", settings.LogEntry)
        self.devices = Table("DEV", settings.DeviceSettings)
        self.connections = Table("CONNECTION", settings.Connection)
        self.database_mails = Table("DATABASE_MAIL", settings.DatabaseMail)
        self.device_mails = Table("DEVICE_MAIL", settings.DeviceMail)
        self.share_types = Table("SHARE_TYPE", settings.ShareType)
        self.tables: dict[str, Table[Any]] = {
            table.kind: table for table in vars(self).values() if isinstance(table, Table)
        }
        self._follow_calendar()
        kernel.calendar_watchers.append(self._follow_calendar)

    @property
    def now(self) -> int:
        """Seconds since the year 2000 began."""
        return (self._started + self._kernel.clock.now()) // SECOND

    def point(self, kind: str, number: int) -> Point:
        name = f"{kind}[{number}]"
        if name not in self._points:
            is_switch = kind in ("ALARM", "CALENDAR", "DIN", "DOUT")
            self._points[name] = self._kernel.new_point(name, 0 if is_switch else 0.0)
        return self._points[name]

    def rewire(self) -> None:
        """After a change of settings, work out what a scan has to visit."""
        for channel in self.channels.in_order():
            channel.terminal_point = self._terminal_of(channel)
        for kind in ("CHANNEL", "PARAMETER", "ALARM", "CALENDAR"):
            for entry in self.tables[kind].values():
                self.point(kind, entry.number).label = entry.name
        for parameter in self.parameters.values():
            if parameter.value != (point := self.point("PARAMETER", parameter.number)).value:
                point.feed(parameter.value)
        for shown in self.channels.values():
            shown.show()
        self._catalogue.clear()
        self._catalogue |= catalogue_of(filter(None, self.module.holidays))
        for calendar in self.calendars.values():
            calendar.looks_again_at = 0
            calendar.update(self.now)
        busy = [
            channel
            for channel in self.channels.in_order()
            if channel.terminal_point or channel.math
        ]
        self._outputs = [
            channel for channel in busy if channel.terminal_point and channel.source in OUTPUTS
        ]
        self._inputs = [channel for channel in busy if channel not in self._outputs]
        self._alarms = [
            (alarm, self.channels[alarm.channel])
            for alarm in self.alarms.in_order()
            if alarm.channel
        ]
        self._actions: dict[Channel, list[Alarm]] = {}
        for acting in (alarm for alarm in self.alarms.in_order() if alarm.action_channel):
            self._actions.setdefault(self.channels[acting.action_channel], []).append(acting)
        self._databases = [
            database
            for database in self.databases.in_order()
            if database.interval > 0 < max(database.channels)
        ]

    def update_inputs(self) -> None:
        for channel in self._inputs:
            channel.update_input()

    def update_outputs(self) -> None:
        for channel in self._outputs:
            channel.update_output()

    def finish_scan(self) -> None:
        now = self.now
        is_steady = self._scanned is not None and 0 <= now - self._scanned <= _LATEST_SCAN
        self.seconds_passed = range((self._scanned or 0) + 1 if is_steady else now, now + 1)
        self._scanned = now
        for alarm, watched in self._alarms:
            alarm.update(watched.shown)
        for channel, alarms in self._actions.items():
            channel.take(sum(alarm.is_active for alarm in alarms))
        for calendar in self.calendars.values():
            calendar.update(now)
        for database in self._databases:
            if (due := self.due_second(database.interval, database.offset)) is not None:
                self._store(database, due)

    def due_second(self, interval: int, offset: int) -> int | None:
        """Return the second at which periodic work fell due in the latest scan, if it did."""
        now = self.seconds_passed.stop - 1
        latest = now - (now - offset) % interval
        return latest if latest in self.seconds_passed else None

    def log_event(self, name: str, text: str = "", user: str = "") -> None:
        self.history.add_line(LogLine(self._log_time(), "", name, "", user, text))

    def back_up(self) -> None:
        for channel in self.channels.values():
            channel.back_up()

    def power_up(self) -> None:
        self._scanned = None
        for channel in self.channels.values():
            channel.power_up()
        for alarm in self.alarms.values():
            alarm.power_up()
        for channel in self._outputs:
            if (terminal := channel.terminal_point) and terminal.value:
                terminal.feed(type(terminal.value)())

    def _follow_calendar(self) -> None:
        self._started = microseconds((self._kernel.calendar_at(0) - EPOCH).total_seconds())
        self.rewire()

    def _terminal_of(self, channel: Channel) -> Point | None:
        if not 1 <= channel.terminal <= TERMINALS.get(channel.source, 0):
            return None
        if channel.source is Source.CHANNEL:
            return self.channels[channel.terminal].point
        return self.point(channel.source.name, channel.terminal)

    def _store(self, database: settings.Database, now: int) -> None:
        stored = [self.channels[channel] for channel in database.channels if channel]
        stamp = now if database.post_periodal else now - now % database.interval
        time = EPOCH + timedelta(seconds=stamp)
        values = {channel.point.name: channel.shown for channel in stored}
        self._kernel.trace.record(
            "database", number=database.number, time=time.isoformat(), values=values
        )
        for channel in stored:
            channel.was_stored = True
            self.history.name_channel(channel.number, channel.name)
        self.history.add_row(
            database.number,
            to_milliseconds(time),
            1000 * min(database.interval, 2**31),
            {channel.number: channel.shown for channel in stored},
            [channel.number for channel in stored if channel.point.quality is Quality.BAD],
        )

    def _log_time(self) -> int:
        return to_milliseconds(self._kernel.date_time())

    def _tell(self, alarm: Alarm, state: str, user: str) -> None:
        point, signed = alarm.point.name, {"user": user} if user else {}
        self._kernel.trace.record("alarm", point=point, state=state, **signed)
        line = LogLine(self._log_time(), point, alarm.name, state, user, alarm.message)
        self.history.add_line(line)
        if state == "active":
            alarm.raised_at = self.now
            self.on_alarm(alarm)
