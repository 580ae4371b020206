"""The live page, served by the real command on loopback."""

import json
from itertools import groupby

import pytest
from prometheus_client.parser import text_string_to_metric_families

import scriptlift
from tests.bench import ROOT
from tests.site.plant import HOST, Plant, mbpoll, until
from tests.web import Live

EXAMPLES = ROOT / "examples"
EIGHT = 1_767_600_000_000
"""2026-01-05T08:00:00, in milliseconds."""


@pytest.fixture
def tank():
    with Live.running(EXAMPLES / "tank/tank.py") as live:
        live.do("pause")
        yield live


def test_time_is_paused_stepped_and_sped_up(tank):
    before = tank.state()["t"]
    assert tank.state()["activities"][0]["state"] == "every 10s: check_tank"
    assert tank.state()["t"] == before
    tank.do("step", 0)
    until(lambda: tank.state()["t"] == before // 10 * 10 + 10)
    assert "Pump started" in until(lambda: tank.state()["messages"])[0]["text"]
    tank.do("speed", 10_000)
    tank.do("resume")
    until(lambda: tank.state()["t"] > 3600)


def test_a_write_needs_the_token_and_this_origin(tank):
    tank.step(10)
    assert tank.ask("set", 1, "TankLevel", authorization="Bearer wrong")[0] == 401
    assert tank.ask("set", 1, "TankLevel", origin="http://elsewhere.example")[0] == 403
    assert tank.ask("pause", sec_fetch_site="same-site")[0] == 403
    assert tank.status("/live/state", host="elsewhere.example") == 400
    assert tank.values()["TankLevel"] == "0"
    for command in (("set", "x", "Pump"), ("set", 1, "Nothing"), ("speed", 0), ("burn",)):
        assert tank.ask(*command)[0] == 400
    token = {"authorization": f"Bearer {tank.token}"}
    assert [tank.status("/live/command", body, **token) for body in ("[", " " * 70_000)] == [
        400,
        413,
    ]
    assert "password" not in json.dumps(tank.state())


@pytest.mark.parametrize(
    ("program", "cause", "forced", "seen"),
    [
        ("tank/tank.py", ("TankLevel", 5), "Pump", "Pump"),
        ("lift_station/lift_station.py", ("5:1", 190), "200:501", "200:501"),
        ("yard_lights/yard_lights.py", ("Motion", 1), "Lights", "Lights"),
        ("yard_lights/yard_lights.py", ("Motion", 1), "Visits", "Visits"),
        ("heating/heating.py", ("Outdoor", 0), "Pump", "DOUT[1]"),
    ],
)
def test_a_forced_point_holds_against_the_script(tmp_path, program, cause, forced, seen):
    with Live.running(EXAMPLES / program, "--trace", trace := tmp_path / "t.jsonl") as live:
        live.step(10)
        live.do("force", 0, forced)
        live.do("set", cause[1], cause[0])
        live.step(20)
        assert live.values()[seen] == "0"
        after = trace.read_text().partition('"operator"')[2]
        assert f'"point": "{seen}", "value": 1' not in after
        assert "release it first" in live.ask("set", 1, forced)[1]
        live.do("release", "", forced)
        live.do("set", 1, forced)
        live.step(1)
        assert live.values()[seen] == "1"


def test_a_trend_reaches_into_the_history_of_an_earlier_run_and_leaves_a_gap(bench):
    bench.write("Id;Name;Type;LogEnabled;LogDB\n1;N;2;1;0\n", "var_lst.txt")
    source, state = bench.write('TSET 1, 10 : ONTIMER 1, "N@ = N@ + 1"'), bench.folder / "state"
    scriptlift.run(source, state=state, duration=25, start="2026-01-05T08:00:00")
    with Live.running(source, "--state", state, "--start", "2026-01-05T09:00:00") as live:
        live.step(12)
        samples = live.trend("N", EIGHT + 5000, EIGHT + 3_611_000)
    held = [next(group) for _, group in groupby(samples, lambda sample: sample[1])]
    assert [(time - EIGHT, value) for time, value in held] == [
        (5000, 0), (10_000, 1), (20_000, 2), (20_001, None), (3_600_000, 0), (3_610_000, 1),
    ]  # fmt: skip


def test_a_long_trend_is_thinned_but_keeps_its_peak_and_shows_no_bad_value(bench):
    source = bench.write('TSET 1, 1 : ONTIMER 1, "n% = n% + 1 : N@ = n% MOD 7 + 99 * (n% = 500)"')
    with Live.running(source, "--start", "2026-01-05T08:00:00") as live:
        live.step(5000)
        samples = live.trend("N", EIGHT, EIGHT + 5_000_000)
    assert len(samples) < 1000 and [EIGHT + 500_000, 102] in samples
    station = EXAMPLES / "lift_station"
    with Live.running(station / "lift_station.py", "--scenario", station / "scenario.toml") as live:
        live.step(100)
        state = live.state()
        values = [value for _, value in live.trend("199:1", state["now"] - 10**5, state["now"])]
    assert live_point(state, "199:1") == ("65535", "cm", "bad")
    assert state["troubles"]["bad_links"] == ["modbus:5: the scenario has switched it off"]
    assert 190 in values and values[-1] is None and 65535 not in values


def live_point(state, name):
    (point,) = (point for point in state["points"] if point["name"] == name)
    return point["shown"], point["unit"], point["quality"]


def test_health_and_metrics(bench):
    source = bench.write(
        'SETIO "a\\b", 2.5 : Password@ = "hunter2" : TSET 1, 9\nSENDSMS "1", "b"\nPRINT 1 / Z@'
    )
    with Live.running(source) as live:
        live.step(1)
        assert json.loads(live.request("/health")[1])["status"] == "died"
        assert "hunter2" not in json.dumps(live.state())
        families = text_string_to_metric_families(live.request("/metrics")[1])
        samples = {
            (sample.name, *sample.labels.values()): sample.value
            for one in families
            for sample in one.samples
        }
    assert samples["scriptlift_point_value", "a\\b"] == 2.5
    assert samples["scriptlift_messages_total", "sms", "true"] == 1
    assert samples["scriptlift_script_errors_total",] == 1


@pytest.mark.parametrize("allowed", [False, True])
def test_a_site_is_read_only_unless_its_file_says_otherwise(tmp_path, allowed):
    with Plant(tmp_path) as plant:
        device = plant.peer("modbus")
        site = f"""
            web.writes = {str(allowed).lower()}
            modbus.b.tcp = "{HOST}:{device.port}"
            points.Pump = {{ bus = "b", holding = 1, poll = "50ms" }}
        """
        source = plant.write('TSET 1, 1 : ONTIMER 1, "Turns@ = Turns@ + 1 : Pump@ = 3"')
        with Live.running(source, "--site", plant.write(site, "s.toml")) as live:
            until(lambda: mbpoll(device.port, 4, 1) == [3])
            assert live.status("/health") == 200
            assert live.ask("pause")[0] == 403
            assert live.ask("acknowledge", "", "Pump")[0] == (200 if allowed else 403)
            assert live.ask("force", 9, "Pump")[0] == (200 if allowed else 403)
            turns = live.values()["Turns"]
            until(lambda: live.values()["Turns"] != turns)
            assert mbpoll(device.port, 4, 1) == [9 if allowed else 3]
