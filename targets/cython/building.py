"""Builds a module on first use, into a cache that is keyed by content."""

import os
import sys
from collections.abc import Callable
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, source_hash
from pathlib import Path
from types import ModuleType

from runtime_lib.input_files import InputError, missing_extra, reason
from runtime_lib.runner.extension_loader import load_extension
from targets.cython.project import SUPPORT, support_files

_MOST_SHOWN = 15


def compiled_module(code: str, pxd: str, cache: Path, tell: Callable[[str], object]) -> ModuleType:
    """Raises InputError."""
    facts = (
        os.environ.get("SCRIPTLIFT_CFLAGS", ""),
        *(path.read_text("utf-8") for path in support_files()),
    )
    common = cache / "cython" / _digest(*facts)
    twins = next((word for word in pxd.split() if word.startswith("scriptlift_")), "")
    wanted = {
        module: common / (module + EXTENSION_SUFFIXES[0])
        for module in (twins, f"converted_{_digest(code, pxd)}")
    }
    if missing := {name: path for name, path in wanted.items() if not path.exists()}:
        _check_tools()
        tell("Compiling. Later runs of this program will reuse the result.")
        try:
            _build(code, pxd, missing)
        except OSError as error:
            raise InputError(
                error.filename or common, f"cannot build there: {reason(error)}"
            ) from None
    return [load_extension(name, path) for name, path in wanted.items()][-1]


def _digest(*texts: str) -> str:
    return source_hash("\0".join(texts).encode()).hex()


def _check_tools() -> None:
    import shutil
    import sysconfig

    if not (find_spec("Cython") and find_spec("setuptools")):
        raise missing_extra("cython", "--target cython")
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "").split()[:1]
    if compiler and not shutil.which(compiler[0]):
        cause = f"there is no C compiler ({compiler[0]}); install one, or use --target python"
        raise InputError("--target cython", cause)


def _build(code: str, pxd: str, missing: dict[str, Path]) -> None:
    """Side by side, and each moved into its place only when it is whole."""
    import shutil
    import subprocess
    from tempfile import TemporaryDirectory

    from targets.cython.scriptlift_build.rewriting import rewritten

    (folder,) = {path.parent for path in missing.values()}
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder) as temporary:
        work, runs = Path(temporary), {}
        shutil.copytree(SUPPORT / "twins", work, dirs_exist_ok=True)
        for name in missing:
            source = work / f"{name}.pyx"
            if not source.exists():
                source = source.with_suffix(".py")
                try:
                    texts = rewritten(code, pxd)
                except (ValueError, SyntaxError, OSError) as error:
                    raise InputError("--target cython", f"cannot use the module: {error}") from None
                for path, text in zip((source, source.with_suffix(".pxd")), texts, strict=True):
                    path.write_text(text, encoding="utf-8")
            runs[name] = [sys.executable, "-m", SUPPORT.name, source.name]
        environment = os.environ | {"PYTHONPATH": str(SUPPORT.parent)}
        started = {
            name: subprocess.Popen(
                command, cwd=work, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
            for name, command in runs.items()
        }
        said = {
            name: process.communicate()[0].decode(errors="replace")
            for name, process in started.items()
        }
        for name, path in missing.items():
            if started[name].returncode:
                lines = said[name].partition("Traceback (most")[0].strip().splitlines()
                shown = "\n".join(lines[:_MOST_SHOWN] or said[name].splitlines()[-1:])
                raise InputError(
                    "--target cython",
                    f"the build has failed; --target python runs without one\n{shown}",
                )
            (work / path.name).replace(path)
