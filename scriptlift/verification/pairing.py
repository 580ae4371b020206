"""Find the module that belongs to a script, and load both."""

import gc
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from runtime_lib.input_files import InputError, read_text
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.runner.runnable import Runnable, declared_encoding
from runtime_lib.runner.session import DEFAULT_DURATION
from scriptlift.driver.deep_stack import deep_stack
from scriptlift.driver.loading import checked, from_code, from_module, interpreter_for
from scriptlift.driver.output_files import module_beside, module_name
from scriptlift.driver.pipeline import Compiled
from scriptlift.driver.source_options import SourceOptions, is_module, module_named
from scriptlift.verification.coverage import Observer
from scriptlift.verification.plans import Plan
from scriptlift.verification.scenario_search import ScenarioSearch
from scriptlift.verification.selection import Selection
from scriptlift.verification.trials import TrialRunner
from targets.review.facts import Facts
from transpile.registry import DIALECTS, files_of, program_of


@dataclass(frozen=True)
class Pairing:
    """A script, and the module that is to be compared with it."""

    source: Path
    compiled: Compiled
    module: Runnable
    module_file: Path | None
    """None for a new conversion."""
    reading: SourceOptions

    @classmethod
    def of(
        cls, source: Path, against: Path | None, reading: SourceOptions, *, fresh: bool = False
    ) -> "Pairing":
        """Without `against`, take the module beside the script, or else convert the script."""
        if is_module(source):
            raise InputError(source, "verify needs the script; name a module with --against")
        if against and fresh:
            raise InputError(
                "--fresh", "it checks a new conversion, so it cannot be combined with --against"
            )
        source = program_of(source)
        file = None if fresh else against or module_beside(source)
        if file and file.is_file():
            code = read_text(file)
            encoding = reading.encoding or declared_encoding(code)
            reading = replace(reading, encoding=encoding, module=reading.module or _board_of(code))
        compiled = checked(source, reading, formatted=not file)
        report = compiled.report
        with deep_stack():
            module = (
                from_module(file)
                if file
                else from_code(report.code or "", module_name(source), report.line_map)
            )
        assert compiled.lowered
        if module.controller.__name__ != compiled.lowered.device.class_name:
            raise InputError(file or "", f"it is for another kind of controller than {source.name}")
        # Both get the same device's files, wherever the module lies.
        return cls(source, compiled, replace(module, folder=files_of(source)), file, reading)

    @property
    def config(self) -> Path | None:
        return self.reading.config

    @property
    def module_title(self) -> str:
        return str(self.module_file or f"a new conversion of {self.source.name}")

    @cached_property
    def facts(self) -> Facts:
        program = self.compiled.passed
        assert program
        return Facts(program, DIALECTS[program.device.dialect].describer)

    def runner(self, selection: Selection | None = None) -> TrialRunner:
        """The runner is to be used within `deep_stack`."""
        reference = self.compiled.reference()
        observer = Observer(reference)
        script = interpreter_for(self.compiled, observer, reference)
        return TrialRunner(script, observer, self.config, selection or Selection())

    @contextmanager
    def search(
        self, scenario: Scenario, seed: int, selection: Selection | None = None
    ) -> Iterator[tuple[TrialRunner, ScenarioSearch]]:
        program = self.compiled.lowered
        assert program
        with deep_stack(), ExitStack() as stack:
            runner = self.runner(selection)
            gc.freeze()  # Each run leaves garbage, and the search for it need not walk the trees.
            stack.callback(gc.unfreeze)
            duration = DEFAULT_DURATION if scenario.duration is None else scenario.duration
            yield runner, ScenarioSearch(runner, program, Plan.of(scenario, duration), seed)


def _board_of(code: str) -> str | None:
    """Return the dScript board that a module was converted for."""
    with suppress(ValueError):
        if found := re.search(r"""setting\(["']module["'], ["'](\w+)""", code):
            return module_named(found[1])
    return None
