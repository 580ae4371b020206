"""A script's own serial port."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from runtime_lib.io.backoff import backoff
from runtime_lib.io.real.endpoints import Endpoint
from runtime_lib.io.real.lines import READ_SECONDS, Line, open_port, set_line
from runtime_lib.io.real.outbox import HELD_BACK, Settle
from runtime_lib.io.real.worker_pool import WorkerPool, cause_of
from runtime_lib.io.streams import BufferedStream

if TYPE_CHECKING:
    from serial import Serial


FRAME_GAP = 0.03
"""A USB adapter passes its bytes on every 16 ms, so a shorter silence does not end a frame."""
_LARGEST_BATCH = 4096


class SerialDevice(NamedTuple):
    path: str
    line: Line | None
    """Without one, the script sets the line."""
    frame_gap: float


class SerialPort(Endpoint):
    """A serial port that stays open for the whole run, and reopens when its device returns."""

    def __init__(self, link: str, pool: WorkerPool, device: SerialDevice) -> None:
        super().__init__(link, pool)
        self._device, self._line = device, device.line or Line()
        self._port: Serial | None = None
        pool.submit(self, self._open)
        pool.start(self._keep_reading)

    def send(self, data: bytes, partner: object, settle: Settle) -> None:
        def write() -> None:
            if not (port := self._port):
                raise OSError("the port is not open")
            port.write(data)

        if self._pool.is_shadow:
            from runtime_lib.io.modbus.frames import is_rtu_read

            if not is_rtu_read(data):
                settle(HELD_BACK)
                return
        self._pool.submit(self, write, settle, lambda error: settle(cause_of(error)))

    def configure(self, settings: str) -> None:
        if self._device.line is None:
            try:
                self._line = line = Line.parse(settings)
            except ValueError as error:
                self._warn(error)
            else:
                self._on_port(partial(set_line, line))

    def send_break(self) -> None:
        if not self._pool.is_shadow:
            self._on_port(lambda port: port.send_break(2 * self._line.byte_seconds))

    def close(self) -> None:
        super().close()
        self._on_port(lambda port: port.close())

    def _on_port(self, work: "Callable[[Serial], object]") -> None:
        self._pool.submit(self, lambda: (port := self._port) and work(port), failed=self._warn)

    def _open(self) -> None:
        try:
            if not (self._port or self._is_closed.is_set()):
                timeout = self._device.frame_gap or READ_SECONDS
                self._port = open_port(self._device.path, self._line, timeout)
                self._pool.tell(self.link, None)
        except OSError as error:
            self._pool.tell(self.link, error)

    def _keep_reading(self) -> None:
        failures = 0
        while not self._is_closed.wait(0 if self._port else 0.05):
            if not (port := self._port):
                failures += 1
                if failures > 2 and not self._is_closed.wait(backoff(failures - 2)):
                    self._pool.post(partial(self._pool.submit, self, self._open))
                continue
            try:
                failures = 0
                self._read_frame(port)
            except (OSError, TypeError, AttributeError) as error:  # pyserial's ways to say closed
                self._port = None
                port.close()
                if not self._is_closed.is_set():
                    self._pool.tell(self.link, error)

    def _read_frame(self, port: "Serial") -> None:
        """Read until a read times out. That proves a silence, however late this thread has run."""
        data = port.read(1)
        if not data:
            return
        try:
            while data and not self._is_closed.is_set():
                if self._device.frame_gap:
                    self._tell_stream(BufferedStream.begin_frame)
                self._arrived(data + _rest_of_batch(port))
                data = port.read(1)
        finally:
            self._tell_stream(BufferedStream.end_frame)

    def _tell_stream(self, news: Callable[[BufferedStream], object]) -> None:
        self._pool.post(lambda: self.stream and news(self.stream))


def _rest_of_batch(port: "Serial") -> bytes:
    """Some ports, such as socket://, say only whether a byte waits, and not how many."""
    data = b""
    with suppress(OSError):  # The next read meets the same fault.
        while len(data) < _LARGEST_BATCH and (count := port.in_waiting):
            data += port.read(count)
    return data
