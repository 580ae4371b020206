"""A shadow run passes only if it has compared something, and its report says what."""

import json
import time

import pytest

import scriptlift
from tests.site.peers import HOST
from tests.site.plant import free_port, mbpoll

SCRIPT = 'ONCHANGE "Level", "Pump@ = Level@ < 40"\nPump@ = 0\n'


def site(port, more="", points=""):
    return f"""
        shadow = {{ grace = "0.3s"{more} }}
        modbus.plant = {{ tcp = "{HOST}:{port}", units = [1], timeout = "0.2s" }}
        safe.Pump = 0
        [points]
        Level = {{ bus = "plant", holding = 1, type = "float32", poll = "50ms" }}
        Pump = {{ bus = "plant", coil = 3, poll = "50ms" }}
        {points}
    """


def shadowed(plant, text, site_text, seconds=1.5):
    site_file, page = plant.write(site_text, "site.toml"), plant.folder / "report.html"
    result = scriptlift.run(
        plant.write(text), site=site_file, shadow=True, duration=seconds, report=page
    )
    return result, json.loads(page.with_suffix(".json").read_text())


def test_with_its_server_down_it_fails(plant):
    run = plant.launch(SCRIPT, site(free_port()), "--shadow", "--for", "1s")
    assert run.process.wait(60) == 1
    assert "FAILED Pump could be compared at no time" in run.said
    assert "FAILED no output was compared" in run.said
    (report,) = plant.folder.glob("shadow-*.json")
    assert json.loads(report.read_text())["verdict"] == "failed"


def test_with_no_output_wired_it_fails(plant):
    result, _ = shadowed(plant, "TSET 1, 1\nPRINT 1", "", 0.2)
    assert "the script wrote no wired point" in result.failures[0]


def test_a_run_that_is_shorter_than_the_grace_fails(plant):
    text = site(plant.peer("modbus").port).replace('"0.3s"', '"1h"')
    result, _ = shadowed(plant, SCRIPT, text)
    assert result.failures[0] == "Pump could be compared for less than the grace period"


def test_a_tolerance_does_not_cover_a_coil(plant):
    text = site(plant.peer("modbus").port, ", tolerance = 5")
    result, _ = shadowed(plant, "TSET 1, 1\nPump@ = 1.0", text)
    assert "Pump differed 1 time" in result.failures[0]


def test_held_back_messages_are_in_the_report_and_are_not_counted_as_sent(plant):
    device = plant.peer("modbus")
    mbpoll(device.port, "4:float", 1, 50)
    text = f"""{SCRIPT}
        SENDMAIL "a@example.com", "", "<b>Low</b>", "password=hunter22"
        a% = IOSEND "MODBUS", "1", CHR$(6) + CHR$(0) + CHR$(9) + CHR$(0) + CHR$(1)
    """
    result, report = shadowed(plant, text, site(device.port))
    assert result.ok and report["verdict"] == "agrees"
    assert not result.messages and "(2 held back in the shadow)" in result.summary()
    assert report["unsent_counts"] == {"mail": 1, "bus": 1}
    page = (plant.folder / "report.html").read_text()
    assert "&lt;b&gt;Low" in page and "<b>Low" not in page and "hunter22" not in page
    assert "It never changed, so this shows little." in page
    with pytest.raises(scriptlift.InputError, match="already exists"):
        shadowed(plant, text, site(device.port))


def test_the_report_has_each_difference_and_leaves_out_the_time_of_a_lost_link(plant):
    device, page = plant.peer("modbus"), plant.folder / "report.html"
    mbpoll(device.port, "4:float", 1, 50)
    run = plant.launch(SCRIPT, site(device.port), "--shadow", "--report", page)
    run.does("input", point="Level")
    mbpoll(device.port, "4:float", 1, 10)
    run.does("difference", point="Pump")
    mbpoll(device.port, 0, 3, 1)
    run.does("agreement", point="Pump")
    device.kill()
    run.does("quality", point="Pump", quality="bad")
    time.sleep(1)
    assert run.stop() == 1
    report = json.loads(page.with_suffix(".json").read_text())
    (pump,) = report["outputs"]
    (found,) = pump["differences"]
    assert (pump["ours"]["values"], pump["theirs"]["values"]) == ([0, 1], [0, 1])
    assert (found["ours"], found["theirs"]) == (1, 0) and found["began"] <= found["ended"]
    assert 0.3 <= pump["compared_seconds"] <= report["seconds"] - 0.9
    assert found["began"].replace("T", " ") in page.read_text()


def test_a_difference_that_has_only_just_begun_is_named_at_the_end(plant):
    text = site(plant.peer("modbus").port).replace('"0.3s"', '"2s"')
    script = 'Pump@ = 0 : TSET 1, 3 : ONTIMER 1, "Pump@ = 1"'
    result, _ = shadowed(plant, script, text, 4)
    assert result.ok and "Different at the end, but within the grace period: Pump" in result.notes
    assert "agrees" not in result.summary()
