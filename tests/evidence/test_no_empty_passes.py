"""`verify` must not pass having compared the wrong file, or nothing."""

import shutil

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.bench import ROOT


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def reservoir(tmp_path):
    return shutil.copytree(ROOT / "examples/reservoir", tmp_path / "well") / "reservoir.bas"


def edit(source, old, new):
    module = source.with_suffix(".py")
    assert module.read_text().count(old) == 1
    module.write_text(module.read_text().replace(old, new))
    return module


@pytest.mark.parametrize("mode", [["--scenarios", 60], ["--replay", "log.csv"]])
def test_the_module_beside_the_script_is_the_one_that_is_checked(reservoir, mode, monkeypatch):
    monkeypatch.chdir(reservoir.parent)
    assert command("verify", reservoir, *mode).exit_code == 0
    module = edit(reservoir, "< 40", "< 4")
    done = command("verify", reservoir, *mode)
    assert done.exit_code == 1 and "Pump" in done.stdout
    assert f"{module} DIFFER" in done.stdout
    fresh = command("verify", reservoir, *mode, "--fresh")
    assert fresh.exit_code == 0 and "a new conversion of reservoir.bas" in fresh.stdout
    assert "reservoir.py" not in fresh.stdout


def test_without_a_module_the_summary_says_that_it_made_one(bench):
    summary = scriptlift.verify(bench.write("Pump@ = 1"), scenarios=0).summary()
    assert "and a new conversion of program.bas agree" in summary


def test_a_script_that_fails_before_its_first_branch_is_not_verified(bench):
    source = bench.write('PRINT "up"\nOPEN "limits.txt" FOR TEXT INPUT AS 1\nIF A@ THEN B@ = 1')
    done = command("verify", source, "--scenarios", 5)
    assert done.exit_code == 1 and "agree" not in done.stdout
    assert "FAILED none of the script's 2 branches was reached" in done.stdout
    assert "program.bas:2: error" in done.stdout and "limits.txt" in done.stdout
    assert "(in every scenario)" in done.stdout
    files = bench.write('files = { "/usr/limits.txt" = "1" }', "scenario.toml")
    assert command("verify", source, "--scenarios", 5, "--scenario", files).exit_code == 0


def test_a_script_that_always_dies_on_its_way_is_not_verified(bench):
    source = bench.write("PRINT 1\nERROR 5\nPRINT 2", "program.sb")
    assert "in every scenario, an error stops" in scriptlift.verify(source, scenarios=3).failures[0]


def test_an_error_in_some_scenarios_is_told_and_is_no_failure(bench):
    source = bench.write('ONCHANGE "A", "IF A@ > 3 THEN B@ = 1 / (A@ - A@) ELSE B@ = 2"')
    result = scriptlift.verify(source, scenarios=30)
    (error,) = result.script_errors
    assert result.ok and "error 32" in error and "of 31 scenarios" in error


def test_a_script_that_does_nothing_is_not_verified(bench):
    (failure,) = scriptlift.verify(bench.write("a = 1"), scenarios=3).failures
    assert "nothing that could be compared" in failure


def test_a_least_coverage_can_be_asked_for(bench):
    source = bench.write('PRINT "up"\nIF 1 = A@ - A@ THEN\nPRINT "a"\nPRINT "b"\nENDIF')
    assert command("verify", source, "--scenarios", 9, "--min-coverage", 50).exit_code == 0
    done = command("verify", source, "--scenarios", 9, "--min-coverage", 51)
    assert done.exit_code == 1 and "50% of the lines were reached" in done.stdout


@pytest.mark.parametrize(
    "options",
    [
        ["--within", "5s"],
        ["--tolerance", 1],
        ["--replay", "log.csv", "--scenarios", 5],
        ["--replay", "log.csv", "--seed", 1],
        ["--replay", "log.csv", "--save", "found.toml"],
        ["--replay", "log.csv", "--min-coverage", 50],
        ["--replay", "log.csv", "--save-tests", "tests"],
        ["--scenarios", 0, "--seed", 1],
    ],
)
def test_an_option_that_the_mode_would_ignore_is_a_wrong_call(reservoir, options):
    done = command("verify", reservoir, *options)
    assert done.exit_code == 2 and f"{options[-2]} has no effect" in done.stderr


def test_an_option_for_another_kind_of_program_gets_a_warning(reservoir):
    assert "--module has no effect" in command("check", reservoir, "--module", "dS378").stderr
    done = command("run", reservoir.with_suffix(".py"), "--keep-going")
    assert done.exit_code == 0 and "--keep-going has no effect on a module" in done.stderr


def replayed(source, log, **options):
    (path := source.with_name("other.csv")).write_text(f"time,Level,Pump\n{log}")
    return scriptlift.verify(source, replay=path, **options)


def test_an_output_that_never_moves_in_the_log_is_named(reservoir):
    assert "and so prove little: Pump" in replayed(reservoir, "0,80,0\n300,60,0").summary()


def test_a_tolerance_as_wide_as_the_logs_values_verifies_nothing(reservoir):
    result = replayed(reservoir, "0,80,0\n100,70,3\n300,60,3", tolerance=5)
    assert not result.ok and "is NOT VERIFIED by" in result.summary()


def test_no_tolerance_makes_on_and_off_the_same(reservoir):
    assert replayed(reservoir, "0,80,0\n100,70,1\n300,60,1", tolerance=5).mismatches


def test_a_time_tolerance_as_long_as_the_log_verifies_nothing(reservoir):
    log = "0,80,0\n100,30,\n290,,1\n300,60,"
    assert "any timing would pass" in replayed(reservoir, log, within="1h").failures[0]


def test_a_replay_checks_the_scenarios_expectations(reservoir):
    (scenario := reservoir.with_name("s.toml")).write_text(
        "[[at]]\ntime = 5\nexpect = { Pump = 1 }"
    )
    result = replayed(reservoir, "0,80,0\n100,30,1\n300,60,1", scenario=scenario)
    assert "expected 1, found 0" in result.failures[0]


def test_a_module_that_has_gained_a_feature_is_held_to_the_script_on_the_rest(bench):
    text = 'ONCHANGE "Level", "GOTO Look"\nEND\nLook:\nPump@ = Level@ < 40\nPRINT "seen"\nEND'
    source, code = bench.write(text), bench.python(text)
    line = 'self.ewon.print("seen")'
    more = f'{line}; self.tags["Lamp"] = 1; self.ewon.send_sms("1,gsm,0", "low")'
    bench.write(code.replace(line, more), "program.py")

    def verified(*options):
        return command("verify", source, "--scenarios", 40, *options)

    assert "Lamp" in verified().stdout and "sms" in verified("--ignore", "lamp").stdout
    assert verified("--ignore", "La*", "--ignore", "sms", "--ignore", "action").exit_code == 0
    assert verified("--output", "Pump").exit_code == 0
    assert (
        "never wrote Pmup, so it was not compared; did you" in verified("--output", "Pmup").stdout
    )
    assert "nothing that could be" in verified("--output", "Pump", "--ignore", "write").stdout
    bench.write(code.replace(line, more).replace("< 40", "< 4"), "program.py")
    assert "DIFFER" in verified("--output", "Pump").stdout
