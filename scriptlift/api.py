"""The commands as functions. Each loads the compiler when it is called."""

import warnings
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

from runtime_lib.byte_text import using_encoding
from runtime_lib.controller.base import FilePath
from runtime_lib.kernel.fields import parse_address, parse_date_time, parse_duration
from runtime_lib.runner.session import RunOptions, run_program
from runtime_lib.runner.summary import RunResult
from scriptlift.driver.report import ConversionError, Report
from scriptlift.driver.source_options import (
    DEFAULT_COUNT,
    DEFAULT_WITHIN,
    TARGETS,
    SourceOptions,
    is_module,
)
from scriptlift.verification.result import Verification

P = ParamSpec("P")
R = TypeVar("R")


def _in_its_encoding(function: Callable[P, R]) -> Callable[P, R]:
    """Apply the argument `encoding` to every file that the function reads."""

    @wraps(function)
    def within(*arguments: P.args, **options: P.kwargs) -> R:
        with using_encoding(cast("str | None", options.get("encoding"))):
            return function(*arguments, **options)

    return within


def _path(path: FilePath | None) -> Path | None:
    return None if path is None else Path(path)


@_in_its_encoding
def check(
    source: FilePath,
    *,
    dialect: str | None = None,
    config: FilePath | None = None,
    module: str | None = None,
    keep_going: bool = False,
    encoding: str | None = None,
) -> Report:
    """Report on a script. Bad input shows in the report, and raises nothing."""
    from scriptlift.driver.pipeline import compile_file

    return compile_file(
        Path(source), SourceOptions(dialect, _path(config), keep_going, module)
    ).report


@_in_its_encoding
def convert(
    source: FilePath,
    output: FilePath | None = None,
    *,
    target: str = "python",
    dialect: str | None = None,
    config: FilePath | None = None,
    module: str | None = None,
    keep_going: bool = False,
    encoding: str | None = None,
    expose: bool = False,
    force: bool = False,
    names: FilePath | None = None,
    secrets: str = "source",
    val: str = "expression",
) -> Report:
    """Convert a script, or raise ConversionError. Only with `output` is a file written."""
    from scriptlift.driver.output_files import convert_file
    from scriptlift.driver.rename_table import read_renames

    if target not in ("python", "cython"):
        raise ValueError(f"the target is {target!r}, not python or cython")
    reading = SourceOptions(
        dialect,
        _path(config),
        keep_going,
        module,
        expose,
        target == "cython",
        renames=read_renames(Path(names)) if names else {},
        secrets=secrets,
        val=val,
    )
    report = convert_file(Path(source), _path(output), reading, force)
    if not report.ok:
        raise ConversionError(report)
    return report


@_in_its_encoding
def run(
    program: FilePath,
    *,
    target: str = "python",
    duration: float | str | None = None,
    start: datetime | str | None = None,
    scenario: FilePath | None = None,
    trace: FilePath | None = None,
    state: FilePath | None = None,
    realtime: bool = False,
    web: int | str | None = None,
    site: FilePath | None = None,
    shadow: bool = False,
    report: FilePath | None = None,
    dialect: str | None = None,
    config: FilePath | None = None,
    module: str | None = None,
    keep_going: bool = False,
    encoding: str | None = None,
) -> RunResult:
    """Run a script or a converted module. Raises ConversionError or InputError for bad input."""
    from scriptlift.driver.loading import load

    path = Path(program)
    if target not in TARGETS or (is_module(path) and target == "interpreter"):
        raise ValueError(f"{path.name} cannot be run with the target {target!r}")
    options = RunOptions(
        parse_duration(duration) if isinstance(duration, str) else duration,
        parse_date_time(start) if isinstance(start, str) else start,
        _path(scenario),
        _path(trace),
        _path(state),
        _path(config),
        realtime,
        None if web is None else parse_address(str(web)),
        _path(site),
        shadow,
        _path(report),
    )
    reading = SourceOptions(dialect, options.config, keep_going, module, expose=web is not None)
    with load(path, target, reading) as runnable:
        return run_program(runnable, options)


@_in_its_encoding
def verify(
    source: FilePath,
    *,
    scenario: FilePath | None = None,
    against: FilePath | None = None,
    scenarios: int = DEFAULT_COUNT,
    seed: int = 0,
    replay: FilePath | None = None,
    within: float | str = DEFAULT_WITHIN,
    tolerance: float = 0,
    date_order: str | None = None,
    outputs: Sequence[str] = (),
    ignore: Sequence[str] = (),
    fresh: bool = False,
    min_coverage: float = 0,
    save_tests: FilePath | None = None,
    dialect: str | None = None,
    config: FilePath | None = None,
    module: str | None = None,
    keep_going: bool = False,
    encoding: str | None = None,
) -> Verification:
    """Hold a module against its script, or a log. Raises ConversionError or InputError."""
    from scriptlift.history.log_times import DATE_ORDERS
    from scriptlift.verification import comparison, log_comparison
    from scriptlift.verification.log_replay import Tolerances
    from scriptlift.verification.pairing import Pairing
    from scriptlift.verification.selection import Selection

    seconds = parse_duration(within) if isinstance(within, str) else within
    if replay is not None and (min_coverage or save_tests):
        raise ValueError("min_coverage and save_tests do not apply to a replay")
    if date_order not in (None, *DATE_ORDERS) or (date_order and replay is None):
        raise ValueError("date_order is dmy or mdy, and applies only to a replay")
    # These only warn, since callers of earlier releases may pass them.
    if replay is not None and (scenarios, seed) != (DEFAULT_COUNT, 0):
        warnings.warn("scenarios and seed do not apply to a replay", stacklevel=2)
    if replay is None and (seconds, tolerance) != (DEFAULT_WITHIN, 0):
        warnings.warn("within and tolerance apply only to a replay", stacklevel=2)
    reading = SourceOptions(dialect, _path(config), keep_going, module)
    pairing = Pairing.of(Path(source), _path(against), reading, fresh=fresh)
    selection = Selection(tuple(outputs), tuple(ignore))
    if replay is not None:
        limits = Tolerances(seconds, tolerance)
        return log_comparison.replay(
            pairing, Path(replay), _path(scenario), selection, limits, date_order
        )
    asked = _path(scenario), scenarios, seed, selection, min_coverage, _path(save_tests)
    return comparison.compare(pairing, comparison.Request(*asked))


@_in_its_encoding
def review(
    source: FilePath,
    output: FilePath,
    *,
    scenario: FilePath | None = None,
    force: bool = False,
    dialect: str | None = None,
    config: FilePath | None = None,
    module: str | None = None,
    keep_going: bool = False,
    encoding: str | None = None,
) -> Path:
    """Write the pages for a script or a folder. Gives the first, or raises ConversionError."""
    from scriptlift.driver.review_pages import write_reviews

    reading = SourceOptions(dialect, _path(config), keep_going, module)
    reports, first_page = write_reviews(
        [Path(source)], Path(output), reading, _path(scenario), force
    )
    if first_page is None:
        raise ConversionError(reports[0])
    return first_page
