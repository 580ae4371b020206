import tomllib

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.bench import ROOT
from tests.evidence import mutants

TANK = ROOT / "examples/tank/tank.bas"


def edited(folder, source, old, new):
    code = source.with_suffix(".py").read_text("utf-8")
    assert code.count(old) == 1
    (module := folder / "edited.py").write_text(code.replace(old, new), encoding="utf-8")
    module.with_suffix(".lines").write_bytes(source.with_suffix(".lines").read_bytes())
    return module


def command(*arguments):
    return CliRunner().invoke(main, ["verify", *map(str, arguments)], catch_exceptions=False)


def test_nine_in_ten_changes_are_caught_and_no_unchanged_module_is_flagged():
    drawn = mutants.sample(60, seed=0)
    missed = [line for pair in drawn.items() for line in mutants.survivors(*pair)]
    assert len(missed) <= 6, missed


def test_a_wmpros_telegrams_get_answers_that_pass_the_scripts_own_checks(tmp_path):
    source = ROOT / "examples/heat_meter/heat_meter.gps"
    assert "38 of 38 lines" in command(source, "--scenarios", 60).stdout
    module = edited(tmp_path, source, "f32(data - 65536)", "f32(data - 65535)")
    assert "DIFFER" in command(source, "--against", module, "--scenarios", 60).stdout


def test_agreement_comes_with_its_reach_and_its_limits():
    done = command(TANK, "--scenario", TANK.with_name("scenario.toml"), "--scenarios", 40)
    assert done.exit_code == 0
    assert "agree in 41 scenarios" in done.stdout
    assert "15 of 15 lines, 6 of 6 branches" in done.stdout
    assert "does not prove" in done.stdout and "understanding of the manual" in done.stdout


def test_what_no_scenario_reaches_is_named(bench):
    source = bench.write('IF A@ > 1 THEN\nIF A@ < 1 THEN\nPRINT "never"\nENDIF\nENDIF')
    result = scriptlift.verify(source, scenarios=40)
    assert (result.unreached, result.half_reached) == (["program.bas:3"], ["program.bas:2"])


def test_a_handler_is_reached_among_a_thousand_tags(bench):
    tags = "".join(f"{n};Tag{n}\n" for n in range(1, 1001))
    bench.write("Id;Name\n" + tags, "var_lst.txt")
    source = bench.write('ONCHANGE "Tag617", "GOTO Changed"\nEND\nChanged:\nPRINT "seen"\nEND')
    assert scriptlift.verify(source, scenarios=8).unreached == []


def test_a_difference_has_its_time_values_lines_and_a_small_scenario(tmp_path):
    module, saved = edited(tmp_path, TANK, ">= LOW_MARK", "> LOW_MARK"), tmp_path / "found.toml"
    done = command(TANK, "--against", module, "--save", saved)
    assert done.exit_code == 1
    assert "DIFFER at 10s" in done.stdout and "write Pump = 1" in done.stdout
    assert "tank.bas:17: Pump@ = 1" in done.stdout
    assert 'edited.py:32: self.tags["Pump"] = 1' in done.stdout
    assert tomllib.loads(saved.read_text())["at"] == [{"time": "0s", "set": {"TankLevel": 20}}]
    assert not scriptlift.verify(TANK, against=module, scenario=saved, scenarios=0).ok
    assert scriptlift.run(module, scenario=saved).points["Pump"] == 1
    assert "already exists" in command(TANK, "--save", saved).stderr


@pytest.mark.parametrize(
    ("source", "old", "new", "words"),
    [
        (
            "tank/tank.bas",
            "starts += 1",
            "starts += 2",
            ["Start no. 1", "Start no. 2", "tank.bas:25"],
        ),
        ("tank/tank.bas", "self.notify()", "self.notify(1)", ["mail", "TypeError"]),
        ("tank/tank.bas", "self.notify()", "while True: pass", ["watchdog", "while True: pass"]),
        (
            "yard_lights/yard_lights.dsj",
            "self.visits += 1",
            "self.visits += 2",
            ["Visits = 1", "Visits = 2", "dsi:14: Visits += 1", "self.visits += 2"],
        ),
        ("yard_lights/yard_lights.dsj", '"Lights", 1', '"Lights", 2', ["digitalport 2"]),
        ("heating/heating.gps", "filter_on=600", "filter_on=60", ["600", "declaration"]),
    ],
)
def test_each_kind_of_difference_is_explained(tmp_path, source, old, new, words):
    source = ROOT / "examples" / source
    summary = scriptlift.verify(source, against=edited(tmp_path, source, old, new)).summary()
    assert [word for word in ("DIFFER", *words) if word not in summary] == [], summary


def test_a_misspelt_name_is_refused_before_anything_is_compared(tmp_path):
    done = command(TANK, "--against", edited(tmp_path, TANK, "self.notify()", "self.notfy()"))
    assert done.exit_code == 1 and "did you mean notify?" in done.stderr


def test_a_refactoring_that_keeps_the_behaviour_passes(tmp_path):
    code = TANK.with_suffix(".py").read_text().replace("check_tank", "look").replace("Tank)", "T)")
    code = code.replace("class Tank", "class T").replace("self.starts", "self.count")
    (module := tmp_path / "mine.py").write_text(code.replace(">= LOW_MARK", "- LOW_MARK >= 0"))
    assert scriptlift.verify(TANK, against=module, scenarios=60).ok


@pytest.mark.parametrize(
    "text",
    [
        (
            'ONSMS "GOTO S"\nEND\nS:\nIF (GETSYS PRG, "SmsRead") = 0 THEN END\n'
            'IF (GETSYS PRG, "SmsMsg") = "STOP" THEN Out@ = 7'
        ),
        'ONCHANGE "A", "IF A@ * 3 + 1 = 3001 THEN Out@ = 7"',
        'ONDATE 1, "0 0 1 1 *", "Out@ = 7"',
        (
            "ONSTATUS \"IF (GETSYS PRG, 'ACTIONSTAT') > 0 THEN Out@ = 7\"\nTSET 1, 5\n"
            "ONTIMER 1, \"SENDMAIL 'a@example.com', '', 'b', 'c'\""
        ),
    ],
    ids=["message", "derived value", "date", "failure"],
)
def test_the_scenarios_find_a_rare_cause(bench, text):
    module = bench.write(bench.python(text).replace("] = 7", "] = 8"), "edited.py")
    assert "Out = 8" in scriptlift.verify(bench.write(text), against=module).summary()


def test_the_same_seed_gives_the_same_run():
    one, again, other = (scriptlift.verify(TANK, scenarios=15, seed=seed) for seed in (1, 1, 2))
    assert one == again != other


def test_a_failed_expectation_and_wrong_calls_are_told(bench):
    scenario = bench.write('[[at]]\ntime = "1s"\nexpect = { Pump = 5 }', "s.toml")
    assert "FAILED" in command(TANK, "--scenario", scenario, "--scenarios", 0).stdout
    assert "needs the script" in command(TANK.with_suffix(".py")).stderr
    other = ROOT / "examples/dosing/dosing.py"
    assert "another kind of controller" in command(TANK, "--against", other).stderr


def test_a_restart_clears_a_dxm_s_named_registers_in_the_same_order_on_both_sides(bench):
    names = '<reg num="1" name="A"/><reg num="2" name="B"/>'
    bench.write(f"<configuration><local_regs>{names}</local_regs></configuration>", "DXMConfig.xml")
    steps = '[{ time = "1s", set = { B = 5, A = 6 } }, { time = "2s", restart = true }]'
    scenario = bench.write(f'duration = "5s"\nat = {steps}', "s.toml")
    source = bench.write('PRINT "a"\nSLEEP(9)', "a.sb")
    assert scriptlift.verify(source, scenario=scenario, scenarios=0).difference is None


def test_a_module_s_board_need_not_be_named_again(bench):
    source = bench.write("digitalport Fan 1\nthread main(const) Fan = 1 endthread", "fan.dsi")
    scriptlift.convert(source, source.with_suffix(".py"), module="dS378")
    assert scriptlift.verify(source, scenarios=0).ok
    assert "same --module" in scriptlift.verify(source, scenarios=0, module="dS3484").summary()
