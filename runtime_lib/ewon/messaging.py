"""The commands that post a scheduled action, and the notifications of alarms."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlsplit

from runtime_lib.ewon.actions import DONE, FAILED, Actions
from runtime_lib.ewon.alarms import State
from runtime_lib.ewon.engine import command
from runtime_lib.ewon.errors import BasicError, Code, require
from runtime_lib.ewon.events import Events
from runtime_lib.ewon.files import Files
from runtime_lib.ewon.settings import SettingsBlock
from runtime_lib.ewon.tags import Tag
from runtime_lib.io.messages import (
    FileTransfer,
    HttpRequest,
    Mail,
    Message,
    Outcome,
    ServiceRequest,
    Sms,
    Trap,
)
from runtime_lib.io.peers import LATENCY
from runtime_lib.io.wire import to_text
from runtime_lib.kernel.scheduler import Event

_NOTIFY_BITS = {State.ALM: 8, State.ACK: 16, State.RTN: 32, State.END: 2}
_LONGEST_FORM_FIELD = 7500


@dataclass(frozen=True)
class _Server:
    user: str
    password: str
    host: str
    option: str

    @classmethod
    def parse(cls, text: str) -> "_Server":
        """From `[user:password@]name[:port][,option]`."""
        login, _, address = text.rpartition("@")
        user, _, password = login.partition(":")
        host, _, option = address.partition(",")
        return cls(user, password, host.strip(), option.strip())


class Messaging(Events):
    files: Files
    system_config: SettingsBlock

    def _build(self) -> None:
        super()._build()
        self._actions = Actions(self)
        self._reminders: dict[int, Event] = {}

    def send_mail(self, to: str, cc: str = "", subject: str = "", body: str = "") -> None:
        self._actions.send(Mail(to, cc, subject, self._unexpanded(body)))

    def send_sms(self, to: str, text: str) -> None:
        self._actions.send(Sms(to, text))

    def send_trap(self, number: int, text: str) -> None:
        self._actions.send(Trap(number, text))

    def put_ftp(self, path: str, content: str, server: str = "") -> None:
        self._actions.send(self._transfer("ftp", server, path, self._unexpanded(content)))

    def put_sftp(self, path: str, content: str, server: str = "") -> None:
        self._actions.send(self._transfer("sftp", server, path, self._unexpanded(content)))

    def get_ftp(self, path: str, save_as: str, server: str = "") -> None:
        self._actions.send(self._transfer("ftp", server, path, None), self._saver(save_as))

    @command
    def get_http(self, server: str, save_as: str, path: str, proxy: str = "") -> None:
        def judge(outcome: Outcome) -> int:
            return FAILED if outcome.status >= 400 else self._saver(save_as)(outcome)

        to = _Server.parse(server)
        url = _url(to.host, path)
        self._actions.send(HttpRequest("GET", url, to.user, to.password, proxy=bool(proxy)), judge)

    @command
    def put_http(
        self, server: str, path: str, fields: str, files: str, error_text: str, proxy: str = ""
    ) -> None:
        def judge(outcome: Outcome) -> int:
            refused = outcome.status >= 400 or (error_text and error_text in to_text(outcome.data))
            return FAILED if refused else DONE

        to, form = _Server.parse(server), _pairs(fields)
        if any(len(name) + len(value) >= _LONGEST_FORM_FIELD for name, value in form):
            self._fail(f"PUTHTTP: a text field is over {_LONGEST_FORM_FIELD} bytes")
            return
        request = HttpRequest(
            "POST",
            _url(to.host, path),
            to.user,
            to.password,
            fields=form,
            files=_pairs(self._unexpanded(files)),
            proxy=bool(proxy),
        )
        self._actions.send(request, judge)

    @command
    def request_http(
        self,
        url: str,
        method: str,
        headers: str = "",
        body: str = "",
        files: str = "",
        save_as: str = "",
        proxy: str = "",
    ) -> None:
        """REQUESTHTTPX. An HTTP error status still ends the action well."""
        scheme, _, rest = url.rpartition("://") if "://" not in url else url.partition("://")
        authority, slash, path = rest.partition("/")
        to = _Server.parse(authority)
        request = HttpRequest(
            method.upper(),
            _url(to.host, slash + path, scheme or "http"),
            to.user,
            to.password,
            headers=dict(_pairs(headers)),
            body=body,
            files=_pairs(self._unexpanded(files)),
            proxy=bool(proxy),
        )
        self._actions.send(request, self._saver(save_as) if save_as else lambda _: DONE)

    def http_response(self, part: str, header: str = "") -> str:
        """RESPONSEHTTPX, for the action that PRG ACTIONID selects. "" until there is a response."""
        part = part.upper()
        known = part in ("STATUSCODE", "RESPONSE-BODY", "HEADER")
        require(known, f"{part!r} is not STATUSCODE, RESPONSE-BODY or HEADER")
        self.kernel.note_poll()
        action = self._actions.current()
        if not (action and action.outcome and action.outcome.reached):
            return ""
        if part != "HEADER":
            return (
                str(action.outcome.status) if part == "STATUSCODE" else to_text(action.outcome.data)
            )
        headers = action.outcome.headers.items()
        if header:
            return next((value for name, value in headers if name.lower() == header.lower()), "")
        return "".join(f"{name}: {value}\r\n" for name, value in headers)

    def write_export(self, descriptor: str, path: str) -> None:
        """WRITEEBD."""
        self._fail(f"WRITEEBD cannot write {path}: export block descriptors are not supported")

    def sync_time(self) -> None:
        """NTPSYNC."""
        self._actions.send(ServiceRequest("ntp"))

    def update_dynamic_dns(self) -> None:
        """DYNDNS."""
        self._actions.send(ServiceRequest("dyndns"))

    def sync_data(self) -> None:
        """DMSYNC."""
        self._actions.send(ServiceRequest("dmsync"))

    def _alarm_changed(self, tag: Tag, state: State, user: str) -> None:
        level = tag.alarm.level.name
        self.kernel.trace.record("alarm", point=tag.name, state=state.name, level=level, user=user)
        self.fire("alarm", tag.id, tag.id)
        self._notify(tag, state)
        if reminder := self._reminders.pop(tag.id, None):
            reminder.cancel()
        interval = self.system_config.active["AlRetrigInt"]
        if state is State.ALM and interval.isdecimal() and int(interval):
            remind = partial(self._remind, tag)
            self._reminders[tag.id] = self.kernel.scheduler.every(int(interval), remind)

    def _remind(self, tag: Tag) -> None:
        if tag.alarm.state is State.ALM:
            self._notify(tag, State.ALM)

    def _notify(self, tag: Tag, state: State) -> None:
        config = tag.config
        text = " ".join(filter(None, (tag.name, state.name, config["AlHint"])))
        messages: dict[str, Callable[[], Message]] = {
            "EEN": lambda: Mail(
                config["ETO"],
                config["ECC"],
                config["ESU"],
                self._unexpanded(f"{text}\n{config['EAT']}".rstrip("\n")),
            ),
            "SEN": lambda: Sms(config["STO"], f"{config['SSU']} {text}".lstrip()),
            "TEN": lambda: Trap(tag.id, f"{config['TSU']} {text}".lstrip()),
            "FEN": lambda: self._transfer(
                "ftp", "", config["FFN"], self._unexpanded(config["FCO"])
            ),
        }
        for column, message in messages.items():
            if config.integer(column) & _NOTIFY_BITS[state]:
                self._actions.send(message(), select=False)

    def _transfer(self, protocol: str, server: str, path: str, content: str | None) -> FileTransfer:
        system = self.system_config.active
        host = ":".join(filter(None, (system["FtpServerAddr"], system["FtpServerPort"])))
        configured = _Server(system["FtpUserName"], system["FtpPassword"], host, "")
        to = _Server.parse(server) if server else configured
        return FileTransfer(
            protocol, to.host, to.user, to.password, to.option == "1", path, content
        )

    def _saver(self, path: str) -> Callable[[Outcome], int]:
        def save(outcome: Outcome) -> int:
            try:
                self.files.store(path, outcome.data)
            except BasicError as error:
                self.kernel.warn(f"a download was not saved: {error}")
                return FAILED
            return DONE

        return save

    def _fail(self, why: str) -> None:
        self.kernel.warn(why)
        self._actions.post(lambda end: self.kernel.scheduler.after(LATENCY, lambda: end(FAILED)))

    def _unexpanded(self, text: str) -> str:
        if re.search(r"\[\s*\$\w\w", text):
            self.kernel.warn("export block descriptors are sent as written, not expanded")
        return text


def _pairs(text: str) -> tuple[tuple[str, str], ...]:
    """From `name=value&name=value`. A value may hold `=`, and `&` within square brackets."""
    items = re.findall(r"(?:\[[^\]]*\]|[^&])+", text)
    return tuple((name.strip(), value) for name, _, value in (it.partition("=") for it in items))


def _url(host: str, path: str, scheme: str = "http") -> str:
    url = f"{scheme}://{host}{'' if path.startswith('/') else '/'}{path}"
    try:
        urlsplit(url)
    except ValueError as error:
        raise BasicError(Code.INVALID_PARAMETER, f"{url!r}: {error}") from None
    return url
