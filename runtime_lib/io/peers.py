"""The emulated peers of a scenario: which links are down, and their scripted replies.

A link has a name such as `mail`, `com:1` or `tcp:plc:502`. Link names match by prefix:
`tcp` means every TCP peer.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from runtime_lib.byte_text import to_bytes
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.scenario_shapes import REPLY
from runtime_lib.kernel.scheduler import Action

LATENCY = 0.1
"""Seconds that a peer takes unless the scenario says otherwise."""

LOCAL_KINDS = ("com", "bus", "modbus")
REMOTE_KINDS = (
    "tcp", "udp", "mail", "sms", "trap", "ftp", "sftp", "http", "mqtt", "service", "dns", "ping",
)  # fmt: skip
UPLINKS = ("wan", "ppp", "vpn")
_SWITCHED_OFF = "the scenario has switched it off"


@dataclass
class Reply:
    link: str = ""
    when: bytes = b""
    data: bytes = b""
    delay: float = LATENCY
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    error: int = 0
    times: int | None = None


class Peers:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.watchers: list[Callable[[], object]] = []
        self.may_emulate: Callable[[str], bool] = lambda _: True
        """A site may refuse to let a link pretend. That link is then down."""
        self.is_on_site = False
        self.is_unscripted: Callable[[str], bool] = lambda _: False
        """Is asked for each message, by its kind. Such a one takes no time and uses no reply."""
        self._down: set[str] = set()
        self._replies: list[Reply] = []

    def record_sent(self, kind: str, **fields: object) -> None:
        """Trace a message to an emulated peer. On a site, that is no delivery."""
        if self.is_on_site:
            fields |= {"delivered": False, "emulated": True}
        self.kernel.trace.record(kind, **fields)

    def is_up(self, link: str) -> bool:
        kind = link.partition(":")[0]
        # An SMS travels over the modem, not the Internet connection.
        if "wan" in self._down and kind not in (*LOCAL_KINDS, "sms", "ppp"):
            return False
        return not any(covers(pattern, link) for pattern in self._down) and self.may_emulate(link)

    def switch(self, *links: str, up: bool) -> None:
        for link in links:
            (self._down.discard if up else self._down.add)(link)
            self.kernel.trace.record("link", link=link, up=up)
            self.kernel.health.note_link(link, None if up else _SWITCHED_OFF)
        for watcher in self.watchers:
            watcher()

    def reply_to(self, link: str, request: bytes) -> Reply | None:
        """The first scripted reply that fits and is not used up."""
        for reply in self._replies:
            if reply.times != 0 and covers(reply.link, link) and reply.when in request:
                reply.times = reply.times and reply.times - 1
                return reply
        return None

    def start_down(self, links: Field) -> None:
        for link in map(link_name, links.each()):
            self._down.add(link)
            self.kernel.health.note_link(link, _SWITCHED_OFF)

    def switch_step(self, links: Field, *, up: bool) -> Action:
        return partial(self.switch, *map(link_name, links.each()), up=up)

    def add_replies(self, entries: Field) -> None:
        for entry in entries.each():
            given = REPLY.keys(entry)
            reply = Reply(
                link_name(given["link"]), payload(given, "when", "when_hex"), payload(given)
            )
            if "after" in given:
                reply.delay = given["after"].duration()
            if "headers" in given:
                reply.headers = {name: at.text() for name, at in given["headers"].table().items()}
            for number in ("status", "error", "times"):
                if number in given:
                    setattr(reply, number, given[number].integer())
            self._replies.append(reply)


def covers(pattern: str, link: str) -> bool:
    link = link.lower()
    return link == pattern or link.startswith((pattern + ":", pattern + "/"))


def link_name(given: Field) -> str:
    name = given.text().lower()
    kinds = (*LOCAL_KINDS, *REMOTE_KINDS, *UPLINKS)
    if re.split("[:/]", name)[0] not in kinds:
        given.fail(f"a link's name begins with one of: {', '.join(kinds)}")
    return name


def payload(given: dict[str, Field], as_text: str = "data", as_hex: str = "hex") -> bytes:
    """Bytes that a scenario spells either as text or as hexadecimal pairs."""
    if as_hex not in given:
        return to_bytes(given[as_text].text()) if as_text in given else b""
    if as_text in given:
        given[as_hex].fail(f"give either {as_text} or {as_hex}")
    try:
        return bytes.fromhex(given[as_hex].text())
    except ValueError:
        given[as_hex].fail('expected pairs of hexadecimal digits, such as "01 0A FF"')
