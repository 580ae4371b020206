"""ircall.bin, the history as the device keeps it. Everything in it is big-endian.

A header of four 16-bit words: the firmware's major and minor number, an unused one, and the length
of a record. A record is four 32-bit words:

1. seconds since 1970
2. from the top: quality (2 bits), type (4), milliseconds (10), a count within the second (16).
   Before firmware 6 there is no quality or type, and the top six bits are 0
3. the tag's id, and in the lowest bit whether this is its first value after a start
4. a float32; in the new layout an int32 or uint32 if the type says so
"""

import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import BinaryIO

from runtime_lib.ewon.history.archive import GOOD, Sample
from runtime_lib.input_files import InputError

_HEADER = struct.Struct(">4H")
_LENGTH, _FIRST_NEW_FIRMWARE = 16, 6
_BOOLEAN, _FLOAT, _INTEGER, _DWORD = range(4)
_BATCH = 512  # Larger ones only keep the garbage collector busy.
_MILLISECONDS = [min(count, 999) for count in range(1024)]


def is_ircall(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    major, _, _, length = _HEADER.unpack_from(start)
    return 0 < major < 100 and length in range(_LENGTH, 65, 4)


def read(file: BinaryIO, place: object, warn: Callable[[str], object]) -> Iterator[list[Sample]]:
    """Read the samples in batches. A record that is cut off is left out, with a warning."""
    if not is_ircall(header := file.read(_HEADER.size)):
        raise InputError(place, "this is not an ircall.bin, because it lacks that file's header")
    major, _, _, length = _HEADER.unpack(header)
    is_new, count = False, 0
    while data := file.read(_BATCH * length):
        whole = len(data) - len(data) % length
        count += whole // length
        if whole < len(data):
            warn(f"{place}: the file is cut off within a record; the {count} whole ones are read")
        # Later firmware can be set to write the old layout, so its number alone does not tell.
        is_new = is_new or (major >= _FIRST_NEW_FIRMWARE and max(data[4::length], default=0) > 3)
        yield _samples(data[:whole], length - _LENGTH, is_new=is_new)


def _samples(data: bytes, padding: int, *, is_new: bool) -> list[Sample]:
    records = struct.iter_unpack(f">IHHIf{padding}x", data)
    if not is_new:
        return [
            (seconds * 1000 + min(ms, 999), count, tag >> 1, real, tag & 1, GOOD)
            for seconds, ms, count, tag, real in records
        ]
    made: list[Sample] = []
    integers = struct.iter_unpack(f">12xi{padding}x", data)
    for (seconds, bits, count, tag, value), (integer,) in zip(records, integers, strict=True):
        if (kind := bits >> 10 & 15) == _INTEGER:
            value = integer
        elif kind == _DWORD:
            value = integer & 0xFFFF_FFFF
        elif kind == _BOOLEAN:
            value = int(value != 0)
        time = seconds * 1000 + _MILLISECONDS[bits & 1023]
        made.append((time, count, tag >> 1, value, tag & 1, bits >> 14))
    return made


def write(samples: Iterable[Sample], types: Mapping[int, int], *, is_new: bool) -> bytes:
    """`types` has each tag's Type. The old layout has only reals."""
    parts = [_HEADER.pack(_FIRST_NEW_FIRMWARE if is_new else 5, 0, 0, _LENGTH)]
    for time, count, tag, value, is_first, quality in samples:
        seconds, bits = divmod(time, 1000)
        kind = types.get(tag, _FLOAT)
        if not (is_new and isinstance(value, int)):
            kind = _FLOAT
        elif kind != _BOOLEAN or value not in (0, 1):
            kind = _DWORD if value >= 2**31 or (kind == _DWORD and value >= 0) else _INTEGER
        bits |= (quality << 14 | kind << 10) if is_new else 0
        head = seconds & 0xFFFF_FFFF, bits, count & 0xFFFF, (tag << 1 | is_first) & 0xFFFF_FFFF
        parts.append(struct.pack(f">IHHI{'ffiI'[kind]}", *head, value))
    return b"".join(parts)
