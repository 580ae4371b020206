"""Load a script or a converted module, ready to run on one of the three targets.

The compiler is imported only for a source that the cache does not have.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import CodeType, ModuleType
from typing import TYPE_CHECKING

from runtime_lib.controller.base import Controller
from runtime_lib.controller.source_map import Locator, innermost_script_line, line_map_beside
from runtime_lib.input_files import InputError, read_text
from runtime_lib.runner.name_check import check_names
from runtime_lib.runner.runnable import Runnable, files_of_module, runnable_of
from scriptlift.driver.cache import Converted, Entry, cache_folder, make_private
from scriptlift.driver.source_options import SourceOptions, is_module
from transpile.registry import DIALECTS, files_of, program_of

if TYPE_CHECKING:
    from scriptlift.driver.pipeline import Compiled
    from targets.interpreter.expressions import Position
    from transpile.ir.program import Program

_MODULE, _FILE_NAME = "converted", "<converted>"
_TAKES_A_CONTROLLER = "takes a controller, as a converted program's does"
Tell = Callable[[str], object]


@contextmanager
def load(
    path: Path, target: str, reading: SourceOptions, tell: Tell = lambda _: None
) -> Iterator[Runnable]:
    """Raises ConversionError or InputError. The program is to be run within the `with`."""
    if is_module(path):
        runnable = from_module(path)
        if target == "cython":
            runnable = _compiled(runnable, pxd_beside(path), path.name, tell)
        yield runnable
    elif target == "interpreter":
        with _interpreted(path, reading, tell) as runnable:
            yield runnable
    else:
        yield _from_source(path, target, reading, tell)


def from_module(path: Path) -> Runnable:
    from scriptlift.driver.imports import allow_imports_beside

    allow_imports_beside(path)
    runnable = from_code(read_text(path), str(path), line_map_beside(path))
    return replace(runnable, folder=files_of_module(path))


def from_code(code: str, file_name: str, line_map: str = "") -> Runnable:
    try:
        module = _executed(compile(code, file_name, "exec"), Path(file_name))
    except SyntaxError as error:
        raise InputError(f"{file_name}:{error.lineno}", f"not valid Python: {error.msg}") from None
    except Exception as error:  # noqa: BLE001 - an edited module may raise anything
        place = innermost_script_line(error) or file_name
        raise InputError(place, f"{type(error).__name__}: {error}") from None
    for member in reversed(vars(module).values()):
        is_own = isinstance(member, type) and member.__module__ == _MODULE
        if is_own and (kind := _controller_of(member)):
            check_names(code, file_name, vars(module), member, kind.entry_points)
            locate = Locator(code, file_name, Path(file_name).name, line_map=line_map)
            return Runnable(kind, member, None, locate, code, line_map=line_map)
    raise InputError(file_name, f"no class in it {_TAKES_A_CONTROLLER}")


def from_class(program: type) -> Runnable:
    if not (kind := _controller_of(program)):
        raise InputError(program.__name__, f"expected a class that {_TAKES_A_CONTROLLER}")
    return runnable_of(kind, program)


def _controller_of(program: type) -> type[Controller] | None:
    constructor = program.__init__  # type: ignore[misc]
    for hint in getattr(constructor, "__annotations__", {}).values():
        kind = constructor.__globals__.get(hint) if isinstance(hint, str) else hint
        if isinstance(kind, type) and issubclass(kind, Controller):
            return kind
    return None


def _from_source(path: Path, target: str, reading: SourceOptions, tell: Tell) -> Runnable:
    entry = Entry(path, target, reading)
    if (made := entry.load()) is None:
        with entry.watching(*(file.parent for file in (path, reading.config) if file)):
            made = converted(path, reading, with_pxd=target == "cython")
        entry.save(made)
    tell(made.warnings)
    module, class_name = made.controller
    runnable = Runnable(
        getattr(import_module(module), class_name),
        getattr(_executed(made.bytecode, path), made.class_name),
        Path(made.files),
        Locator(made.code, _FILE_NAME),
        made.code,
    )
    return _compiled(runnable, made.pxd, "", tell) if target == "cython" else runnable


def converted(path: Path, reading: SourceOptions, *, with_pxd: bool) -> Converted:
    from scriptlift.driver.deep_stack import deep_stack

    compiled = checked(source := program_of(path), reading, with_pxd=with_pxd)
    assert compiled.lowered and compiled.emitted
    with deep_stack():
        bytecode = compile(code := compiled.emitted.draft(), _FILE_NAME, "exec")
    device, report = compiled.lowered.device, compiled.report
    return Converted(
        code,
        bytecode,
        report.pxd or "",
        report.text(),
        compiled.emitted.class_name,
        (device.module, device.class_name),
        str(files_of(source)),
    )


@contextmanager
def _interpreted(path: Path, reading: SourceOptions, tell: Tell) -> Iterator[Runnable]:
    from scriptlift.driver.deep_stack import deep_stack

    compiled = checked(path, reading)
    tell(compiled.report.text())
    with deep_stack():
        yield interpreter_for(compiled)


def interpreter_for(
    compiled: "Compiled", position: "Position | None" = None, reference: "Program | None" = None
) -> Runnable:
    from targets.interpreter import interpreted

    program = reference or compiled.reference()
    assert compiled.source and compiled.emitted
    lower_text = DIALECTS[program.device.dialect].lower_text
    made = interpreted(program, compiled.source.folder, lower_text, position)
    return replace(made, code=compiled.emitted.code)


def checked(
    source: Path, reading: SourceOptions, *, formatted: bool = False, with_pxd: bool = False
) -> "Compiled":
    from scriptlift.driver.pipeline import compile_file
    from scriptlift.driver.report import ConversionError

    compiled = compile_file(source, reading, formatted=formatted, with_pxd=with_pxd)
    if not compiled.report.ok:
        raise ConversionError(compiled.report)
    return compiled


def pxd_beside(module: Path) -> str:
    if not (pxd := module.with_suffix(".pxd")).exists():
        raise InputError(module, f"there is no {pxd.name}; convert with --target cython")
    return read_text(pxd)


def _compiled(runnable: Runnable, pxd: str, shown_name: str, tell: Tell) -> Runnable:
    from runtime_lib.runner.extension_loader import with_build
    from targets.cython.building import compiled_module

    with suppress(OSError):  # The build says so.
        make_private(cache_folder())
    return with_build(
        runnable, compiled_module(runnable.code, pxd, cache_folder(), tell), shown_name
    )


def _executed(code: CodeType, path: Path) -> ModuleType:
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(path)
    exec(code, vars(module))  # noqa: S102 - Python that was emitted or given as such, not a script
    return module
