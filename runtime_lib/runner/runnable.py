"""A program together with its controller, and how one is set up from a scenario."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from runtime_lib.byte_text import ENCODING_CONSTANT, encoding_named, using_encoding
from runtime_lib.controller.base import Controller
from runtime_lib.controller.source_map import (
    Locate,
    Locator,
    innermost_script_line,
    line_map_beside,
)
from runtime_lib.input_files import BACKUP_SUFFIXES, InputError, read_text
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.expectations import Expectations
from runtime_lib.kernel.scenario import Scenario, Step
from runtime_lib.runner.name_check import check_names

_ENCODING = re.compile(rf"""(?m)^{ENCODING_CONSTANT}(?:: str)? = ["']([\w-]+)""")


@dataclass(frozen=True)
class Runnable:
    """A program with the controller that it runs on."""

    controller: type[Controller]
    program: Callable[[Any], object]
    folder: Path | None = None
    locate: Locate = innermost_script_line
    code: str = ""
    """The program as Python, from which a site reads the links that it uses."""
    slowness: float = 1
    """Beside converted Python. The watchdog of an emulated run allows for it."""
    line_map: str = ""

    @property
    def encoding(self) -> str | None:
        """The one that the module has been converted with. Raises InputError."""
        return declared_encoding(self.code)


def declared_encoding(code: str) -> str | None:
    declared = ENCODING_CONSTANT in code and _ENCODING.search(code)
    try:
        return encoding_named(declared[1]) if declared else None
    except ValueError as error:
        raise InputError(ENCODING_CONSTANT, str(error)) from None


def files_of_module(module: Path) -> Path:
    """Where the device's files lie: in a backup of the module's name, or else beside it."""
    backups = (module.with_suffix(suffix) for suffix in BACKUP_SUFFIXES)
    return next(filter(_is_backup, backups), module.parent)


def _is_backup(path: Path) -> bool:
    """A zip file of the module's name may just as well be a copy of the user's own folder."""
    if not (path.is_file() and path.suffix == ".zip"):
        return path.is_file()
    import zipfile

    with suppress(OSError, ValueError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return any(re.search(r"(?i)(^|[/\\])program\.bas$", name) for name in archive.namelist())
    return False


def runnable_of(controller: type[Controller], program: Callable[[Any], object]) -> Runnable:
    """Make a `Runnable` from a class that has been imported. Raises InputError for a slip."""
    module = sys.modules.get(program.__module__)
    if not (file := getattr(module, "__file__", None)):
        return Runnable(controller, program)
    code, line_map = read_text(path := Path(file)), line_map_beside(path)
    check_names(code, path.name, vars(module), program, controller.entry_points)
    locate = Locator(code, file, path.name, line_map=line_map)
    return Runnable(controller, program, files_of_module(path), locate, code, line_map=line_map)


@contextmanager
def set_up(
    runnable: Runnable,
    scenario: Scenario,
    kernel: Kernel,
    *,
    prepare: Callable[[Controller], object] = bool,
    adapt_step: Callable[[Step], Step] = lambda step: step,
    **options: Any,
) -> Iterator[tuple[Controller, Expectations]]:
    """Make the controller, ready to be started. It is closed at the end of the `with`.

    `options` go to its constructor. `prepare` sees it before the scenario has touched it.
    """
    with (
        using_encoding(runnable.encoding),
        closing(
            runnable.controller(folder=runnable.folder, kernel=kernel, **options)
        ) as controller,
    ):
        controller.locate = runnable.locate
        prepare(controller)
        checks = Expectations(kernel, controller.point, runnable.code)
        steps = {key: adapt_step(step) for key, step in controller.scenario_steps().items()}
        scenario = replace(scenario, root=controller.as_its_own(scenario.root))
        scenario.apply(kernel, controller.scenario_settings(), steps, checks, controller.shapes)
        yield controller, checks
