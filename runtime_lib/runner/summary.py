"""The result of a run, counted from its trace, and the summary that is printed of it."""

from collections import Counter
from dataclasses import dataclass, field

from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.record_kinds import MESSAGE_KINDS
from runtime_lib.kernel.trace import Record, for_reading, shortest

_POINTS_SHOWN, _WIDEST_VALUE = 8, 200


@dataclass
class RunResult:
    seconds: float = 0
    """How long the run lasted on the controller's clock."""
    output: str = ""
    """What the script printed."""
    trace: list[Record] = field(default_factory=list)
    points: dict[str, Value] = field(default_factory=dict)
    """The last value of each point that was set or written."""
    names: dict[str, str] = field(default_factory=dict)
    """What the device's configuration calls some of them."""
    changed: list[str] = field(default_factory=list)
    """The points whose value changed."""
    messages: Counter[str] = field(default_factory=Counter)
    errors: int = 0
    """Run-time errors of the script, handled or not."""
    passed: int = 0
    failures: list[str] = field(default_factory=list)
    """The scenario's expectations that were not met, and what has failed on a site."""
    died: str | None = None
    """The error that left the program with nothing to run."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    is_real: bool = False
    undelivered: Counter[str] = field(default_factory=Counter)
    """The messages that no peer accepted. `messages` has the others."""
    emulated: int = 0
    """How many of the undelivered messages went only to the emulation, on a site."""
    unmet: int = 0
    """How many of the failures are expectations."""
    is_shadow: bool = False

    @property
    def ok(self) -> bool:
        return not self.failures and self.died is None

    def summary(self) -> str:
        shown = [f"{self._title(name)} = {shortest(self.points[name])!r}" for name in self.changed]
        if len(shown) > _POINTS_SHOWN:
            shown[_POINTS_SHOWN:] = [f"and {len(shown) - _POINTS_SHOWN} more"]
        lines = [
            f"{'Time' if self.is_real else 'Simulated time'}: {spell_duration(self.seconds)}",
            f"Points changed: {', '.join(shown) or 'none'}",
            f"Messages sent: {_by_kind(self.messages) or 'none'}",
        ]
        if self.undelivered:
            why = "held back in the shadow" if self.is_shadow else "only emulated"
            emulated = f" ({self.emulated} {why})" if self.emulated else ""
            lines.append(f"Messages not delivered: {_by_kind(self.undelivered)}{emulated}")
        if self.errors:
            lines.append(f"Script errors: {self.errors}")
        if self.passed or self.unmet:
            lines.append(f"Expectations: {self.passed} met, {self.unmet} failed")
        lines += self.notes
        lines += [f"FAILED {failure}" for failure in self.failures]
        if self.died:
            lines.append(f"The program died: {self.died}")
        return "\n".join(lines)

    def _title(self, point: str) -> str:
        return f"{self.names[point]} ({point})" if point in self.names else point


class Tally:
    """A trace listener that fills a result."""

    def __init__(self, result: RunResult) -> None:
        self._result = result

    def __call__(self, record: Record) -> None:
        result, kind = self._result, record["kind"]
        if kind in ("write", "input"):
            result.points[record["point"]] = record["value"]
            if "name" in record:
                result.names[record["point"]] = record["name"]
        elif kind == "error":
            result.errors += 1
        elif kind in MESSAGE_KINDS:
            counts = result.messages if record.get("delivered", True) else result.undelivered
            counts[record["link"].partition(":")[0] if kind == "send" else kind] += 1
            result.emulated += record.get("emulated", False)
        elif kind == "action" and "unsent" in record:
            result.undelivered[record["unsent"]] += 1


def _by_kind(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in counts.items())


def spell_record(record: Record) -> str:
    if "point" in record and "value" in record:
        return f"{record['kind']} {record['point']} = {for_reading(record['value'])!r}"
    fields = (
        f"{key}={value if key == 'data' else for_reading(value)!r:.{_WIDEST_VALUE}}"
        for key, value in record.items()
        if key not in ("t", "kind", "place") and value not in ("", (), {})
    )
    return f"{record['kind']} {', '.join(fields)}".rstrip()
