"""`simulate` plays a site's Modbus devices. mbpoll is the judge of what they hold."""

import re
import sys
import tomllib

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.site.plant import free_port, mbpoll, until

SCRIPT = 'ONCHANGE "Level", "Pump@ = Level@ < 40"'
POINTS = """
    [points]
    Level = { bus = "plant", holding = 1, type = "float32", poll = "50ms" }
    Flow = { bus = "plant", unit = 2, input = 5, type = "int16", scale = 0.1 }
    Pump = { bus = "plant", coil = 3, poll = "50ms" }
    [safe]
    Pump = 0
"""
LOW = """
    initial = { Level = 80, Flow = -2.5 }
    at = [{ time = 0.5, set = { Level = 21.5 } }, { time = 3, expect = { Pump = 1 } }]
"""


def local(port):
    return f'shadow.grace = "2.7s"\nmodbus.plant.tcp = "127.0.0.1:{port}"\n{POINTS}'


def simulated(plant, site, scenario, *options):
    files = plant.write(site, "site.toml"), "--scenario", plant.write(scenario, "scenario.toml")
    words = [sys.executable, "-m", "scriptlift", "simulate", *files, *options]
    simulator = plant.start(words, "simulate")
    simulator.says("Playing|error")
    return simulator


def test_the_devices_hold_the_scenarios_values_in_the_sites_layout(plant):
    simulator = simulated(plant, local(port := free_port()), LOW)
    assert mbpoll(port, "4:float", 1) == [80]
    assert mbpoll(port, 3, 5, unit=2) == [65536 - 25] and mbpoll(port, 3, 5) == [0]
    until(lambda: mbpoll(port, "4:float", 1) == [21.5])
    mbpoll(port, 0, 3, 1)
    simulator.says("a client writes Pump = 1")


@pytest.mark.parametrize(("limit", "status"), [(40, 0), (4, 1)])
def test_what_a_run_writes_is_checked(plant, limit, status):
    simulator = simulated(plant, local(free_port()), f"duration = 3.5\n{LOW}")
    source = plant.write(SCRIPT.replace("40", str(limit)))
    scriptlift.run(source, site=plant.folder / "site.toml", duration=3.3)
    assert simulator.process.wait(30) == status
    assert ("expected 1, and the device has 0" if status else "met: 1") in simulator.said


def test_it_can_stand_in_for_the_old_controller_of_a_shadow_run(plant):
    site = local(free_port()).replace("2.7s", "1.5s")
    simulated(plant, site, LOW.replace("time = 3", "time = 0.8"), "--old-controller")
    for limit, agrees in ((40, True), (4, False)):
        source = plant.write(f"{SCRIPT}\nPump@ = Level@ < 40".replace("40", str(limit)))
        result = scriptlift.run(source, site=plant.folder / "site.toml", shadow=True, duration=2.5)
        assert result.ok == agrees, result.summary()


def test_without_a_client_it_fails(plant):
    simulator = simulated(plant, local(free_port()), LOW, "--for", "0.2s")
    assert simulator.process.wait(30) == 1 and "no client has asked" in simulator.said


def test_a_unit_can_be_down_and_what_is_not_played_is_named(plant):
    scenario = (
        'down = ["modbus:2", "mail"]\nat = [{ time = 0, set = { Levle = 1 }, restart = true }]'
    )
    simulator = simulated(plant, local(port := free_port()), scenario)
    simulator.says("are left out: mail, restart, Levle")
    source = plant.write("TSET 1, 1")
    result = scriptlift.run(source, site=plant.folder / "site.toml", duration=3)
    bad = {one["point"] for one in result.trace if one.get("quality") == "bad"}
    assert bad == {"Flow"} and mbpoll(port, 0, 3) == [0]


FAR = f"""
    format = 2
    modbus.plant = {{ serial = "/dev/ttyUSB9", line = "19200,8E1", units = [7] }}
    s7.line.host = "192.0.2.7"
    hosts."example.com" = true
    mail = {{ server = "mail.example.com", from = "a@example.com", password = {{ env = "NONE" }} }}
    {POINTS.replace("[safe]", 'Heat = { bus = "line", address = "MW0" }' + chr(10) + "[safe]")}
    Heat = 0
"""


def test_a_bus_that_is_elsewhere_needs_a_copy_in_which_nothing_is_real(plant):
    site, desk, port = plant.write(FAR, "far.toml"), plant.folder / "desk.toml", free_port()
    said = CliRunner().invoke(main, ["simulate", str(site)]).stderr
    assert "is a serial line, not on this machine; -o writes a copy" in said
    assert "already exists" in CliRunner().invoke(main, ["simulate", str(site), "-o", site]).stderr
    simulated(plant, FAR, LOW, "-o", desk, "--port", port)
    assert not re.search(r"example\.com|192\.0\.2|/dev/", desk.read_text())
    assert tomllib.loads(desk.read_text())["safe"] == {"Pump": 0}
    source = plant.write(f'{SCRIPT}\nSENDMAIL "a@example.com", "", "", ""')
    result = scriptlift.run(source, site=desk, duration=1.5)
    assert result.ok and result.points["Pump"] == 1 and result.undelivered == {"mail": 1}


def test_a_programs_own_addresses_are_played_too(plant):
    text = "WHILE 1\nr = SETREG(5, GETREG(4, 7, 5) + 1, 7, 0)\nSLEEP(0.1)\nWEND"
    source, port = plant.write(text, "program.sb"), free_port()
    site = f'modbus.plant = {{ tcp = "127.0.0.1:{port}", units = [7] }}'
    scenario = 'initial = { "7:4:input_register" = 41 }'
    assert "--program finds" in simulated(plant, site, scenario).said
    (plant.folder / "simulate.log").unlink()
    simulated(plant, site, scenario, "--program", source)
    scriptlift.run(source, site=plant.folder / "site.toml", duration=0.5)
    assert mbpoll(port, 4, 5, unit=7) == [42]


def test_an_expectation_that_cannot_be_checked_fails(plant):
    scenario = "duration = 1\ninitial = { Level = 80 }\nat = [{ time = 0, expect = { Pmup = 1 } }]"
    simulator = simulated(plant, local(port := free_port()), scenario)
    assert mbpoll(port, "4:float", 1) == [80]
    assert simulator.process.wait(30) == 1 and "Pmup: no Modbus device has it" in simulator.said
