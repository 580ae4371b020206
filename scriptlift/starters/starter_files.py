"""Decide which starter files are missing, and write them."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import LinkSurvey
from runtime_lib.input_files import InputError
from runtime_lib.kernel.points import PointError, Value
from runtime_lib.masking import is_secret_name
from runtime_lib.site.starter import starter_site
from scriptlift.driver.atomic_write import write_new
from scriptlift.driver.deployment import switched_on
from scriptlift.driver.imports import Imports
from scriptlift.driver.output_files import module_name
from scriptlift.driver.python_files import python_file
from scriptlift.driver.source_options import SourceOptions, is_module
from scriptlift.starters.first_look import FirstLook
from scriptlift.starters.scenario_file import first_scenario
from scriptlift.verification.pairing import Pairing
from transpile.analysis.plant_io import IoKind

_MOST_INPUTS, _MOST_LISTED = 40, 8


class StarterFiles:
    """Its methods say what they have done. Each raises ConversionError or InputError."""

    def __init__(self, source: Path, reading: SourceOptions) -> None:
        if is_module(source):
            raise InputError(source, "init needs the script, not its module")
        self._reading = reading = replace(reading, secrets="source")
        self._pairing = Pairing.of(source, None, reading, fresh=True)
        self._source = self._pairing.source
        self._module = self._source.with_name(module_name(self._source))

    def write_all(self) -> Iterator[str]:
        self._pairing.compiled.report.pass_on_doubts()
        yield from self._tag_list()
        shared = self._module.with_name("scenario.toml")
        scenario = shared if shared.exists() else self._module.with_suffix(".scenario.toml")
        yield from self._scenario(scenario)
        yield from self._tests(scenario)
        yield self.site(self._module)
        if not self._module.exists():
            yield f"There is no {self._module.name} yet. Next: {self._convert_command()}"

    def _convert_command(self) -> str:
        words = ["scriptlift", "convert", str(self._source)]
        for option in ("dialect", "module", "encoding", "config"):
            words += (
                [f"--{option}", str(given)] if (given := getattr(self._reading, option)) else []
            )
        words += ["--keep-going"] * self._reading.keep_going
        return " ".join(f'"{word}"' if " " in word else word for word in words)

    def site(self, module: Path) -> str:
        """It follows the module if there is one, since an edit may have added a link."""
        if (path := module.with_suffix(".site.toml")).exists():
            return _kept(path)
        codes = Imports.of(module).texts if module.exists() else [self._pairing.module.code]
        with self._switched_on() as hookup:
            written = self._existing(hookup, IoKind.WRITES)
            text = starter_site(hookup, LinkSurvey("\n".join(codes)), written)
        return _write(
            path, text, "Remove the # from the lines that you need, and enter your addresses."
        )

    @cached_property
    def _look(self) -> FirstLook:
        return FirstLook.at(self._pairing)

    def _switched_on(self) -> AbstractContextManager[Hookup]:
        return switched_on(self._pairing.module, self._pairing.module.folder, self._reading.config)

    def _tag_list(self) -> Iterator[str]:
        with self._switched_on() as hookup:
            if not hookup.lacks_tag_list:
                return
            guessed = hookup.guessed_tag_list(
                LinkSurvey(self._pairing.module.code), self._look.seen
            )
        path = self._source.with_name(guessed.file_name)
        if not guessed.text or self._pairing.module.folder != path.parent or self._reading.config:
            yield "No tag list was written. If the device has tags, export its var_lst.txt."
            return
        said = _write(path, guessed.text, guessed.remark)
        listed = Pairing.of(self._source, None, self._reading, fresh=True)
        look = FirstLook.at(listed)
        if new := [text for key, text in look.errors.items() if key not in self._look.errors]:
            path.unlink()
            yield f"No tag list was written, since the script fails with a guessed one: {new[0]}"
        else:
            self._pairing, self._look = listed, look
            yield said

    def _scenario(self, path: Path) -> Iterator[str]:
        if path.exists():
            yield _kept(path)
            return
        with self._switched_on() as hookup:
            survey = LinkSurvey(self._pairing.module.code)
            # A terminal that the script reads through a channel needs no value of its own.
            read = self._existing(hookup, IoKind.READS)
            labels = {hookup.point(name).label for name in read} - {""}
            needs = (need for need in hookup.needs(survey) if need.use not in labels)
            wired = [need.name for need in needs if need.kind == "point"]
            inputs = self._inputs(hookup, [*read, *wired])
            types = hookup.register_types(wired, survey)
            appearance = hookup.controller.panel().appearance
            bits = [
                name
                for name in inputs
                if types.get(name) == "bit" or appearance(hookup.point(name)).is_boolean
            ]
        text, reach, errors, steady = first_scenario(self._pairing, self._look, inputs, bits)
        counted = f"{len(inputs)} input{'s' * (len(inputs) != 1)}"
        yield _write(path, text, f"It has {counted}, and reaches {reach}.")
        if steady:
            listed = ", ".join(steady[:_MOST_LISTED]) + " and others" * bool(steady[_MOST_LISTED:])
            yield f"  These outputs never change in it, so add steps that test them: {listed}"
        yield from (f"  The script has an error in it: {error}" for error in errors[:3])

    def _inputs(self, hookup: Hookup, used: list[str]) -> dict[str, Value]:
        """Those that the script compares come first. Each has its value at the start."""
        model = self._look.inputs
        written = {*model.outputs, *self._existing(hookup, IoKind.WRITES)}
        for candidates in (used, model.points):
            names = [
                name
                for name in dict.fromkeys(hookup.source_of(one) or one for one in candidates)
                if not (name in written or hookup.is_output(name) or is_secret_name(name))
            ]
            if names:
                break
        ranked = sorted(names, key=lambda name: not model.limits[name])
        return {name: hookup.point(name).value for name in ranked[:_MOST_INPUTS]}

    def _existing(self, hookup: Hookup, kind: IoKind) -> list[str]:
        """The points that the script names outright."""
        found = []
        for name in self._pairing.facts.users_of(kind):
            try:
                found += [] if re.search("[‹…]", name) else [hookup.point(name).name]
            except PointError:
                continue
        return found

    def _tests(self, scenario: Path) -> Iterator[str]:
        path = self._module.with_name(re.sub(r"\W", "_", f"test_{self._module.stem}") + ".py")
        if path.exists():
            yield _kept(path)
            return
        reading = self._reading
        text = python_file(
            "first_tests",
            script=self._source.name,
            module=self._module.name,
            scenario=scenario.name,
            config=reading.config and Path(os.path.relpath(reading.config, path.parent)).as_posix(),
            reading=reading,
        )
        yield _write(path, text, "Run it with pytest.")


def _kept(path: Path) -> str:
    return f"{path} already exists, and was not changed."


def _write(path: Path, text: str, remark: str) -> str:
    write_new(path, text)
    return f"Wrote {path}. {remark}"
