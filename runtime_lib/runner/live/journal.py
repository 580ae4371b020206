"""The latest console lines, messages and lost writes, and the counts of all that were sent."""

from collections import Counter, deque
from itertools import count

from runtime_lib.byte_text import readable
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.record_kinds import MESSAGE_KINDS
from runtime_lib.kernel.trace import Record, shortest
from runtime_lib.masking import masked

_MOST_ENTRIES, _MOST_LOST_WRITES, _LONGEST_TEXT = 300, 5, 2000
_SHOWN_KINDS = (*MESSAGE_KINDS, "receive", "operator", "restart")


class Journal:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._numbers = kernel, count(1)
        self._areas = {
            area: deque[Record](maxlen=_MOST_ENTRIES) for area in ("console", "messages")
        }
        self.counts: Counter[tuple[str, bool]] = Counter()
        """By the kind of record, and whether it was delivered."""
        self.lost_writes: deque[Record] = deque(maxlen=_MOST_LOST_WRITES)
        kernel.trace.listeners.append(self._note)
        warn = kernel.warn

        def warn_here_too(message: str) -> None:
            self._enter("console", "warning", message)
            warn(message)

        kernel.warn = warn_here_too

    def entries(self, after: int) -> dict[str, list[Record]]:
        """`after` is the number of the last entry that the page has."""
        return {
            area: [entry for entry in entries.copy() if entry["n"] > after]
            for area, entries in self._areas.items()
        }

    def _note(self, record: Record) -> None:
        kind = record["kind"]
        if kind in ("write", "input"):
            return
        self.counts[kind, record.get("delivered", True)] += 1
        if kind in ("print", "log"):
            self._enter("console", kind, readable(record["text"].removesuffix("\n")))
        elif kind == "write-failed":
            self.lost_writes.appendleft(record)
        elif kind in _SHOWN_KINDS:
            parts = {key: value for key, value in record.items() if key not in ("t", "kind")}
            text = ", ".join(_field(*pair) for pair in parts.items() if _tells(*pair))
            self._enter("messages", kind, text)

    def _enter(self, area: str, kind: str, text: str) -> None:
        time, text = self._kernel.date_time().strftime("%H:%M:%S"), masked(text[:_LONGEST_TEXT])
        self._areas[area].append(
            {"n": next(self._numbers), "time": time, "kind": kind, "text": text}
        )


def _tells(key: str, value: object) -> bool:
    return (
        not value if key == "delivered" else value not in ("", None, (), {}) and value is not False
    )


def _field(key: str, value: object) -> str:
    if key == "delivered":
        return "NOT DELIVERED"
    if value is True:
        return key
    if key == "headers" and isinstance(value, dict):
        return f"headers: {', '.join(value)}"  # Their values are often keys.
    if isinstance(value, str) and not "".join(value.split()).isprintable():
        return f"{key}: {value[:_LONGEST_TEXT].encode('latin-1', 'replace').hex(' ')}"
    return f"{key}: {shortest(value)}"
