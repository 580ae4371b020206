"""Links that take one request and give one outcome: mail, SMS, traps, FTP, HTTP, field buses."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import ClassVar, Protocol
from urllib.parse import urlsplit
from zlib import crc32

from runtime_lib.byte_text import to_bytes, to_text
from runtime_lib.io.peers import Peers, Reply
from runtime_lib.kernel.core import Kernel


@dataclass(frozen=True)
class Message:
    kind: ClassVar[str]

    @property
    def link(self) -> str:
        return self.kind

    def refusal(self, outcome: "Outcome") -> str | None:
        """Why the outcome is no acceptance of this message, or None if it is one."""
        if not outcome.reached:
            return "no answer"
        return f"the peer refuses it with error {outcome.error}" if outcome.error else None


@dataclass(frozen=True)
class Mail(Message):
    kind = "mail"
    to: str
    cc: str
    subject: str
    body: str
    files: tuple[tuple[str, str], ...] = ()
    sender: str = ""


@dataclass(frozen=True)
class Sms(Message):
    kind = "sms"
    to: str
    text: str


@dataclass(frozen=True)
class Trap(Message):
    kind = "trap"
    number: int
    text: str


@dataclass(frozen=True)
class FileTransfer(Message):
    kind = "ftp"
    protocol: str
    host: str
    user: str
    password: str
    passive: bool
    path: str
    content: str | None
    """What to upload, or None for a download."""

    @property
    def link(self) -> str:
        return f"{self.protocol}:{self.host}"


@dataclass(frozen=True)
class HttpRequest(Message):
    kind = "http"
    method: str
    url: str
    user: str = ""
    password: str = ""
    headers: dict[str, str] = field(default_factory=dict)
    body: str = ""
    fields: tuple[tuple[str, str], ...] = ()
    files: tuple[tuple[str, str, str], ...] = ()
    """Each has its field, its file's name and its content."""
    proxy: bool = False
    error_text: str = ""
    """An answer that holds this text is a refusal, whatever its status."""

    @property
    def link(self) -> str:
        address = urlsplit(self.url)
        return f"http:{address.netloc}{address.path}"

    def refusal(self, outcome: "Outcome") -> str | None:
        if refusal := super().refusal(outcome):
            return refusal
        if outcome.status // 100 != 2:
            hint = ", and a redirect is not followed" if outcome.status // 100 == 3 else ""
            return f"the server answers {outcome.status}{hint}"
        if self.error_text and self.error_text in to_text(outcome.data):
            return f"the server's answer holds {self.error_text!r}"
        return None


@dataclass(frozen=True)
class HttpPoll(HttpRequest):
    """A request that only reads an input, so a shadow run makes it too."""


@dataclass(frozen=True)
class ServiceRequest(Message):
    """A job that the controller does with a server of its own, such as a time sync."""

    kind = "service"
    name: str

    @property
    def link(self) -> str:
        return f"service:{self.name}"


@dataclass(frozen=True)
class Lookup(Message):
    """The outcome's data is the host's address, in dotted form."""

    kind = "dns"
    host: str

    @property
    def link(self) -> str:
        return f"{self.kind}:{self.host}"


@dataclass(frozen=True)
class Ping(Lookup):
    kind = "ping"


@dataclass(frozen=True)
class BusRequest(Message):
    kind = "bus"
    bus: str
    address: str
    data: str

    @property
    def link(self) -> str:
        return f"bus:{self.bus}:{self.address}"


@dataclass(frozen=True)
class Outcome:
    reached: bool
    error: int = 0
    """The peer was reached but refused, with this code."""
    status: int = 0
    headers: dict[str, str] = field(default_factory=dict)
    data: bytes = b""
    is_emulated: bool = False
    """On a site: the answer is the emulation's, and the message has reached nobody."""
    is_shadow: bool = False
    """The message was emulated because this is a shadow run."""


class Courier(Protocol):
    def send(self, message: Message, done: Callable[[Outcome], object]) -> None:
        """Start the exchange and return at once. `done` is called later, from the scheduler."""


class EmulatedCourier:
    """Writes each message to the trace, and answers as the scenario says."""

    def __init__(self, peers: Peers) -> None:
        self._peers = peers

    def send(self, message: Message, done: Callable[[Outcome], object]) -> None:
        reply, is_unscripted = None, self._peers.is_unscripted(message.kind)
        if self._peers.is_up(message.link):
            request = to_bytes("\n".join(str(part) for part in traced_fields(message).values()))
            reply = None if is_unscripted else self._peers.reply_to(message.link, request)
            reply = reply or _unscripted(message)
        outcome = Outcome(reached=False)
        if reply:
            outcome = Outcome(True, reply.error, reply.status, reply.headers, reply.data)
        outcome = replace(outcome, is_emulated=self._peers.is_on_site)
        is_accepted = message.refusal(outcome) is None
        self._peers.record_sent(message.kind, **traced_fields(message), delivered=is_accepted)
        delay = 0 if is_unscripted else (reply or Reply()).delay
        self._peers.kernel.scheduler.after(delay, lambda: done(outcome))


def record_message(kernel: Kernel, message: Message, is_delivered: bool) -> None:
    kernel.trace.record(message.kind, **traced_fields(message), delivered=is_delivered)


def traced_fields(message: Message) -> dict[str, object]:
    hidden = ("password", "error_text")
    return {name: value for name, value in asdict(message).items() if name not in hidden}


def _unscripted(message: Message) -> Reply | None:
    """Peers accept what they are sent, but invent no file and no device's answer."""
    if type(message) is Lookup:  # RFC 5737 keeps these addresses for examples.
        return Reply(data=b"198.51.100.%d" % (crc32(to_bytes(message.host)) % 254 + 1))
    download = isinstance(message, FileTransfer) and message.content is None
    return None if download or isinstance(message, BusRequest) else Reply()
