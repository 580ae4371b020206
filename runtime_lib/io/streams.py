"""Links that carry bytes both ways: serial ports, TCP connections and UDP sockets."""

from collections.abc import Callable
from typing import Protocol

from runtime_lib.byte_text import to_text
from runtime_lib.io.peers import LATENCY, Peers, covers, link_name, payload
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.scenario_shapes import RECEIVE
from runtime_lib.kernel.scheduler import Action


class Stream(Protocol):
    connected: bool
    lost: bool
    """The peer has closed the connection, or the link has failed."""
    on_activity: Callable[[], object] | None
    partner: object
    """Of a server: the client that has sent the last data, and that gets what is written."""
    is_mid_frame: bool
    """Of a real serial port: bytes have come, and the adapter may be holding back more."""
    on_frame_end: Callable[[], object]

    def connect(self, done: Callable[[bool], object]) -> None: ...

    def available(self) -> int: ...

    def read(self, limit: int) -> bytes:
        """Return the bytes that have arrived, without waiting."""

    def write(self, data: bytes) -> None: ...

    def configure(self, settings: str) -> None:
        """Apply a serial port's settings, such as 9600,n,8,2."""

    def send_break(self) -> None: ...

    def close(self) -> None: ...


class Streams(Protocol):
    def open(self, link: str, settings: str) -> Stream:
        """A TCP stream is connected after its `connect`; the others at once."""

    def attach(self, link: str, settings: str = "") -> Stream:
        """A port that the controller itself keeps open, and connects again after a loss."""

    def detach_all(self) -> None: ...


class BufferedStream:
    """What emulated and real streams share: the bytes that have arrived, and the trace."""

    def __init__(self, link: str, kernel: Kernel) -> None:
        self.link = link
        self.connected = not link.startswith("tcp:")
        self.lost = False
        self.closed = False
        self.partner: object = None
        self.on_activity: Callable[[], object] | None = None
        self.is_mid_frame = False
        self.on_frame_end: Callable[[], object] = lambda: None
        self._kernel = kernel
        self._received = bytearray()

    def available(self) -> int:
        return len(self._received)

    def read(self, limit: int) -> bytes:
        data = bytes(self._received[:limit])
        del self._received[:limit]
        return data

    def configure(self, settings: str) -> None:
        self._kernel.trace.record("line", link=self.link, settings=settings)

    def send_break(self) -> None:
        self._kernel.trace.record("break", link=self.link)

    def close(self) -> None:
        self.closed, self.connected = True, False
        self._kernel.trace.record("close", link=self.link)

    def receive(self, data: bytes) -> None:
        if self.connected and not self.lost:
            self._kernel.trace.record("receive", link=self.link, data=to_text(data))
            self._received += data
            self._notify()

    def begin_frame(self) -> None:
        self.is_mid_frame = True

    def end_frame(self) -> None:
        self.is_mid_frame = False
        self.on_frame_end()

    def lose(self) -> None:
        self.lost = True
        self._notify()

    def _notify(self) -> None:
        if self.on_activity:
            self.on_activity()


class EmulatedStream(BufferedStream):
    def __init__(self, link: str, peers: Peers) -> None:
        super().__init__(link, peers.kernel)
        self._peers = peers

    def connect(self, done: Callable[[bool], object]) -> None:
        def finish() -> None:
            answered = self._peers.is_up(self.link) or self.link.startswith("udp:")
            self.connected = answered and not self.closed
            done(self.connected)

        self._kernel.scheduler.after(LATENCY, finish)

    def write(self, data: bytes) -> None:
        self._peers.record_sent("send", link=self.link, data=to_text(data))
        if reply := self._peers.is_up(self.link) and self._peers.reply_to(self.link, data):
            self._kernel.scheduler.after(reply.delay, lambda: self.receive(reply.data))


class EmulatedStreams:
    def __init__(self, peers: Peers) -> None:
        self._peers = peers
        self._streams: list[EmulatedStream] = []
        self._attached: list[EmulatedStream] = []
        peers.watchers.append(self._drop_connections)

    def open(self, link: str, settings: str) -> Stream:
        self._peers.kernel.trace.record("open", link=link, settings=settings)
        self._streams = [stream for stream in self._streams if not stream.closed]
        self._streams.append(EmulatedStream(link, self._peers))
        return self._streams[-1]

    def attach(self, link: str, settings: str = "") -> Stream:
        self._attached.append(EmulatedStream(link, self._peers))
        self._attached[-1].connected = True
        return self._attached[-1]

    def detach_all(self) -> None:
        while self._attached:
            self._attached.pop().connected = False

    def receive_step(self, entry: Field) -> Action:
        given = RECEIVE.keys(entry)
        link, data = link_name(given["link"]), payload(given)

        def receive() -> None:
            listening = [
                stream
                for stream in (*self._streams, *self._attached)
                if stream.connected and covers(link, stream.link)
            ]
            if not listening:
                self._peers.kernel.warn(f"{entry.place}: {link} is not open, so the data is lost")
            for stream in listening:
                stream.receive(data)

        return receive

    def _drop_connections(self) -> None:
        for stream in self._streams:
            connection = stream.link.startswith("tcp:") and stream.connected
            if connection and not self._peers.is_up(stream.link):
                stream.lose()
