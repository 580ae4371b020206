"""Where a run's text goes: the script's output, the warnings, and the trace file.

On a site, none of them can stop control, whether it fails or only blocks.
"""

import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import TextIO

from runtime_lib.byte_text import as_shown
from runtime_lib.input_files import InputError, reason
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.trace import Record, to_json
from runtime_lib.runner.progress import without_progress

_QUIET_SECONDS, _MOST_REMEMBERED = 60, 1000
_MOST_WAITING, _LAST_SECONDS, _BATCH = 100_000, 2, 2**16

Write = Callable[[str], object]


@dataclass(frozen=True)
class Console:
    """Where a run's text goes as it happens. Without one, the result keeps it and the trace."""

    output: TextIO
    warn: Callable[[str], object]


class _TraceFile:
    """The trace's file. It holds only whole lines, even after a full disk has cut a write short."""

    def __init__(self, path: Path, batch: int) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise InputError(path, f"cannot write the trace: {reason(error)}") from None
        self._batch, self._unwritten, self._size = batch, bytearray(), 0

    def write(self, line: str) -> None:
        """An empty line flushes."""
        self._unwritten += line.encode("ascii")
        if line and len(self._unwritten) < self._batch:
            return
        data, self._unwritten, count = self._unwritten, bytearray(), 0
        try:
            while count < len(data):
                count += self._file.write(data[count:]) or 0
        except OSError:
            with suppress(OSError):
                self._file.truncate(self._file.seek(self._size))
            raise
        self._size += count

    def close(self) -> None:
        self._file.close()


class _Stream:
    """Counts the lines that it could not write, and keeps the run's health up to date."""

    def __init__(self, title: str, write: Write, kernel: Kernel) -> None:
        self.title, self.lost, self.cause = title, 0, ""
        self._write, self._kernel = write, kernel

    def write(self, text: str) -> None:
        try:
            self._write(text)
        except (OSError, ValueError) as error:  # The second is for a stream that has been closed.
            self.lose(reason(error) if isinstance(error, OSError) else str(error))
        else:
            if self.lost:
                self._kernel.health.clear(self.title)

    def lose(self, cause: str) -> None:
        self.lost, self.cause = self.lost + 1, cause
        self._kernel.health.report(self.title, f"{self.title} cannot be written: {cause}")


class _Spooler:
    """Writes in a thread of its own, so that a pipe which nobody reads holds up nothing else."""

    def __init__(self) -> None:
        self._lines: SimpleQueue[tuple[_Stream, str] | None] = SimpleQueue()
        self._thread = Thread(target=self._work, daemon=True)
        self._thread.start()

    def put(self, stream: _Stream, text: str) -> None:
        if self._lines.qsize() < _MOST_WAITING:
            self._lines.put((stream, text))
        else:
            stream.lose("it cannot be written fast enough")

    def close(self) -> None:
        """Wait for the last lines, for as long as they keep going out."""
        self._lines.put(None)
        while self._thread.is_alive():
            waiting = self._lines.qsize()
            self._thread.join(_LAST_SECONDS)
            if self._lines.qsize() >= waiting:
                return

    def _work(self) -> None:
        for stream, text in iter(self._lines.get, None):
            stream.write(text)


class OutputStreams(ExitStack):
    def __init__(
        self, kernel: Kernel, console: Console | None, *, is_real: bool, is_on_site: bool
    ) -> None:
        super().__init__()
        self._kernel, self._is_real, self._is_on_site = kernel, is_real, is_on_site
        self._streams: list[_Stream] = []
        self._print: Write | None = None
        self._is_at_terminal = bool(console and not is_real and console.output.isatty())
        if console:
            self._print, warn = partial(self._show, console.output), console.warn
            if is_on_site:
                spooler = self._spooler()  # One for both, so that their lines stay in order.
                self._print = partial(spooler.put, self._stream("the output", self._print))
                warn = partial(spooler.put, self._stream("the log", warn))
            kernel.warn, kernel.announce = _once_each(warn, is_real), warn

    def listeners(self, kept: list[Record], trace: Path | None) -> list[Callable[[Record], object]]:
        """Opens the trace file. Without a console, the records go to `kept`."""
        first = self._note_print if self._print else kept.append
        return [first, self._open_trace(trace)] if trace else [first]

    def losses(self) -> list[str]:
        return [
            f"{stream.title} is incomplete: {stream.cause}"
            for stream in self._streams
            if stream.lost
        ]

    def _note_print(self, record: Record) -> None:
        if self._print and record["kind"] == "print":
            self._print(as_shown(record["text"]))

    def _show(self, output: TextIO, text: str) -> None:
        with without_progress(text) if self._is_at_terminal else nullcontext():
            output.write(text)
        if self._is_real:
            output.flush()

    def _open_trace(self, path: Path) -> Callable[[Record], object]:
        file = _TraceFile(path, 0 if self._is_real else _BATCH)
        self.callback(file.close)
        stream = self._stream("the trace", file.write)
        if self._is_on_site:
            write: Write = partial(self._spooler().put, stream)
        else:
            write = stream.write
            self.callback(write, "")
        return lambda record: write(to_json(record) + "\n")

    def _stream(self, title: str, write: Write) -> _Stream:
        self._streams.append(_Stream(title, write, self._kernel))
        return self._streams[-1]

    def _spooler(self) -> _Spooler:
        spooler = _Spooler()
        self.callback(spooler.close)
        return spooler


def _once_each(warn: Write, is_real: bool) -> Callable[[str], None]:
    """A timer that fails every second should not bury the rest. In real time: once a minute."""
    shown_at: dict[str, float] = {}

    def warn_once(message: str) -> None:
        now = time.monotonic() if is_real else 0
        if now >= shown_at.get(message, -_QUIET_SECONDS) + _QUIET_SECONDS:
            if len(shown_at) >= _MOST_REMEMBERED:
                shown_at.clear()
            shown_at[message] = now
            warn(message)

    return warn_once
