"""The trace: a list of everything observable that a program does, with its time."""

import json
import math
from collections.abc import Callable
from typing import Any

from runtime_lib.byte_text import as_shown
from runtime_lib.kernel.clock import SECOND, Clock
from runtime_lib.numbers import f32

TRACE_FORMAT = 1

Record = dict[str, Any]


class Trace:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.listeners: list[Callable[[Record], object]] = []

    def record(self, kind: str, /, **fields: object) -> None:
        entry = {"t": self._clock.now() / SECOND, "kind": kind, **fields}
        for listener in self.listeners:
            listener(entry)


def for_reading(value: object) -> object:
    """Prepare a value for a message: a text gets its letters, and a real its shortest form."""
    return as_shown(value) if isinstance(value, str) else shortest(value)


def shortest(value: object) -> object:
    """Give a single-precision real its shortest spelling: 0.1, not 0.10000000149011612."""
    if not isinstance(value, float) or f32(value) != value:
        return value
    spellings = (float(f"{value:.{digits}g}") for digits in range(6, 10))
    return next(spelling for spelling in spellings if f32(spelling) == value)


def to_json(record: Record) -> str:
    """One line of a trace file. JSON has no infinity or NaN, so those are written as text."""
    if "value" in record:
        record = {**record, "value": for_json(record["value"])}
    if "values" in record:
        record = {
            **record,
            "values": {k: for_json(value) for k, value in record["values"].items()},
        }
    return json.dumps(record)


def for_json(value: object) -> object:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else shortest(value)
