import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from transpile.passes import PASSES

GOOD = "TSET 1, 10 : ONTIMER 1, \"Pump@ = 1 : SENDSMS '1', 'on'\"\nPRINT \"ready\"\n"


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.bas").write_text(GOOD)
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def files():
    return sorted(path.as_posix() for path in Path().rglob("*") if path.is_file())


@pytest.mark.parametrize("command", ["check", "convert", "run"])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "bad.bas: error E001: cannot read the file: no such file"),
        (b"", "bad.bas:1:1: error E002"),
        (b"REM nothing\n", "bad.bas:1:1: error E002"),
        (bytes(range(256)), "bad.bas: error E001: this is a binary file"),
        (b"PRINT 1\nFUNCTION f()\n", "bad.bas:2:1: error E102"),
    ],
)
def test_bad_input_gets_a_located_message_and_status_1(cli, command, content, words):
    if content is not None:
        Path("bad.bas").write_bytes(content)
    before = files()
    result = cli(f"{command} bad.bas")
    assert result.exit_code == 1
    assert words in result.output
    assert files() == before


@pytest.mark.parametrize(
    "line",
    [
        "convert",
        "run good.bas --for soon",
        "run good.bas --start never",
        "check good.bas --dialect cobol",
        "convert good.bas other.bas -o one.py",
        "run good.py --target interpreter",
    ],
)
def test_a_wrong_call_has_status_2(cli, line):
    assert cli(line).exit_code == 2


def test_convert_writes_beside_the_source_or_where_it_is_told(cli):
    for line in ("", "-o out/a.py", "-o folder"):
        assert cli(f"convert good.bas {line}").exit_code == 0
    assert files() == [
        "folder/good.lines", "folder/good.py", "good.bas", "good.lines", "good.py", "out/a.lines",
        "out/a.py",
    ]  # fmt: skip
    assert cli("convert good.bas -o -").stdout == Path("good.py").read_text()


def test_its_own_unedited_output_is_replaced_even_with_other_line_ends(cli):
    cli("convert good.bas")
    Path("good.py").write_bytes(Path("good.py").read_bytes().replace(b"\n", b"\r\n"))
    Path("good.bas").write_text('PRINT "new"')
    assert cli("convert good.bas").exit_code == 0
    assert "new" in Path("good.py").read_text()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda code: "print('mine')\n", "was not written by scriptlift"),
        (lambda code: code.replace("ready", "steady"), "has been edited"),
        (lambda code: code + "extra = 1\n", "has been edited"),
    ],
)
def test_a_foreign_or_edited_file_needs_force(cli, change, words):
    converted = cli("convert good.bas -o -").stdout
    Path("good.py").write_text(change(converted))
    result = cli("convert good.bas")
    assert (result.exit_code, words in result.stderr) == (1, True)
    assert Path("good.py").read_text() == change(converted)
    assert cli("convert good.bas --force").exit_code == 0
    assert Path("good.py").read_text() == converted


def test_a_failed_write_leaves_the_old_file_and_nothing_else(cli, monkeypatch):
    cli("convert good.bas")
    before = Path("good.py").read_text()

    def full_disk(draft, _):
        draft.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full_disk)
    assert "no space left" in cli("convert good.bas").stderr
    assert (files(), Path("good.py").read_text()) == (["good.bas", "good.lines", "good.py"], before)


def test_the_source_is_never_replaced(cli):
    with pytest.raises(scriptlift.ConversionError, match="the source itself"):
        scriptlift.convert("good.bas", "good.bas", force=True)


def test_a_folder_converts_around_its_bad_file(cli, bench):
    for name in ("a/program.bas", "b/program.bas.txt", "random.bas", "notes.txt"):
        bench.write(GOOD, f"site/{name}")
    bench.write("PRINT (", "site/c/broken.bas")
    done = subprocess.run(
        [sys.executable, "-m", "scriptlift", "convert", "site", "-o", "out"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1
    assert "Converted 4 of 5" in done.stderr
    assert [name for name in files() if name.startswith("out") and name.endswith(".py")] == [
        "out/a/program.py", "out/b/program.py", "out/notes.py", "out/random_script.py",
    ]  # fmt: skip


def test_two_sources_never_share_an_output(cli, bench):
    bench.write("PRINT 2", "good.bas.txt")
    result = cli("convert good.bas good.bas.txt")
    assert (result.exit_code, "good.bas would also be converted to" in result.stderr) == (
        1,
        True,
    )
    assert "ready" in Path("good.py").read_text()


def test_the_dialect_is_found_by_content_or_named(cli, bench):
    bench.write(GOOD, "paste.txt")
    bench.write("PRINT 1", "plain.txt")
    assert cli("check paste.txt").exit_code == 0
    assert "E003" in cli("check plain.txt").output
    assert cli("run plain.txt --dialect ewon").stdout == "1\n"


def test_check_as_json_and_sarif(cli, bench):
    bench.write("PRINT 1\nx1 = gone(1)", "bad.bas")
    error = {
        "code": "E103",
        "severity": "error",
        "line": 2,
        "column": 6,
        "message": "gone is not a built-in function, and no DIM makes it an array",
    }
    counts = {"dialect": "ewon", "dispatch_routines": 0}
    assert json.loads(cli("check good.bas bad.bas --format json").stdout) == {
        "files": [
            {"source": "good.bas", "routines": 2, "diagnostics": [], **counts},
            {"source": "bad.bas", "routines": 0, "diagnostics": [error], **counts},
        ]
    }
    (result,) = json.loads(cli("check bad.bas --format sarif").stdout)["runs"][0]["results"]
    assert (result["ruleId"], result["level"]) == ("E103", "error")
    assert result["locations"][0]["physicalLocation"]["region"] == {
        "startLine": 2,
        "startColumn": 6,
    }


def test_braces_are_doubled_in_sarif(cli, bench):
    bench.write("PRINT 1 {", "bad.bas")
    (file,) = json.loads(cli("check bad.bas --format json").stdout)["files"]
    (run,) = json.loads(cli("check bad.bas --format sarif").stdout)["runs"]
    plain, escaped = file["diagnostics"][0]["message"], run["results"][0]["message"]["text"]
    assert "{" in plain and escaped.format() == plain


@pytest.mark.parametrize("program", ["good.bas", "good.bas --target interpreter", "good.py"])
def test_run_prints_the_scripts_output_and_a_summary_apart(cli, program):
    cli("convert good.bas")
    result = cli(f"run {program} --for 25s")
    assert (result.exit_code, result.stdout) == (0, "ready\n")
    assert result.stderr.splitlines()[:3] == [
        "Simulated time: 25s", "Points changed: Pump = 1", "Messages sent: 2 sms",
    ]  # fmt: skip


def test_a_failed_expectation_or_a_death_has_status_1(cli, bench):
    bench.write("at = [{time = 20, expect = {Pump = 0}}]", "s.toml")
    bench.write("PRINT 1 / z%", "dies.bas")
    assert cli("run good.bas --scenario s.toml").exit_code == 1
    assert cli("run dies.bas").exit_code == 1


@pytest.mark.parametrize(
    ("code", "words"),
    [("def (", "bad.py:1: not valid Python"), ("x = 1", "no class"), ("\n1 / 0", "bad.py:2: Zero")],
)
def test_a_bad_module_is_named(cli, bench, code, words):
    Path("bad.py").write_text(code)
    result = cli("run bad.py")
    assert (result.exit_code, words in result.stderr) == (1, True)


def test_a_module_runs_by_itself_without_the_compiler_or_a_socket(cli, bench):
    bench.write(GOOD + "PRINT VAL Level$\n", "good.bas")
    cli("convert good.bas")
    watch = """
import atexit, runpy, sys
sys.addaudithook(lambda event, _: event.startswith("socket.") and print(event))
atexit.register(lambda: print({"lark", "libcst", "black"} & sys.modules.keys()))
sys.argv = ["good.py", "--for", "10m"]
runpy.run_path("good.py", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", watch], capture_output=True, text=True, check=True)
    assert done.stdout == "ready\nset()\n"
    assert "60 sms" in done.stderr


def test_the_ir_is_shown_as_lowered_and_after_each_pass(tmp_path):
    (source := tmp_path / "a.bas").write_text("GOSUB Show\nEND\nShow: PRINT 1 : RETURN")
    done = CliRunner().invoke(main, ["convert", str(source), "-o", "-", "--show-ir"])
    _, *stages = (stage.partition("\n") for stage in done.stderr.split("== after "))
    assert [name for name, _, _ in stages] == ["lowering", *(step.__name__ for step in PASSES)]
    assert "gosub Show" in stages[0][2] and "call Show()" in stages[-1][2]
    assert "def show(self)" in done.stdout
