"""Prepare a program for a site: write its starter site file, try its points, build its bundle."""

import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from runtime_lib.byte_text import using_encoding
from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import LinkSurvey
from runtime_lib.controller.source_map import MAP_SUFFIX, line_map_beside
from runtime_lib.ewon.backup import Backup, is_backup
from runtime_lib.input_files import InputError, read_text, reason
from runtime_lib.io.real.hosts import Host
from runtime_lib.kernel.points import PointError
from runtime_lib.runner.runnable import Runnable
from runtime_lib.site import coverage, emulated
from runtime_lib.site.commissioning import PointReading, read_points
from runtime_lib.site.file import Site
from scriptlift.driver.atomic_write import write_atomically
from scriptlift.driver.bundle_checks import requirements_of, start_once
from scriptlift.driver.imports import Imports
from scriptlift.driver.loading import from_module, load, pxd_beside
from scriptlift.driver.output_files import convert_file, is_edited, module_beside, module_name
from scriptlift.driver.report import ConversionError
from scriptlift.driver.source_options import SourceOptions, is_module
from targets.bundle import Deployment, made_files, package_files
from targets.bundle.keys import copy_file, private_keys
from targets.cython.project import project_files
from transpile.registry import files_of, program_of

_SITE, _WATCHDOG_MARGIN = "site.toml", 20
_SECRET = re.compile(r"""\bsecret\(\s*["'](\w+)["']""")


def bundle(
    source: Path,
    site_file: Path,
    folder: Path,
    reading: SourceOptions,
    web: Host | None,
    force: bool,
    starts: bool = True,
) -> list[str]:
    """Build a bundle, and return the lines of its summary. Raises ConversionError or InputError."""
    site, source = Site(site_file, needs_secrets=False), program_of(source)
    _check_target(folder, [source, site_file], force)
    name = re.sub(r"\W", "_", Path(module_name(source)).stem, flags=re.ASCII).strip("_")
    name = Path(module_name(Path(name or "program"))).stem
    with TemporaryDirectory() as temporary:
        (draft := Path(temporary, name)).mkdir()
        runnable = _place_module(source, draft / f"{name}.py", reading)
        imports = Imports.of(source if is_module(source) else draft / f"{name}.py")
        survey = LinkSurvey(code := "\n".join(imports.texts))
        with switched_on(runnable, runnable.folder, reading.config, site) as hookup:
            hookup.tied = {hookup.point(point).name.lower() for point in site.points}
            needs, files = list(dict.fromkeys(hookup.needs(survey))), hookup.files()
            doubts = [
                *hookup.unknown_points(survey),
                *coverage.safe_values_on_inputs(site, hookup, survey),
            ]
        device_files = ", ".join(path.name for path in files.values()) or "none"
        emulated.refuse_unnamed(needs, site, hookup.tied)
        files = {name + key if key.startswith(".") else key: path for key, path in files.items()}
        files |= {_SITE: site_file} | dict(_site_files(site, site_file))
        evaluates = survey.has("Evaluator")
        dialect = runnable.controller.__module__.split(".")[1]
        files |= dict(package_files(dialect, evaluates_text=evaluates))
        files |= _own_files(imports, {*files, f"{name}.py"})
        libraries = {"click", "greenlet"} | coverage.libraries(site, needs)
        if any(map(_needs_excel, files.values())):
            libraries |= {"defusedxml", "openpyxl"}
        libraries |= _own_libraries(survey, code) | ({"starlette", "uvicorn"} if web else set())
        deployment = _deployment(name, site, sorted(libraries), web, reading.for_cython)
        variables = dict.fromkeys((*deployment.variables, *_SECRET.findall(code)))
        requirements = requirements_of(imports.libraries)
        deployment = replace(deployment, variables=list(variables), requirements=requirements)
        try:
            _copy(files, draft)
            deployment = replace(deployment, keys=_nameable(private_keys(draft)))
            for file, text in made_files(deployment).items():
                (draft / file).write_text(text, encoding="utf-8", newline="\n")
            outcome = (
                _started(draft, name, site, variables) if starts else "It has not been started."
            )
            _move(draft, folder)
        except OSError as error:
            raise InputError(error.filename or folder, reason(error)) from None
    left = [need for need in needs if not coverage.is_real(need, site, hookup.tied)]
    return [
        f"{source} -> {folder}",
        *_edit_left_out(source),
        *(f"warning: {doubt}" for doubt in doubts),
        outcome,
        f"The device's files: {device_files}",
        *coverage.listing("Files that it imports", (path.name for path in imports.own.values())),
        *coverage.listing("Libraries that it imports", requirements),
        *coverage.listing("Emulated points", (need for need in left if need.kind == "point")),
        *coverage.listing("Emulated links", (need for need in left if need.kind != "point")),
    ]


def _own_files(imports: Imports, others: Collection[str]) -> dict[str, Path]:
    taken = {name.partition("/")[0].lower() for name in others} | {"setup.py", "state", "venv"}
    for path in (path for path in imports.own.values() if path.name.lower() in taken):
        raise InputError(path, "the bundle needs this name for a file of its own; rename yours")
    return {path.name: path for path in imports.own.values()}


def _started(draft: Path, name: str, site: Site, secrets: Iterable[str]) -> str:
    """A copy runs, so that the bundle has nothing that the run may leave behind."""
    copy = shutil.copytree(draft, draft.with_name(f"{name}.trial"))
    return start_once(copy / f"{name}.py", site, secrets)


def _edit_left_out(source: Path) -> Iterator[str]:
    if not is_module(source) and (module := module_beside(source)) and is_edited(module):
        yield f"warning: this is a new conversion, without the edits in {module.name}"


def points_of(program: Path, site_file: Path, reading: SourceOptions) -> list[PointReading]:
    """Read each point once. The program does not run. Raises ConversionError or InputError."""
    site = Site(site_file)
    with hooked_up(program, site, reading) as (hookup, survey):
        return read_points(site, hookup, survey)


@contextmanager
def hooked_up(
    program: Path, site: Site, reading: SourceOptions
) -> Iterator[tuple[Hookup, LinkSurvey]]:
    """Load a script or a module only to look at its points and links."""
    with ExitStack() as stack:
        if is_module(program):
            runnable = _without_secrets(program)
        else:
            runnable = stack.enter_context(load(program, "python", reading))
        hookup = stack.enter_context(switched_on(runnable, runnable.folder, reading.config, site))
        hookup.tied = {name.lower() for name in site.points}
        yield hookup, LinkSurvey(runnable.code)


@contextmanager
def switched_on(
    runnable: Runnable, folder: Path | None, config: Path | None, site: Site | None = None
) -> Iterator[Hookup]:
    """Under emulation, and only so far that it has its points. No routine runs."""
    with (
        using_encoding(runnable.encoding),
        closing(runnable.controller(folder=folder, config=config)) as controller,
    ):
        if site:
            site.set_up(controller)
        controller.start(runnable.program)
        hookup = controller.hookup()
        for name, entry in site.named_points() if site else ():
            try:
                hookup.point(name)
            except PointError as error:
                entry.fail(str(error))
        yield hookup


def _without_secrets(module: Path) -> Runnable:
    """Load a module that is only to be looked at, on a machine that need not have its passwords."""
    code = "\n".join(Imports.of(module).texts)
    unset = [name for name in set(_SECRET.findall(code)) if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "unset"))
    try:
        return from_module(module)
    finally:
        for name in unset:
            del os.environ[name]


def _check_target(folder: Path, given: list[Path], force: bool) -> None:
    if any(path.resolve().parent == folder.resolve() for path in given):
        raise InputError(
            folder, "this folder holds the bundle's sources; give another one after -o"
        )
    if folder.exists() and not (folder.is_dir() and (force or not any(folder.iterdir()))):
        raise InputError(folder, "it is not empty; --force replaces the bundle's files in it")


def _place_module(source: Path, module: Path, reading: SourceOptions) -> Runnable:
    if is_module(source):
        module.write_text(read_text(source), encoding="utf-8")
        if line_map := line_map_beside(source):
            module.with_suffix(MAP_SUFFIX).write_text(line_map, encoding="utf-8")
        if reading.for_cython:
            made = {module.with_suffix(".pxd").name: pxd_beside(source)}
            for name, text in (made | project_files(module.stem)).items():
                write_atomically(module.parent / name, [text.encode()])
        return _without_secrets(source)
    if not (report := convert_file(source, module, reading, force=False)).ok:
        raise ConversionError(report)
    report.pass_on_doubts()
    return replace(_without_secrets(module), folder=files_of(source))


def _site_files(site: Site, site_file: Path) -> Iterator[tuple[str, Path]]:
    """Yield the files that the site file names by a relative path. The others are not bundled."""
    for name in (Path(file) for file in site.entries.files if not Path(file).is_absolute()):
        if ".." in name.parts:
            raise InputError(site_file, f"{name} must lie in this file's folder to be bundled")
        yield name.as_posix(), site_file.parent / name


def _needs_excel(file: Path) -> bool:
    if is_backup(file):
        return Backup(file).content("var_lst.xlsx") is not None
    return file.suffix.lower() == ".xlsx"


def _own_libraries(survey: LinkSurvey, code: str) -> set[str]:
    """Return the libraries that the program needs on any site."""
    uses = {
        "lark": survey.has("Evaluator"),
        "cronsim": survey.has("on_date", "Evaluator"),
        "cryptography": bool(re.search(r"\baes\.", code)),
        "matplotlib": "$ftG" in code,
    }
    return {name for name, is_used in uses.items() if is_used}


def _deployment(
    name: str, site: Site, libraries: list[str], web: Host | None, is_compiled: bool
) -> Deployment:
    ports = [listener.address[1] for listener in site.listen.values()] + ([web.port] if web else [])
    devices = [port.path for port in site.serial.values()]
    devices += [bus.device for bus in site.buses.values()]
    capabilities = ["CAP_NET_BIND_SERVICE"] if any(0 < port < 1024 for port in ports) else []
    options = (["--web", str(web)] if web else []) + (["--target", "cython"] if is_compiled else [])
    return Deployment(
        name,
        [f"{name}.py", "--site", _SITE, *options],
        libraries,
        list(site.entries.variables),
        [device for device in devices if device.startswith("/")],
        capabilities + (["CAP_NET_RAW"] if "icmplib" in libraries else []),
        round(site.watchdog) + _WATCHDOG_MARGIN,
        is_compiled,
        outside_files=sorted({file for file in site.entries.files if Path(file).is_absolute()}),
    )


def _nameable(keys: list[str]) -> list[str]:
    for key in keys:
        if not key.isprintable() or key.endswith(("\\", " ")):
            raise InputError(repr(key), "a systemd unit cannot name this private key; rename it")
    return keys


def _copy(files: dict[str, Path], folder: Path) -> None:
    """Links are left out, as the runtime follows none."""

    def links(parent: str, names: list[str]) -> list[str]:
        found = (name for name in names if Path(parent, name).is_symlink())
        return [*found, "__pycache__"]

    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            shutil.copytree(path, folder / name, ignore=links, copy_function=copy_file)
        else:
            copy_file(path, folder / name)


def _move(draft: Path, folder: Path) -> None:
    """Move the draft into the folder. Its other contents, such as a state folder, stay."""
    folder.mkdir(parents=True, exist_ok=True)
    for entry in draft.iterdir():
        if (old := folder / entry.name).is_dir() and not old.is_symlink():
            shutil.rmtree(old)
        else:
            old.unlink(missing_ok=True)
        shutil.move(entry, old, copy_file)
