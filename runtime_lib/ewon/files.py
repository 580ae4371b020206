"""An eWON's file commands (OPEN, GET, PUT), its eight file numbers, and /usr and /sys."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from runtime_lib.byte_text import to_text
from runtime_lib.ewon.actions import DONE, NO_CONNECTION, Actions
from runtime_lib.ewon.channels import NOT_CONNECTED, Channel, LineReader, Port, Reader, Writer
from runtime_lib.ewon.engine import Engine, Handler, Part, Request, command
from runtime_lib.ewon.errors import BasicError, Code, in_range, require
from runtime_lib.ewon.exports.descriptor import Descriptor, ExportError
from runtime_lib.ewon.history.archive import ERASED_BY
from runtime_lib.ewon.values import dynamic
from runtime_lib.input_files import reason
from runtime_lib.io.disk import Disk
from runtime_lib.kernel.points import Value

FILE_NUMBERS = 8
_WAITS = 4
_READ_PENDING, _ABORTED, _TIMED_OUT = 1, -1, -2
_SERIAL = re.compile(r"com:\s*([1-4])\s*,\s*(\d+\s*,\s*[78][eon][12][hrn])\s*")
_SOCKET = re.compile(r"((?:tcp|udp):[^:,\s]+:0*([1-9]\d{0,4}))((?::\d+)?(?:\s*,\s*\d+)?)\s*")


class Files(Part):
    def __init__(
        self,
        engine: Engine,
        actions: Actions,
        usr: Disk,
        port_in_use: Callable[[str], bool],
        export: Callable[[Descriptor], bytes],
    ) -> None:
        super().__init__(engine)
        self._actions = actions
        self._disks = {"usr": usr, "sys": Disk()}
        self._port_in_use, self._export = port_in_use, export
        self._open: dict[int, Channel] = {}
        self._waits: dict[int, Callable[[int], None]] = {}
        usr.make_folder("sdext")

    @command
    def open(self, name: str, mode: str, number: int) -> None:
        """`mode` is "text" or "binary", then "input", "output" or "append"."""
        if in_range(number, 1, FILE_NUMBERS, "the file number") in self._open:
            raise BasicError(Code.IO_ERROR, f"file number {number} is already open")
        kind, direction = mode.split()
        scheme = name[:4].lower()
        if scheme == "exp:":
            require(direction == "input", "an export can be opened only for INPUT")
            self._open[number] = self._open_export(name, kind == "text")
        elif scheme in ("com:", "tcp:", "udp:"):
            require(kind == "binary", f"{name} can be opened only as BINARY")
            self._open[number] = self._open_port(name.lower())
        else:
            self._open[number] = self._open_file(_full_path(name), direction, kind == "text")

    @command
    def close(self, number: int) -> None:
        if channel := self._open.pop(in_range(number, 1, FILE_NUMBERS, "the file number"), None):
            if end_wait := self._waits.get(number):
                end_wait(_ABORTED)
            channel.close()

    def get(self, number: int, size: float | str | None = None) -> Any:
        """GET: bytes, the next item of a text file, or with "SIZE" the file's length."""
        channel = self._channel(number)
        if isinstance(size, str):
            require(size.upper() == "SIZE", f"GET knows only SIZE, not {size!r}")
            return channel.size()
        require(size is None or 0 <= size < 2**31, "GET needs a size of 0 or more")
        value = channel.get(None if size is None else int(size))
        if value not in ("", NOT_CONNECTED):
            self._kernel.note_progress()
        elif isinstance(channel, Port):
            self._kernel.note_poll()
        return dynamic(value)

    def get_text(self, number: int, size: float | str | None = None) -> str:
        """GET, where the script takes the result as text."""
        return self._engine.text(self.get(number, size))

    @command
    def put(self, number: int, *items: Value, end_line: bool = True) -> None:
        channel, spell = self._channel(number), self._engine.text
        if channel.is_text:
            cells = (f'"{item}"' if isinstance(item, str) else spell(item) for item in items)
            channel.put(";".join(cells) + ("\r\n" if end_line else ";"))
        else:
            channel.put("".join(map(spell, items)))

    def at_end(self, number: int) -> bool:
        """EOF."""
        return self._channel(number).at_end()

    @command
    def wait(self, number: int, handler: Handler, timeout: int = 60) -> None:
        """WAIT: queue the handler once, when data is pending or the time is up."""
        port = self._channel(number)
        if not isinstance(port, Port):
            raise BasicError(Code.IO_ERROR, "WAIT needs a socket or a serial port")
        if number in self._waits or len(self._waits) >= _WAITS:
            raise BasicError(
                Code.IO_ERROR,
                f"only one WAIT is allowed for each file, and the device allows {_WAITS}",
            )

        def end(info: int) -> None:
            del self._waits[number]
            timer.cancel()
            port.stream.on_activity = None
            port.loss_announced = port.stream.lost
            if handler:
                self._engine.post(Request(handler, info))

        timer = self._kernel.scheduler.after(max(timeout, 0), partial(end, _TIMED_OUT))
        self._waits[number] = end
        port.stream.on_activity = partial(end, _READ_PENDING)
        if port.stream.available() or port.stream.lost:
            end(_READ_PENDING)

    @command
    def erase(self, path: str) -> None:
        if path in ("/usr", "/sys"):
            with _io_errors(path):
                self._disks[path[1:]].remove_all()
        elif path.startswith("/usr/"):
            with self._at(path) as (disk, name):
                disk.remove(name)
        elif path.lower() in ERASED_BY:
            self._engine.archive.erase(path.lower())
        else:
            raise BasicError(Code.SYNTAX_ERROR, f"ERASE needs a path in /usr/, not {path!r}")
        self._kernel.trace.record("erase", path=path)

    @command
    def rename(self, old: str, new: str) -> None:
        if not (old.startswith("/usr/") and new.startswith("/usr/")):
            raise BasicError(Code.IO_ERROR, "RENAME needs two paths in /usr/")
        with self._at(old) as (disk, name):
            disk.rename(name, new.removeprefix("/usr/"))
        self._kernel.trace.record("rename", path=old, to=new)

    def read(self, path: str) -> bytes:
        """A whole file, such as "/usr/log.txt"."""
        with self._at(path) as (disk, name):
            return disk.read(name)

    def store(self, path: str, data: bytes, *, append: bool = False) -> None:
        """Write a whole file, as a download does."""
        with self._at(path) as (disk, name):
            disk.write(name, data, append=append)
        self._kernel.trace.record("file", path=path, data=to_text(data), append=append)

    def provide(self, path: str, data: bytes) -> None:
        """Put a file in place, with its folders. A path that ends in / is just a folder."""
        with self._at(path) as (disk, name):
            disk.make_folder(name.rpartition("/")[0])
            if not path.endswith("/"):
                disk.provide(name, data)

    def close_all(self) -> None:
        for number in list(self._open):
            self.close(number)

    def _channel(self, number: int) -> Channel:
        if in_range(number, 1, FILE_NUMBERS, "the file number") not in self._open:
            raise BasicError(Code.IO_ERROR, f"file number {number} is not open")
        return self._open[number]

    def _open_file(self, path: str, direction: str, is_text: bool) -> Channel:
        for other in self._open.values():
            if other.path == path and (direction != "input" or isinstance(other, Writer)):
                raise BasicError(Code.IO_ERROR, f"{path} is already open")
        if direction == "input":
            return Reader(path, self.read(path), is_text=is_text)
        if direction == "output":
            self.store(path, b"")
        else:
            with self._at(path) as (disk, name):
                disk.write(name, b"", append=True)
        return Writer(path, partial(self.store, path, append=True), is_text=is_text)

    def _open_export(self, name: str, is_text: bool) -> Reader:
        try:
            data = self._export(Descriptor.parse(name[4:]))
        except ExportError as error:
            raise BasicError(Code.OPERATION_FAILED, str(error)) from None
        return LineReader(name, data) if is_text else Reader(name, data, is_text=False)

    def _open_port(self, name: str) -> Port:
        streams = self._engine.links.streams
        if serial := _SERIAL.fullmatch(name):
            if self._port_in_use(serial[1]):
                raise BasicError(Code.IO_ERROR, f"an IO server is using serial port {serial[1]}")
            return Port(f"com:{serial[1]}", streams.open(f"com:{serial[1]}", serial[2]))
        socket = _SOCKET.fullmatch(name)
        if socket is None or int(socket[2]) > 65535:
            forms = "com:1,9600,8n1n" if name.startswith("com:") else f"{name[:4]}host:port"
            raise BasicError(Code.INVALID_PARAMETER, f"{name!r} is not of the form {forms}")
        stream = streams.open(socket[1], socket[3])
        self._actions.post(
            "connect", lambda end: stream.connect(lambda up: end(DONE if up else NO_CONNECTION))
        )
        return Port(socket[1], stream)

    @contextmanager
    def _at(self, path: str) -> Iterator[tuple[Disk, str]]:
        root, _, name = path.removeprefix("/").partition("/")
        if root not in self._disks:
            raise BasicError(Code.IO_ERROR, f"{path} is not in /usr or /sys")
        with _io_errors(path):
            yield self._disks[root], name


@contextmanager
def _io_errors(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BasicError(Code.IO_ERROR, f"{path}: {reason(error)}") from None


def _full_path(name: str) -> str:
    """Resolve a name. Without `file:` it lies in /usr, and a leading /usr/ is optional."""
    if name.lower().startswith("file:"):
        return "/" + name[5:].lstrip("/")
    return "/usr/" + name.removeprefix("/usr/").lstrip("/")
