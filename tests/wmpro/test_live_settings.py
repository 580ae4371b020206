"""A WMPro's settings, changed through the live page's routes, and its stored trends."""

import pytest

import scriptlift
from tests.site.plant import Plant, until
from tests.web import Live
from tests.wmpro.conftest import WmproBench, application

SOURCE = application(
    """
    DEFINE T AS CHANNEL[1] NAME := "T"; END;
    DEFINE Set AS PARAMETER[1] VALUE = 20; END;
    DEFINE Code AS PARAMETER[2] NAME = "Password"; VALUE = 8642; END;
    DEFINE Fixed AS PARAMETER[3] VALUE := 1; END;
    DEFINE K AS CURVE[1] VALUEPAIRS = (0, 0) (10, 10); END;
    DEFINE Hot AS ALARM[1] CONDITION = T BETWEEN 100 AND 200; END;
    DEFINE Log AS DATABASE[1] CHANNELS := T; UPDATE := INTERVALL 2 SECONDS; END;
    ROUTINE R ALIAS Day = CALENDAR[1]; BEGIN T <- Set + 1000 * Day; END;
    """,
    "CALL R;",
)
MONDAY_AT_EIGHT = ("--start", "2026-01-05T08:00:00")
LIMITS = {"limit1": "25", "limit2": "35,5", "hysteresis": "0", "filter_on": "0", "filter_off": "0"}
WEEKLY = {"day_masks": "1", "week_starts": "7:30", "week_stops": "24:00"}


@pytest.fixture(autouse=True)
def no_sockets():
    """These tests are the client."""


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    bench = WmproBench(tmp_path_factory.mktemp("wmpro"), "program.gps")
    bench.write("p1313x1y0z0=0\np1314x1y0z0=80\np1307x1y0z0=0\n", "backup.par")
    with Live.running(bench.write(SOURCE)) as live:
        live.step(2)
        yield live


def test_changes_act_at_once_and_outlast_a_killed_run(bench):
    options = bench.write(SOURCE), "--state", bench.folder / "state", *MONDAY_AT_EIGHT
    with Live.running(*options) as live:
        live.step(2)
        assert live.configure("PARAMETER[1]", {"value": "30"})[0] == 200
        assert live.configure("ALARM[1]", LIMITS)[0] == 200
        live.step(2)
        assert [alarm["cause"] for alarm in live.state()["alarms"]] == ["T between 25 and 35.5"]
        assert live.configure("CALENDAR[1]", {"kind": "Weekly"}, [WEEKLY])[0] == 200
        live.step(2)
        assert live.values()["CHANNEL[1]"] == "1030"
        before = live.forms()
        until(lambda: "p1717x1y0z0" in Plant.retained(bench.folder / "state"))
    with Live.running(*options) as live:
        live.step(2)
        assert live.values()["CHANNEL[1]"] == "1030" and live.forms() == before
        assert before["CALENDAR[1]"]["summary"] == "Mon 07:30 to 24:00"
        assert live.configure("CALENDAR[1]", {"kind": "Weekly"}, [])[0] == 200
        live.step(2)
        assert live.values()["CHANNEL[1]"] == "30"


@pytest.mark.parametrize(
    ("values", "row"),
    [
        ({"kind": "Periodic", "period": "1h"}, {"starts": "10m", "durations": "5m"}),
        ({"kind": "Dates"}, {"date_starts": "2026-01-05T08:10", "date_stops": "2026-01-05T08:15"}),
    ],
)
def test_the_other_kinds_of_time_control(bench, values, row):
    with Live.running(bench.write(SOURCE), *MONDAY_AT_EIGHT) as live:
        live.step(2)
        assert live.configure("CALENDAR[1]", values, [row])[0] == 200
        seen = []
        for seconds in (500, 200, 300):
            live.step(seconds)
            seen.append(live.values()["CALENDAR[1]"])
    assert seen == ["0", "1", "0"]


@pytest.mark.parametrize(
    ("name", "values", "rows", "cause"),
    [
        ("PARAMETER[1]", {"value": ""}, [], "Value: expected a number"),
        ("PARAMETER[1]", {"value": "nan"}, [], "expected a number"),
        ("PARAMETER[2]", {"value": "1"}, [], "no settings named"),
        ("ALARM[1]", LIMITS | {"limit2": "3"}, [], "upper limit must be above"),
        ("ALARM[1]", LIMITS | {"filter_on": "1.5"}, [], "whole seconds"),
        ("CURVE[1]", {}, [], "at least one point"),
        ("CURVE[1]", {}, [{"xs": "1", "ys": "1"}] * 2, "no two with the same X"),
        ("CURVE[1]", {}, [{"xs": "1", "ys": "81"}], "Y must be from 0 to 80"),
        ("CURVE[1]", {}, [{"xs": n, "ys": 1} for n in range(11)], "at most 10 rows"),
        ("CALENDAR[1]", {"kind": "Weekly"}, [WEEKLY | {"week_stops": "25:00"}], "Off at, row 1"),
        ("CALENDAR[1]", {"kind": "Weekly"}, [WEEKLY | {"day_masks": "128"}], "at least one day"),
        ("CALENDAR[1]", {"kind": "Monthly"}, [], "Kind: expected one of"),
    ],
)
def test_a_bad_form_is_refused_whole(unchanged, name, values, rows, cause):
    before = unchanged.forms()
    status, text = unchanged.configure(name, values, rows)
    assert status == 400 and cause in text and unchanged.forms() == before


def test_a_form_says_when_a_change_will_not_last_and_shows_no_password(unchanged):
    forms = unchanged.forms()
    assert "the next start undoes" in forms["PARAMETER[3]"]["note"]
    assert "no state folder" in forms["PARAMETER[1]"]["note"]
    assert "8642" not in f"{forms} {unchanged.state()['points']}"


def test_a_trend_reaches_into_the_databases(bench):
    source, state, eight = bench.write(SOURCE), bench.folder / "state", 1_767_600_000_000
    scriptlift.run(source, state=state, duration=4, start="2026-01-05T08:00:00")
    with Live.running(source, "--state", state, "--start", "2026-01-05T09:00:00") as live:
        live.step(2)
        samples = live.trend("CHANNEL[1]", eight, eight + 60_000)
    assert samples == [[eight + 2000, 20], [eight + 4000, 20], [eight + 4001, None]]
