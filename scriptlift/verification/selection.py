"""Which records of a trace are compared: `verify --output` and `--ignore`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase

from runtime_lib.controller.base import Controller
from runtime_lib.kernel.clock import SECOND
from runtime_lib.kernel.trace import Record

_NOT_THE_PROGRAMS = ("input", "quality", "link", "receive", "restart", "declaration", "error")


@dataclass(frozen=True)
class Selection:
    outputs: tuple[str, ...] = ()
    """If there are any, only the writes to these points count."""
    ignored: tuple[str, ...] = ()
    """Points, and kinds of record."""

    def keeps(self, record: Record) -> bool:
        if not (self.outputs or self.ignored) or record["kind"] == "crash":
            return True
        if any(name == record["kind"] or is_about(record, name) for name in self.ignored):
            return False
        return not self.outputs or (
            record["kind"] in ("write", "declaration")
            and any(is_about(record, name) for name in self.outputs)
        )

    def hasten_added_messages(self, controller: Controller, of_script: Iterable[Record]) -> None:
        """Let an ignored message that only the module sends take no time and use no reply.

        An eWON sends one message after another, so it would delay those that are compared.
        """
        if not self.ignored:
            return
        sent = Counter((one["kind"], one["t"]) for one in of_script if one["kind"] in self.ignored)

        def is_added(kind: str) -> bool:
            sent[key := (kind, controller.kernel.clock.now() / SECOND)] -= 1
            return kind in self.ignored and sent[key] < 0

        controller.links.peers.is_unscripted = is_added


def is_effect(record: Record) -> bool:
    """Whether the record shows something that the program has done, other than fail."""
    return record["kind"] not in _NOT_THE_PROGRAMS


def is_about(record: Record, pattern: str) -> bool:
    if "point" not in record and record["kind"] != "declaration":
        return False
    return any(names(pattern, record[key]) for key in ("point", "name") if key in record)


def names(pattern: str, point: str) -> bool:
    """Case does not matter, `*` is any text, and an array's name covers its elements."""
    pattern, point = pattern.lower().replace("[", "[[]"), point.lower()
    return fnmatchcase(point, pattern) or fnmatchcase(point.partition("[")[0], pattern)
