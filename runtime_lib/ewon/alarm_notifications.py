"""What follows a change of an alarm: its history, its handler and its notifications."""

from dataclasses import replace
from functools import partial

from runtime_lib.ewon.alarms import AlarmStatus
from runtime_lib.ewon.dates import spell
from runtime_lib.ewon.errors import BasicError
from runtime_lib.ewon.history.archive import AlarmEntry
from runtime_lib.ewon.messaging import Messaging
from runtime_lib.ewon.tag import Tag
from runtime_lib.io.messages import Mail, Sms, Trap
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.scheduler import Event

_BITS = {AlarmStatus.ALM: 8, AlarmStatus.ACK: 16, AlarmStatus.RTN: 32, AlarmStatus.END: 2}


class AlarmNotifications(Messaging):
    def _build(self) -> None:
        super()._build()
        self._reminders: dict[int, Event] = {}

    def _alarm_changed(self, tag: Tag, state: AlarmStatus, user: str) -> None:
        level = tag.alarm.level.name
        self.kernel.trace.record("alarm", point=tag.name, state=state.name, level=level, user=user)
        now = self.kernel.date_time()
        description, shown = tag.config["Description"], level if tag.alarm.level else ""
        self.archive.add_alarm(
            AlarmEntry(to_milliseconds(now), tag.name, state.name, user, description, shown)
        )
        is_new = state is AlarmStatus.ALM
        tag.alarm_times = spell(now) if is_new else tag.alarm_times[0], spell(now)
        tag.acknowledged_by = "" if is_new else user or tag.acknowledged_by
        self.fire("alarm", tag.id, tag.id)
        self._notify(tag, state)
        if reminder := self._reminders.pop(tag.id, None):
            reminder.cancel()
        interval = self.system_config.active["AlRetrigInt"]
        if state is AlarmStatus.ALM and interval.isdecimal() and int(interval):
            remind = partial(self._remind, tag)
            self._reminders[tag.id] = self.kernel.scheduler.every(int(interval), remind)

    def _remind(self, tag: Tag) -> None:
        if tag.alarm.state is AlarmStatus.ALM:
            self._notify(tag, AlarmStatus.ALM)

    def _notify(self, tag: Tag, state: AlarmStatus) -> None:
        """The plant may be what raised the alarm, so no script is there to take an error."""
        try:
            self._post_notifications(tag, state)
        except BasicError as error:
            self.kernel.warn(f"an alarm message for {tag.name} was not sent: {error}")

    def _post_notifications(self, tag: Tag, state: AlarmStatus) -> None:
        config = tag.config
        text = " ".join(filter(None, (tag.name, state.name, config["AlHint"])))
        mail = Mail(
            config["ETO"], config["ECC"], config["ESU"], text + ("\n" if config["EAT"] else "")
        )
        wanted = {
            field for field in ("EEN", "SEN", "TEN", "FEN") if config.integer(field) & _BITS[state]
        }
        if "EEN" in wanted and config["ESH"].strip() == "1":
            # A short message has all of its text in the subject, for a gateway to SMS.
            short = replace(mail, subject=f"{mail.subject} {text}".lstrip(), body="")
            self._mail(short, "", select=False)
        elif "EEN" in wanted:
            self._mail(mail, config["EAT"], select=False)
        if "SEN" in wanted:
            self.actions.send(Sms(config["STO"], f"{config['SSU']} {text}".lstrip()), select=False)
        if "TEN" in wanted:
            self.actions.send(Trap(tag.id, f"{config['TSU']} {text}".lstrip()), select=False)
        if "FEN" in wanted:
            self._upload("ftp", "", config["FFN"], config["FCO"], select=False)
