"""A short search under emulation, from which the starter files learn what a program uses."""

from dataclasses import dataclass

from runtime_lib.controller.hookup import PointsSeen
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.scenario import Scenario
from scriptlift.verification.input_model import InputModel
from scriptlift.verification.pairing import Pairing
from scriptlift.verification.trials import Trial

_SCENARIOS, _FIRST_SECONDS = 40, 10


@dataclass(frozen=True)
class FirstLook:
    inputs: InputModel
    idle: Trial
    """The longest run with no input."""
    seen: PointsSeen
    errors: dict[tuple[int, int], str]
    lines: set[int]
    """All that the script has."""

    @classmethod
    def at(cls, pairing: Pairing) -> "FirstLook":
        with pairing.search(Scenario(duration=_FIRST_SECONDS), seed=0) as (_, search):
            trials = list(search.trials(_SCENARIOS))
        # What random inputs make the script do may be nonsense, such as a tag named by a message.
        calm = trials[:2]
        seen = PointsSeen({name: value for one in calm for name, value in one.points.items()})
        for record in (record for trial in calm for record in trial.records):
            if record["kind"] == "write" and _is_larger(
                record["value"], seen.values.get(record["point"], 0)
            ):
                seen.values[record["point"]] = record["value"]
        for record in (record for trial in trials for record in trial.records):
            if record["kind"] == "history":
                seen.logged.add(record["point"])
            elif (
                record["kind"] == "config"
                and record["group"] == "TAG"
                and "Name" in record.get("changes", ())
            ):
                seen.configured.add(record["name"])
        return cls(
            search.inputs, calm[1], seen, calm[0].errors | calm[1].errors, search.possible.lines
        )


def _is_larger(value: Value, other: Value) -> bool:
    return isinstance(value, str) or (not isinstance(other, str) and abs(value) > abs(other))
