"""Emulated Modbus RTU devices on the bus, so that a scenario need not spell out their frames.

A unit exists once a scenario has set one of its registers, such as `MODBUS[5,11]`. It serves the
functions 3, 4, 6 and 16 from one set of registers.
"""

import struct

from runtime_lib.io.peers import Peers
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Point, PointError
from runtime_lib.wmpro.frames import Checksum

_CRC = Checksum("MODBUS", swapped=True)
_READS, _WRITE_ONE, _WRITE_MANY = (3, 4), 6, 16
_ILLEGAL_FUNCTION, _ILLEGAL_VALUE = 1, 3


class Slaves:
    def __init__(self, kernel: Kernel, peers: Peers) -> None:
        self._kernel, self._peers = kernel, peers
        self._units: set[int] = set()
        self._registers: dict[tuple[int, int], Point] = {}

    def point(self, unit: int, register: int) -> Point:
        if (unit, register) not in self._registers:
            self._registers[unit, register] = self._kernel.new_point(
                f"MODBUS[{unit},{register}]", 0
            )
        return self._registers[unit, register]

    def feed(self, unit: int, register: int, value: float) -> None:
        if value % 1 or not -0x8000 <= value <= 0xFFFF:
            raise PointError(f"{value} does not fit a 16-bit register")
        self._units.add(unit)
        self.point(unit, register).feed(int(value) & 0xFFFF)

    def answer(self, request: bytes, link: str) -> bytes:
        if len(request) < 8 or request[0] not in self._units or not _CRC.is_sound(request):
            return b""
        unit, function, first, count = struct.unpack_from(">BBHH", request)
        if not (self._peers.is_up(link) and self._peers.is_up(f"modbus:{unit}")):
            return b""
        if function in _READS and 1 <= count <= 125:
            words = (int(self.point(unit, first + n).value) for n in range(count))
            return _CRC.sealed(struct.pack(f">BBB{count}H", unit, function, 2 * count, *words))
        if function == _WRITE_ONE:
            self._write(unit, first, (count,))
        elif function == _WRITE_MANY and len(request) == 9 + 2 * count:
            self._write(unit, first, struct.unpack_from(f">{count}H", request, 7))
        else:
            cause = _ILLEGAL_VALUE if function in (*_READS, _WRITE_MANY) else _ILLEGAL_FUNCTION
            return _CRC.sealed(bytes((unit, function | 0x80, cause)))
        return _CRC.sealed(request[:6])

    def _write(self, unit: int, first: int, words: tuple[int, ...]) -> None:
        for register, word in enumerate(words, first):
            self.point(unit, register).write(word)
