"""The result of `verify`, and the summary that is printed of it."""

from dataclasses import dataclass, field
from itertools import groupby
from textwrap import indent
from typing import TYPE_CHECKING

from runtime_lib.kernel.fields import spell_duration
from scriptlift.driver.report import printable

if TYPE_CHECKING:
    from scriptlift.verification.differences import Difference
    from scriptlift.verification.log_replay import Mismatch

_MOST_PLACES, _MOST_ERRORS = 30, 8
_SHARED_READING = (
    "This does not prove that the device does the same, because both sides use scriptlift's\n"
    "understanding of the manual. `check --assumptions` lists what is unconfirmed, and\n"
    "`verify --replay` compares the module with the device's own log."
)
_ONLY_THE_LOG = (
    "This checks only what the log holds. It does not cover messages, inputs that were not\n"
    "logged, or the values that the old program's variables had when the log began."
)


@dataclass
class Verification:
    reference: str
    """The script, or the log."""
    module: str
    """The file that was read, or words for a new conversion."""
    scenarios: int = 0
    seconds: float = 0
    """Simulated, in all."""
    records: int = 0
    """How many have been compared."""
    lines: tuple[int, int] = (0, 0)
    """Those reached, and all that the script has."""
    branches: tuple[int, int] = (0, 0)
    unreached: list[str] = field(default_factory=list)
    half_reached: list[str] = field(default_factory=list)
    """The lines at which a choice has not gone every way."""
    difference: "Difference | None" = None
    mismatches: "list[Mismatch] | None" = None
    """After a replay: the first of each output that has one, earliest first."""
    failures: list[str] = field(default_factory=list)
    """Failed expectations, and the reasons why finding no difference shows too little."""
    notes: list[str] = field(default_factory=list)
    script_errors: list[str] = field(default_factory=list)
    """The script's own run-time errors, which the module has too. The commonest is first."""

    @property
    def ok(self) -> bool:
        return not (self.difference or self.mismatches or self.failures)

    def summary(self) -> str:
        lines = self._of_comparison() if self.mismatches is None else self._of_replay()
        return "\n".join(printable(line) for line in "\n".join(lines).split("\n"))

    def _of_comparison(self) -> list[str]:
        count = f"{self.scenarios} scenario{'s' if self.scenarios != 1 else ''}"
        failures = [f"FAILED {failure}" for failure in self.failures]
        if found := self.difference:
            when = f"at {spell_duration(found.time)}, after {count}"
            return [
                f"{self.reference} and {self.module} DIFFER {when}.",
                f"  The script: {found.script}",
                f"  The module: {found.module}",
                *failures,
                *self.notes,
                "\nThe smallest scenario that shows it, for --scenario:\n",
                indent(found.scenario.rstrip(), "    "),
            ]
        effort = f"{spell_duration(round(self.seconds))} simulated, {self.records:,} records"
        pair, errors = f"{self.reference} and {self.module}", self.script_errors
        if errors[_MOST_ERRORS:]:
            errors = [*errors[:_MOST_ERRORS], f"and {len(errors) - _MOST_ERRORS} more"]
        return [
            f"{pair} agree in {count} ({effort})."
            if self.ok
            else f"{pair} are NOT VERIFIED, though no difference showed in {count} ({effort}).",
            *failures,
            "Reached: {} of {} lines, {} of {} branches".format(*self.lines, *self.branches),
            *_places("Never reached", self.unreached),
            *_places("Branches that were not taken both ways", self.half_reached),
            *(["The script has errors:"] if errors else []),
            *(f"  {error}" for error in errors),
            *self.notes,
            f"\n{_SHARED_READING}",
        ]

    def _of_replay(self) -> list[str]:
        effort = f"{spell_duration(self.seconds)}, {self.records:,} logged values of outputs"
        found = self.mismatches or []
        verdict = "matches" if self.ok else "DIFFERS from" if found else "is NOT VERIFIED by"
        return [
            f"{self.module} {verdict} {self.reference} ({effort}).",
            *(f"The first wrong output: {mismatch}" for mismatch in found[:1]),
            *(f"Later: {mismatch}" for mismatch in found[1:_MOST_PLACES]),
            *(f"FAILED {failure}" for failure in self.failures),
            *self.notes,
            f"\n{_ONLY_THE_LOG}",
        ]


def _places(title: str, places: list[str]) -> list[str]:
    parts = (place.rpartition(":") for place in places[:_MOST_PLACES])
    files = [
        f"{file}:{', '.join(line for *_, line in lines)}"
        for file, lines in groupby(parts, lambda part: part[0])
    ]
    more = f" and {len(places) - _MOST_PLACES} more" if places[_MOST_PLACES:] else ""
    return [f"{title}: {'; '.join(files)}{more}"] if places else []
