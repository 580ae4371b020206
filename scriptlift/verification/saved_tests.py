"""`verify --save-tests`: keep the few scenarios that give the coverage, as a pytest suite."""

import math
import os
from pathlib import Path

from runtime_lib.input_files import InputError, reason
from runtime_lib.kernel.trace import to_json
from runtime_lib.runner.session import RunOptions, run_program
from scriptlift.driver.python_files import python_file
from scriptlift.verification.pairing import Pairing
from scriptlift.verification.plans import Plan
from scriptlift.verification.trials import Trial, TrialRunner


class SavedTests:
    """Raises InputError at once if the tests could not be saved."""

    def __init__(self, pairing: Pairing, folder: Path) -> None:
        if not pairing.module_file:
            raise InputError("--save-tests", "the tests need a module; convert the script first")
        if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
            raise InputError(folder, "this folder is not empty; give a new one for the tests")
        self._pairing, self._module, self._folder = pairing, pairing.module_file, folder
        self._offered: list[tuple[Plan, set[object], int]] = []

    def offer(self, trial: Trial) -> None:
        features: set[object] = {*trial.reach.lines, *trial.reach.arms}
        self._offered.append((trial.accepted_plan, features, len(trial.records)))

    def write(self, runner: TrialRunner) -> str:
        """The expected traces are the script's, not the module's. Gives a line for the summary."""
        plans, folder, stem = self._fewest(), self._folder, self._module.stem
        names = [f"{stem}_{number:02}" for number in range(1, len(plans) + 1)]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, plan in zip(names, plans, strict=True):
                (scenario := folder / f"{name}.toml").write_text(plan.text(), encoding="utf-8")
                options = RunOptions(scenario=scenario, config=runner.config)
                runner.observer.begin(math.inf)
                trace = run_program(runner.reference, options).trace
                lines = (f"{to_json(record)}\n" for record in trace if record["kind"] != "input")
                scenario.with_suffix(".jsonl").write_text("".join(lines), encoding="utf-8")
            test = folder / f"test_{stem}_traces.py"
            test.write_text(self._test_text(names, runner), encoding="utf-8")
        except OSError as error:
            raise InputError(folder, f"cannot write the tests: {reason(error)}") from None
        return f"Saved {len(plans)} of the scenarios, with the script's traces. Run: pytest {test}"

    def _fewest(self) -> list[Plan]:
        """Take the scenario that adds the most, until none adds anything."""
        covered, chosen = set[object](), list[Plan]()
        while True:
            plan, features, _ = max(
                self._offered, key=lambda offer: (len(offer[1] - covered), -offer[2])
            )
            if chosen and features <= covered:
                return chosen
            covered |= features
            chosen.append(plan)

    def _test_text(self, names: list[str], runner: TrialRunner) -> str:
        def relative(path: Path) -> str:
            return Path(os.path.relpath(path.resolve(), self._folder.resolve())).as_posix()

        files, config = self._pairing.module.folder, self._pairing.config
        is_beside = files is None or files.resolve() == self._module.resolve().parent
        return python_file(
            "saved_tests",
            module=relative(self._module),
            config=config and relative(config),
            files=None if is_beside or not files else relative(files),
            names=names,
            selection=runner.selection,
        )
