"""A maintained module may import files beside it, and libraries."""

import subprocess
import sys
from importlib import metadata

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main

SCRIPT = 'ONCHANGE "Level", "Pump@ = Level@ < 40"\nPump@ = 0\nTSET 1, 1\nONTIMER 1, "Beat@ = 7"'
LOW = "[[at]]\ntime = 1\nset = { Level = 39 }\nexpect = { Pump = 1 }"


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def module(bench):
    """Its limit is in a file that imports from a package, and its beat is imported as it runs."""
    code = bench.python(SCRIPT)
    assert code.count("< 40") == code.count("] = 7") == 1
    code = code.replace("< 40", "< limits.LOW").replace("\nfrom ", "\nimport limits\nfrom ", 1)
    store = 'self.tags["Beat"] = '
    bench.write("from plant.marks import LOW", "limits.py")
    bench.write("", "plant/__init__.py")
    bench.write("LOW = 40", "plant/marks.py")
    bench.write("def beat():\n    return 7", "late.py")
    bench.write("", "unused.py")
    code = code.replace(f"{store}7", f"import late; {store}late.beat()")
    return bench.write(code, "program.py")


def bundled(bench, module, *options):
    site = bench.write("format = 2", "site.toml")
    return command("bundle", module, "--site", site, "-o", bench.folder / "out", *options)


def test_run_and_verify_follow_the_files_as_they_are_now(bench, module):
    scenario, path = bench.write(LOW, "scenario.toml"), list(sys.path)
    result = scriptlift.run(module, scenario=scenario)
    assert result.ok and result.points["Beat"] == 7
    assert scriptlift.verify(bench.folder / "program.bas", scenarios=40).ok
    bench.write("LOW = 41", "plant/marks.py")
    assert scriptlift.verify(bench.folder / "program.bas", scenarios=40).difference
    assert sys.path == path and not list(bench.folder.rglob("__pycache__"))


def test_an_error_names_the_line_of_the_imported_file(bench, module):
    bench.write("def beat():\n    return None.beat", "late.py")
    assert ", in late.py:2: AttributeError" in scriptlift.run(module).died
    bench.write("def beat(:", "late.py")
    with pytest.raises(scriptlift.InputError, match="late.py:1: not valid Python"):
        scriptlift.run(module)


def test_a_file_must_not_hide_one_of_pythons_own(bench, module):
    bench.write("import calendar", "late.py")
    bench.write("", "calendar.py")
    assert "hides Python's own calendar" in command("run", module).stderr


def test_a_bundle_carries_the_files_and_lists_the_libraries(bench, module):
    optional = "try:\n    import no_such_thing\nexcept ImportError:\n    pass"
    bench.write(f"import serial\n{optional}\ndef beat():\n    return 7", "late.py")
    done, out = bundled(bench, module), bench.folder / "out"
    assert done.exit_code == 0 and "started under emulation" in done.stderr
    assert "Emulated points: " in done.stderr and "Level" in done.stderr
    assert f"pyserial=={metadata.version('pyserial')}\n" in (out / "requirements.txt").read_text()
    assert not (out / "unused.py").exists() and not list(out.rglob("__pycache__"))
    run = [sys.executable, "program.py", "--scenario", bench.write(LOW, "scenario.toml")]
    said = subprocess.run(run, cwd=out, capture_output=True, text=True, check=True).stderr
    assert "Beat = 7" in said and "1 met" in said


@pytest.mark.parametrize(
    ("late", "words"),
    [
        ("def beat():\n    import no_such_thing", "late.py:2: no_such_thing is neither a file"),
        ("from scriptlift import run", "a bundle contains only runtime_lib"),
        ("def beat():\n    return len(open('beat.txt').read())", "FileNotFoundError"),
    ],
)
def test_a_bundle_that_could_not_run_is_refused(bench, module, late, words, monkeypatch):
    monkeypatch.chdir(bench.write("1234567", "beat.txt").parent)
    bench.write(late, "late.py")
    done = bundled(bench, module)
    assert done.exit_code == 1 and words in done.stderr and not (bench.folder / "out").exists()


def test_the_start_can_be_left_out(bench, module):
    bench.write("def beat():\n    raise OSError('no such database here')", "late.py")
    assert "--no-start" in bundled(bench, module).stderr
    assert "It has not been started" in bundled(bench, module, "--no-start").stderr


def test_a_module_that_starts_nothing_is_refused(bench, module):
    module.write_text(module.read_text().partition("if __name__")[0])
    assert "do not call main" in bundled(bench, module).stderr


def test_the_scripts_own_error_is_only_a_warning(bench):
    done = bundled(bench, bench.write("PRINT 1 / Flow@", "other.bas"))
    assert done.exit_code == 0 and "other.bas:1" in done.stderr and "error 32" in done.stderr


def test_bundling_the_script_warns_that_the_edits_are_left_out(bench, module):
    assert "without the edits in program.py" in bundled(bench, bench.folder / "program.bas").stderr
