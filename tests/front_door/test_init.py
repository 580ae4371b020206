"""`init` writes what is missing beside a script, and what it writes can be used as it is."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.bench import ROOT
from tests.dxm.compressors import compressors

SCRIPT = """
    TSET 1, 5
    ONTIMER 1, "GOTO Look"
    END
    Look:
    IF Level@ < 21.5 THEN Pump@ = 1
    IF Level@ > 80 THEN Pump@ = 0
    IF Door@ THEN Status@ = "open"
    Count@ = 0
    Stamp@ = 1767600001
    LOGIO "Level"
    END
"""


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def uncommented(path):
    return re.sub("(?m)^# ", "", path.read_text())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_tag_list_and_the_site_follow_the_way_the_tags_are_used(bench):
    assert command("init", bench.write(SCRIPT)).exit_code == 0
    rows = [line.split(";") for line in (bench.folder / "var_lst.txt").read_text().splitlines()]
    types = {row[1].strip('"'): row[4] for row in rows[1:]}
    assert types == {
        "Level": "1",
        "Pump": "0",
        "Door": "0",
        "Status": "6",
        "Count": "1",
        "Stamp": "2",
    }
    site = tomllib.loads(uncommented(bench.folder / "program.site.toml"))
    points = site["points"]
    assert (points["Level"]["type"], points["Stamp"]["type"]) == ("float32", "int32")
    assert "coil" in points["Pump"] and "coil" in points["Door"]
    assert sorted(one["holding"] for one in points.values() if "holding" in one) == [1, 3, 5]
    assert site["safe"].keys() == {"Pump", "Count", "Stamp"} and site["emulate"] == ["Status"]


def test_the_scenario_crosses_the_limits_and_expects_what_the_script_says(bench):
    command("init", bench.write(SCRIPT))
    entries = tomllib.loads((bench.folder / "program.scenario.toml").read_text())["at"]
    assert [one["set"]["Level"] for one in entries if "Level" in one.get("set", ())] == [81, 21]
    assert [entries[at]["expect"]["Pump"] for at in (1, 3)] == [0, 1]


def test_its_tests_pass_and_fail_after_a_wrong_edit(bench):
    def tested():
        words = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
        return subprocess.run(words, cwd=bench.folder, capture_output=True, text=True, check=False)

    source = bench.write(SCRIPT)
    assert "Next: scriptlift convert" in command("init", source).stderr
    code = scriptlift.convert(source, module := source.with_suffix(".py")).code
    assert "2 passed" in tested().stdout
    module.write_text(code.replace("21.5", "2.5"))
    assert "2 failed" in tested().stdout


def test_it_touches_nothing_that_exists(bench):
    source = bench.write(SCRIPT)
    command("convert", source)
    with source.with_suffix(".py").open("a") as module:
        module.write("# edited\n")
    assert "scriptlift init" in command("convert", source, "--starter-site").stderr
    bench.write("mine", "test_program.py")
    before = contents(bench.folder)
    assert command("init", source).exit_code == 0
    after = contents(bench.folder)
    assert before.items() <= after.items() and len(after) == len(before) + 3
    assert command("init", source).stderr.count("was not changed") == 3
    assert contents(bench.folder) == after


def test_a_guessed_list_that_would_break_the_script_is_not_kept(bench):
    source = bench.write('Mode@ = 1\nname$ = "Mo" + "de"\nSETIO name$, "text"')
    assert "No tag list was written" in command("init", source).stderr
    assert not (bench.folder / "var_lst.txt").exists()


@pytest.mark.parametrize(
    ("script", "safe"),
    [
        ("boiler/boiler.bas", {"LowFire"}),
        ("heating/heating.gps", {"AOUT_U[1]", "DOUT[1]"}),
        ("yard_lights/yard_lights.dsj", {"Lights"}),
        ("flow_meter/flow_meter.sb", set()),
    ],
)
def test_each_dialects_starters_run_and_bundle(tmp_path, script, safe):
    example = ROOT / "examples" / script
    ours = shutil.ignore_patterns("*.toml")
    source = shutil.copytree(example.parent, tmp_path / "plant", ignore=ours) / example.name
    assert command("init", source).exit_code == 0
    result = scriptlift.run(source, scenario=source.with_suffix(".scenario.toml"))
    assert result.ok and result.passed > 2
    site = source.with_suffix(".site.toml")
    site.write_text(uncommented(site))
    assert tomllib.loads(site.read_text()).get("safe", {}).keys() == safe
    done = command("bundle", source, "--site", site, "-o", tmp_path / "out")
    assert done.exit_code == 0, done.stderr


def test_a_dxms_remote_register_is_an_output(bench):
    source = bench.write("WHILE 1\nr = SETREG(5, GETREG(4, 1, 0), 1, 0)\nWEND", "program.sb")
    command("init", source)
    assert tomllib.loads(uncommented(source.with_suffix(".site.toml")))["safe"] == {"1:5": 0}


def test_an_input_that_the_script_scales_is_moved_far_enough(bench):
    script = """
        WHILE 1
          IF GETREG(1, 3, 0) / 10 > 26 THEN
            e = SETREG(501, 1, 200, 0)
          END IF
          SLEEP(1)
        WEND
    """
    said = command("init", bench.write(script, "fan.sb"), "--encoding", "cp1250").stderr
    steps = tomllib.loads((bench.folder / "fan.scenario.toml").read_text())["at"]
    assert {"3:1": 1000} in [step.get("set") for step in steps]
    assert {"200:501": 1} in [step.get("expect") for step in steps]
    assert re.search(r"reaches (\d+) of \1 lines", said)
    assert said.endswith("fan.sb --encoding cp1250\n")


def test_a_dxms_outputs_are_its_coil_and_the_register_of_its_write_rule(bench):
    command("init", source := compressors(bench.write))
    safe = tomllib.loads(uncommented(source.with_suffix(".site.toml")))["safe"]
    assert safe == {"4:1:coil": 0, "4:101": 0}


def test_the_scenario_moves_the_source_of_a_read_rule(bench):
    command("init", source := compressors(bench.write))
    scenario = tomllib.loads(source.with_suffix(".scenario.toml").read_text())
    assert scenario["initial"].keys() == {"4:1", "7:20"}


def test_an_output_that_the_scenario_never_moves_is_named(bench):
    script = """
        ROUTINE R ALIAS Frost = ALARM[1]; Fan = CHANNEL[2]; Horn = CHANNEL[3];
        BEGIN Horn <- Frost; Fan <- Frost > 5; END;
    """
    said = command("init", bench.write(script, "a.gps")).stderr
    assert "so add steps that test them: CHANNEL[2]\n" in said
    steps = tomllib.loads((bench.folder / "a.scenario.toml").read_text())["at"]
    assert [step["set"] for step in steps if "set" in step] == [{"ALARM[1]": 1}, {"ALARM[1]": 0}]
