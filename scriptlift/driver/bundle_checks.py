"""Make sure that a bundle can run: it lists every library that it imports, and it starts."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

from runtime_lib.input_files import InputError
from runtime_lib.kernel.cpu_watchdog import Stuck
from runtime_lib.kernel.scenario import DEFAULT_WATCHDOG
from runtime_lib.site.file import Site
from scriptlift.driver.imports import OUR_PACKAGES, Import

_START_SECONDS, _PATIENCE = 20, 300
_PYTHON_ERROR = re.compile(r": [A-Z]\w*(Error|Exception|Iteration): ")


def requirements_of(libraries: Iterable[Import]) -> list[str]:
    """Give each library with the version that is installed here. Raises InputError."""
    found: dict[str, None] = {}
    providers = None
    for one in libraries:
        if one.name == "scriptlift.Evaluator":
            continue
        if one.package in OUR_PACKAGES:
            raise InputError(
                one.place,
                f"a bundle contains only runtime_lib, so the module cannot import {one.name}",
            )
        providers = providers or metadata.packages_distributions()
        if not (one.package in providers or one.is_optional):
            cause = f"{one.package} is neither a file beside the module nor an installed library"
            raise InputError(one.place, f"{cause}; install it here, so that its version is known")
        for name in providers.get(one.package, ()):
            found[f"{metadata.metadata(name)['Name']}=={metadata.version(name)}"] = None
    return list(found)


def start_once(module: Path, site: Site, secrets: Iterable[str]) -> str:
    """Run the bundled module under emulation, in a process of its own, and say how that went.

    Raises InputError for a fault of the Python. A script's own error may come of the emulation.
    """
    environment = dict.fromkeys(secrets, "unset") | dict(os.environ) | {"PYTHONUTF8": "1"}
    environment.pop("PYTHONPATH", None)
    with TemporaryDirectory() as folder:
        scenario, trace = Path(folder, "settings.toml"), Path(folder, "trace.jsonl")
        settings = site.settings | {"watchdog": site.watchdog or DEFAULT_WATCHDOG}
        scenario.write_text(tomli_w.dumps(settings), encoding="utf-8")
        options = [
            "--for",
            f"{_START_SECONDS}s",
            "--scenario",
            str(scenario),
            "--trace",
            str(trace),
        ]
        try:
            done = subprocess.run(
                [sys.executable, "-B", module.name, *options],
                cwd=module.parent,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=_PATIENCE,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise _refusal(module, f"it was still busy after {_PATIENCE} s") from None
        records = trace.read_text("utf-8") if trace.exists() else ""
    said = done.stderr.strip().split("\n")
    errors = records.count('"kind": "error"')
    if not records and not done.returncode:
        raise _refusal(module, "it ends at once, because its last lines do not call main")
    if str(Stuck()) in said[-1]:
        return f"warning: in a trial run under emulation, it got stuck. {said[-1]}"
    if done.returncode and (not errors or _PYTHON_ERROR.search(said[-1])):
        raise _refusal(module, said[-1])
    if errors:
        first = next((line for line in said if "error" in line.lower()), said[-1])
        return (
            f"warning: in a trial run under emulation, the script had {errors} errors of its own: "
            f"{first}"
        )
    return f"It has been started under emulation, and ran its first {_START_SECONDS} s."


def _refusal(module: Path, cause: str) -> InputError:
    advice = "If only the emulation causes this, skip the trial run with --no-start."
    return InputError(module.name, f"the bundle fails under emulation: {cause}\n{advice}")
