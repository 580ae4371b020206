"""`verify` against the script: play the scenarios on both sides, and weigh what they have shown."""

from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from runtime_lib.kernel.record_kinds import FIELDS
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.masking import MASK
from runtime_lib.runner.session import RunOptions, run_program
from runtime_lib.suggestions import did_you_mean
from scriptlift.driver.source_options import DEFAULT_COUNT
from scriptlift.verification.differences import explained
from scriptlift.verification.pairing import Pairing
from scriptlift.verification.result import Verification
from scriptlift.verification.saved_tests import SavedTests
from scriptlift.verification.scenario_search import ScenarioSearch
from scriptlift.verification.selection import Selection, is_about, is_effect
from scriptlift.verification.trials import Trial
from scriptlift.verification.workers import WorkerPool
from transpile.ir.program import Program


@dataclass(frozen=True)
class Request:
    """What the user has asked of a comparison."""

    scenario: Path | None = None
    count: int = DEFAULT_COUNT
    seed: int = 0
    selection: Selection = field(default_factory=Selection)
    least_coverage: float = 0
    """In percent of the lines."""
    tests_folder: Path | None = None


def compare(
    pairing: Pairing,
    asked: Request,
    on_progress: Callable[[int], object] = bool,
    *,
    may_spawn: bool = False,
) -> Verification:
    program, module = pairing.compiled.lowered, pairing.module
    assert program
    result = Verification(str(pairing.source), pairing.module_title)
    saved = SavedTests(pairing, asked.tests_folder) if asked.tests_folder else None
    if (
        asked.scenario
    ):  # As `run` does it: with its expectations, and with no leniency for its steps.
        options = RunOptions(scenario=asked.scenario, config=pairing.config)
        result.failures = run_program(module, options).failures
    given = Scenario.load(asked.scenario) if asked.scenario else Scenario()
    evidence = _Evidence(program, asked.selection, result)
    with ExitStack() as stack:
        runner, search = stack.enter_context(pairing.search(given, asked.seed, asked.selection))
        workers = stack.enter_context(WorkerPool(pairing, may_spawn=may_spawn))
        for trial in search.trials(asked.count, workers.start):
            evidence.add(trial)
            if not trial.is_matched and (divergence := runner.divergence(module, trial)):
                workers.close()
                mask = pairing.compiled.report.mask
                result.difference = explained(runner, program, module, divergence, mask)
                if MASK in str(result.difference.script) and "secret(" in module.code:
                    result.notes.append(
                        "A password in the environment must be the script's own during verify."
                    )
                if (wanted := divergence.wanted) and wanted.get("name") == "module":
                    result.notes.append("Give the same --module to convert and to verify.")
                break
            if trial.records and (last := trial.records[-1])["kind"] == "crash":
                result.failures.append(f"both sides stop at {last['place']}: {last['cause']}")
                break
            if saved:
                saved.offer(trial)
            on_progress(search.spent)
        evidence.conclude(search, asked.least_coverage)
        if saved:
            result.notes.append(saved.write(runner) if result.ok else "No tests were saved.")
    return result


class _Evidence:
    """Counts what has been compared, so that agreement cannot rest on nothing."""

    def __init__(self, program: Program, selection: Selection, result: Verification) -> None:
        self._program, self._selection, self._result = program, selection, result
        self._errors: Counter[tuple[int, int]] = Counter()
        self._error_texts: dict[tuple[int, int], str] = {}
        self._deaths, self._has_effect = 0, False
        self._written: dict[str, dict[str, object]] = {}

    def add(self, trial: Trial) -> None:
        compared = list(filter(self._selection.keeps, trial.records))
        self._result.scenarios += 1
        self._result.seconds += trial.plan.duration
        self._result.records += len(compared)
        self._has_effect = self._has_effect or any(map(is_effect, compared))
        self._written |= {one["point"]: one for one in trial.records if one["kind"] == "write"}
        self._errors.update(trial.errors.keys())
        self._error_texts = trial.errors | self._error_texts
        self._deaths += trial.has_died

    def conclude(self, search: ScenarioSearch, least_coverage: float) -> None:
        result, place = self._result, self._program.place
        possible, reached = search.possible, search.reached
        result.lines = len(possible.lines & reached.lines), len(possible.lines)
        result.branches = len(possible.arms.keys() & reached.arms), len(possible.arms)
        states = possible.by_line(reached).items()
        result.unreached = [place(line) for line, state in states if state == "missed"]
        result.half_reached = [place(line) for line, state in states if state == "half"]
        result.script_errors = [
            f"{place(line)}: error {code}: {self._error_texts[line, code]} ({self._in(count)})"
            for (line, code), count in self._errors.most_common()
        ]
        if not result.difference:
            result.failures += self._gaps(least_coverage)
        if kinds := [name for name in self._selection.ignored if name in FIELDS]:
            result.notes.append(f"Kinds of record that were not compared: {', '.join(kinds)}")
        if points := [name for name in self._selection.ignored if name not in FIELDS]:
            result.notes.append(f"Points that were not compared: {', '.join(points)}")
        if self._selection.outputs:
            result.notes.append(f"Only these were compared: {', '.join(self._selection.outputs)}")

    def _in(self, count: int) -> str:
        total = self._result.scenarios
        return "in every scenario" if count == total else f"in {count} of {total} scenarios"

    def _gaps(self, least_coverage: float) -> list[str]:
        """Give the reasons why finding no difference shows too little."""
        result, gaps = self._result, []
        (lines, all_lines), (branches, all_branches) = result.lines, result.branches
        if all_branches and not branches:
            gaps.append(f"none of the script's {all_branches} branches was reached")
        elif self._deaths == result.scenarios and lines < all_lines:
            gaps.append(
                "in every scenario, an error stops the script before all of its lines have run"
            )
        for name in self._selection.outputs:
            if not any(is_about(record, name) for record in self._written.values()):
                hint = did_you_mean(name, self._written)
                gaps.append(f"the script never wrote {name}, so it was not compared{hint}")
        if not (gaps or self._has_effect):
            gaps.append("the script wrote, sent and printed nothing that could be compared")
        if 100 * lines < least_coverage * all_lines:
            share = f"{100 * lines // all_lines}%"
            gaps.append(
                f"{share} of the lines were reached, but --min-coverage asks for "
                f"{least_coverage:g}%"
            )
        return gaps
