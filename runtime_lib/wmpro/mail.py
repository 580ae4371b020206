"""A WMPro's three kinds of mail: of an alarm, of a database's rows, and of its devices' values."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import TypeVar

from runtime_lib.io.links import Links
from runtime_lib.io.messages import Mail, Outcome, record_message
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.log_time import from_milliseconds
from runtime_lib.kernel.state import State
from runtime_lib.wmpro.alarms import Alarm
from runtime_lib.wmpro.bank_layout import OF_MODULE
from runtime_lib.wmpro.calendars import DAY, EPOCH
from runtime_lib.wmpro.devices import STATUS_NAMES, Devices
from runtime_lib.wmpro.devicetypes import Definition, Public, declared
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import USED, DatabaseMail, DeviceMail, addressees, with_decimals

M = TypeVar("M", DatabaseMail, DeviceMail)

_AREA = "mailed rows"
_ON_ALARM, _MOST_ROWS = 1, 8000
_MONTH = range(28 * DAY, 31 * DAY + 1)
_PARAMETERS = {name: number for number, name in OF_MODULE.items()}


class Mailer:
    def __init__(
        self, kernel: Kernel, links: Links, state: State, plant: Plant, devices: Devices
    ) -> None:
        self._kernel, self._links, self._state = kernel, links, state
        self._plant, self._devices = plant, devices
        self._raised: set[int] = set()
        self._last_rows: dict[str, int] = state.area(_AREA)
        """The last row that has been delivered, by the numbers of the database and the mail."""
        plant.on_alarm = self._note_alarm

    def send_due(self) -> None:
        """Call this after a scan, so that a mail has the row which that scan has stored."""
        plant = self._plant
        for mail in _in_use(plant.database_mails.values()):
            if mail.kind == _ON_ALARM:
                is_due = mail.alarm in self._raised
            else:
                is_due = self._has_passed(mail.interval, mail.offset)
            if is_due and mail.database:
                self._send_rows(mail)
        for listing in _in_use(plant.device_mails.values()):
            if listing.type_id and self._is_due(listing):
                self._send_devices(listing)
        self._raised.clear()

    def send_test(self) -> None:
        self._send("alarm_recipients", "Test alarm", "This is a test of the alarm mail.")

    def forget_rows(self, database: int) -> None:
        """The database has been erased, and numbers its rows from 1 again."""
        for key in [key for key in self._last_rows if key.split()[0] == str(database)]:
            self._keep_last_row(key, 0)

    def _note_alarm(self, alarm: Alarm) -> None:
        self._raised.add(alarm.number)
        if alarm.email:
            subject = alarm.name or alarm.point.name
            self._send("alarm_recipients", subject, alarm.message, owner=alarm.point.name)

    def _has_passed(self, interval: int, offset: int) -> bool:
        return interval > 0 and self._plant.due_second(interval, offset) is not None

    def _is_due(self, mail: DeviceMail) -> bool:
        if self._plant.now < mail.start:
            return False
        if mail.interval not in _MONTH:
            return self._has_passed(mail.interval, mail.start)
        if (due := self._plant.due_second(DAY, mail.start)) is None:
            return False
        today, wanted = _date(due), _date(max(mail.start, 0)).day
        is_last_day = _date(due + DAY).day == 1
        return today.day == wanted or (is_last_day and today.day < wanted)

    def _send_rows(self, mail: DatabaseMail) -> None:
        plant, key = self._plant, f"{mail.database} {mail.number}"
        database, sent = plant.databases[mail.database], self._last_rows.get(key, 0)
        listed = database.channels
        numbers = [listed[item - 1] for item in mail.items if 1 <= item <= len(listed)]
        channels = [plant.channels[number] for number in numbers if number]
        most = mail.most_rows if 0 < mail.most_rows < _MOST_ROWS else _MOST_ROWS
        rows = plant.history.latest_rows(mail.database, most, 0 if mail.kind == _ON_ALARM else sent)
        headings = (
            _heading(channel.name or channel.point.name, channel.unit) for channel in channels
        )
        table = [["Time", *headings]]
        for row in rows:
            good = {n: value for n, value in row.values.items() if n not in row.bad}
            cells = (
                with_decimals(good[channel.number], channel.decimals)
                if channel.number in good
                else ""
                for channel in channels
            )
            table.append([from_milliseconds(row.time).isoformat(" "), *cells])
        name = mail.name or f"Database mail {mail.number}"
        self._send(
            "database_recipients",
            name,
            self._body(f"{mail.database}, {database.name}", table),
            on_delivery=lambda: self._keep_last_row(key, rows[-1].number if rows else sent),
        )

    def _send_devices(self, mail: DeviceMail) -> None:
        name = mail.name or f"Device mail {mail.number}"
        if not (kind := self._devices.types.get(mail.type_id)):
            self._kernel.warn(f"{name} is not sent: no device type has the TYPEID {mail.type_id}")
            return
        variables = declared(kind, Public)
        headings = (_heading(one.title or one.name, one.unit) for one in variables)
        table = [["000", "Name", "Last update", "Status", *headings]]
        for number, device in self._devices.running.items():
            if device.definition.type_id == mail.type_id:
                has_answered = device.answered_at is not None
                time = _date(device.answered_at or 0).isoformat(" ") if has_answered else ""
                values = (
                    with_decimals(getattr(device.values, one.attribute), one.decimals)
                    * has_answered
                    for one in variables
                )
                status = f"({STATUS_NAMES[device.status]})"
                table.append([f"{number:03}", device.settings.name, time, status, *values])
        title = f"10, {declared(kind, Definition)[0].name} {mail.type_id}"
        self._send("device_recipients", name, self._body(title, table))

    def _body(self, title: str, table: list[list[str]]) -> str:
        module = self._plant.module
        lines = [f"{module.name}, {module.address}", module.mac_address, title]
        lines += ("\t".join(" ".join(cell.split()) for cell in row) for row in table)
        return "\n".join(lines) + "\n"

    def _send(
        self,
        recipients: str,
        subject: str,
        body: str,
        *,
        owner: str = "",
        on_delivery: Callable[[], object] = bool,
    ) -> None:
        mail = Mail(addressees(getattr(self._plant.module, recipients)), "", subject, body)

        def done(outcome: Outcome) -> None:
            if not (mail.refusal(outcome) or outcome.is_emulated):
                on_delivery()

        if mail.to:
            self._links.courier.send(mail, done)
        else:
            cause = f"p{_PARAMETERS[recipients]} gives no address"
            self._kernel.warn(f"the mail of {owner or subject} has failed: {cause}")
            record_message(self._kernel, mail, is_delivered=False)

    def _keep_last_row(self, key: str, row: int) -> None:
        self._last_rows[key] = row
        self._plant.history.commit()  # So that a crash cannot leave the mark ahead of its rows.
        self._state.keep(_AREA, key, row)


def sends_mail(plant: Plant) -> bool:
    of_alarms = any(alarm.email for alarm in plant.alarms.values())
    of_rows = any(mail.database for mail in _in_use(plant.database_mails.values()))
    return of_alarms or of_rows or any(one.type_id for one in _in_use(plant.device_mails.values()))


def _in_use(mails: Iterable[M]) -> list[M]:
    return [mail for mail in mails if mail.flags & USED]


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit or '-'})"


def _date(seconds: int) -> datetime:
    return EPOCH + timedelta(seconds=seconds)
