"""Carry pylogix's requests on a stream of our own.

By itself the library never ends a read that the peer cuts short, matches no answer to its request,
and reports a lost connection as a status that a controller can send too.
"""

import struct
from contextlib import suppress
from typing import Any

from pylogix.lgx_comm import Connection
from pylogix.lgx_response import cip_error_codes

from runtime_lib.io.channels import Refusal, Stream, Unreachable

_HEAD = 24
"""Of the encapsulation, which is followed by this much of what it carries."""
_SEQUENCE, _SERVICE, _STATUS, _UNCONNECTED_STATUS = slice(44, 46), 46, 48, 42
_MULTIPLE_SERVICES, _ANSWER = 0x0A, 0x80
_BUSY, _PARTIAL, _SOME_HAVE_FAILED = 0x02, 0x06, 0x1E
CONNECTION_SIZE = 504
"""Every Logix takes this much."""
_MEANINGS = {
    0x04: "there is no such tag; write a program's tag as Program:Name.Tag",
    0x05: "there is no such tag, member or element",
    0x08: "the controller does not offer this kind of request",
    0x0F: "the tag's External Access does not allow this, or the tag is a constant",
    0x10: "the controller's mode or key switch does not allow this",
    0xFF: "the index lies past the array's end, or the type does not fit",
}
STATUS_OF = {text: status for status, text in cip_error_codes.items()}


def refusal(status: int) -> Refusal:
    meaning = _MEANINGS.get(status) or cip_error_codes.get(status, "unknown").lower()
    return Refusal(f"{meaning} (CIP status {status:02X})", is_busy=status == _BUSY)


class Carrier(Connection):  # type: ignore[misc]
    """It raises OSError or Refusal where the library's own connection returns a status."""

    def __init__(self, parent: Any, stream: Stream) -> None:
        super().__init__(parent)
        self.Socket.close()
        self.msg_socket.close()
        self._stream, self.ConnectionSize = stream, CONNECTION_SIZE

    def open(self) -> None:
        self._session_handle = int.from_bytes(
            self._ask(self._build_register_session())[4:8], "little"
        )
        answer = self._ask(self._build_forward_open_packet())
        if status := answer[_UNCONNECTED_STATUS]:
            cause = "there is no controller in that slot, or it has no connection free"
            raise Unreachable(f"{cause} (CIP status {status:02X})")
        self._ot_connection_id = int.from_bytes(answer[44:48], "little")

    def connect(self, connected: bool = True) -> tuple[bool, str]:
        return True, "Success"

    def send(self, request: bytes, connected: bool = True, slot: int | None = None) -> Any:
        answer = self._ask(frame := self._build_eip_header(request))
        is_ours = answer[_SEQUENCE] == frame[_SEQUENCE] and len(answer) > _STATUS
        if not is_ours or answer[_SERVICE] != request[0] | _ANSWER:
            raise OSError("the answer is to another request")
        may_fail_in_part = _SOME_HAVE_FAILED if request[0] == _MULTIPLE_SERVICES else _PARTIAL
        if (status := answer[_STATUS]) not in (0, may_fail_in_part):
            raise refusal(status)
        if status == _PARTIAL:
            raise Refusal("it is a structure or a text, not a number")
        return status, answer

    def take_leave(self) -> None:
        """A controller has few connections, and keeps one that is just dropped for a minute."""
        with suppress(OSError):
            self._ask(self._build_forward_close_packet())

    def _ask(self, frame: bytes) -> bytes:
        self._stream.send(frame)
        head = self._stream.take(_HEAD)
        length, status = struct.unpack_from("<2xH4xI", head)
        if head[:2] != frame[:2]:
            raise OSError("the other side does not speak EtherNet/IP")
        if status:
            raise ConnectionResetError(f"the controller has ended the session (status {status:X})")
        return head + self._stream.take(length)
