"""Many files at once: finding them, choosing their outputs, and working in parallel."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from runtime_lib.input_files import InputError, read_text, telling_doubts
from runtime_lib.runner.progress import showing_progress
from scriptlift.driver.output_files import convert_file, module_name
from scriptlift.driver.pipeline import compile_file, with_error
from scriptlift.driver.report import Report, printable
from scriptlift.driver.source_options import SourceOptions
from transpile.diagnostics import Code
from transpile.registry import BACKUP_FORMATS, backup_format, by_extension, detect, programs_among

J = TypeVar("J")
R = TypeVar("R")

_FEWEST_FOR_A_POOL, _MOST_LISTED = 4, 30
_COMPANION = re.compile(
    r"(?i).*\.(py|pxd|lines|toml)"
    r"|((config|comcfg|var_lst)\.(txt|csv|xlsx)|(dxm|wl)config\.xml|backup\.par)(\.txt)?"
)
_PROSE = re.compile(r"\b[A-Za-z]+(,? [a-z]+){5}|[a-z]{2} [a-z]+\.$")


@dataclass(frozen=True)
class Job:
    source: Path
    reading: SourceOptions
    output: Path | None = None
    force: bool = False
    refusal: tuple[Code, str] | None = None


def find_scripts(given: Sequence[Path], tell: Callable[[str], object] = bool) -> dict[Path, Path]:
    """Map each script to its path within the given folder. An empty folder maps to its name.

    `tell` gets a line for each folder in which files have been skipped.
    """
    found: dict[Path, tuple[Path, Path]] = {}
    for path in given:
        sorted_out = dict(sorted(_files_in(path))) if os.path.isdir(path) else {}
        inside = [file for file, is_script in sorted_out.items() if is_script]
        others = (file for file, is_script in sorted_out.items() if not is_script)
        if skipped := [printable(file.relative_to(path).as_posix()) for file in others]:
            more = f" and {len(skipped) - _MOST_LISTED} more" * (len(skipped) > _MOST_LISTED)
            listed = ", ".join(sorted(skipped, key=_may_not_be_text)[:_MOST_LISTED])
            tell(f"{path}: skipped, as they do not look like scripts: {listed}{more}")
        pairs = [(file, file.relative_to(path)) for file in inside] or [(path, Path(path.name))]
        for source, relative in pairs:
            found.setdefault(Path(os.path.realpath(source)), (source, relative))
    return dict(found.values())


def _files_in(folder: Path) -> Iterator[tuple[Path, bool]]:
    """Yield each file with whether it is a script. Leave out those that belong to one."""
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        names = [name for name in files if not name.startswith(".")]
        for backup in BACKUP_FORMATS:
            if backup.program_name in map(str.lower, names):
                folders[:] = [name for name in folders if name.lower() != backup.data_folder]
        programs = programs_among(names)
        for path in (Path(parent, name) for name in names):
            if path.name in programs or _holds_program(path):
                yield path, True
            elif not (by_extension(path.name) or _COMPANION.fullmatch(path.name)):
                yield path, path.suffix.lower() == ".txt" and _reads_as_script(path)


def _reads_as_script(path: Path) -> bool:
    """Notes that only mention a command have the marks of a language, but are mostly prose."""
    try:
        with telling_doubts(bool):
            text = read_text(path) if path.is_file() else ""
    except InputError:
        return False
    if not (dialect := detect(path.name, text)):
        return False
    code = re.sub(f"{dialect.describer.string}|{dialect.describer.comment}", "", text)
    lines = [line for line in code.split("\n") if line.strip()]
    return 4 * sum(bool(_PROSE.search(line)) for line in lines) < len(lines)


def _may_not_be_text(name: str) -> bool:
    return not name.lower().endswith(".txt") and "." in name


def _holds_program(path: Path) -> bool:
    try:
        return bool((backup := backup_format(path)) and backup.holds_program(path))
    except InputError:
        return path.name.lower().startswith("backup")  # Its fault is then reported.


def make_paths_unique(scripts: dict[Path, Path]) -> dict[Path, Path]:
    """Lengthen the scripts' relative paths if two of them would otherwise be the same."""
    if len(set(scripts.values())) == len(scripts):
        return scripts
    root = os.path.commonpath([path.absolute().parent for path in scripts])
    return {path: path.absolute().relative_to(root) for path in scripts}


def plan_outputs(
    scripts: dict[Path, Path], folder: Path | None, reading: SourceOptions, force: bool
) -> list[Job]:
    """Make one job for each script, with its output beside the source or under `folder`."""
    jobs, owners = [], dict[str, Path]()
    for source, relative in make_paths_unique(scripts).items():
        output = (folder / relative.parent if folder else source.parent) / module_name(source)
        owner = owners.setdefault(str(output).casefold(), source)
        clash = Code.NOT_WRITTEN, f"{owner} would also be converted to {output}"
        jobs.append(Job(source, reading, output, force, None if owner is source else clash))
    return jobs


def check_job(job: Job) -> Report:
    return _refused(job) or compile_file(job.source, job.reading).report


def convert_job(job: Job) -> Report:
    return _refused(job) or convert_file(job.source, job.output, job.reading, job.force)


def _refused(job: Job) -> Report | None:
    refusal = (
        (Code.EMPTY, "the folder holds no script") if os.path.isdir(job.source) else job.refusal
    )
    return with_error(Report(str(job.source)), *refusal) if refusal else None


def run_jobs(jobs: Sequence[J], work: Callable[[J], R], title: str) -> list[R]:
    if len(jobs) == 1:
        with showing_progress(lambda: title):
            return [work(jobs[0])]
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with ProcessPoolExecutor() as pool:
        # The workers start here, before the progress bar has a thread that a fork would copy.
        results = (pool.map if len(jobs) >= _FEWEST_FOR_A_POOL else map)(work, jobs)
        with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
            return list(progress.track(results, len(jobs), description=title))
