"""Databases (chapter 7) and the alarm and event log, in a state folder and through `history`."""

import csv
import io
import shutil

import pytest
from click.testing import CliRunner

import scriptlift
from runtime_lib.kernel.clock import SECOND
from runtime_lib.wmpro import Wmpro
from scriptlift.cli import main
from tests.bench import ROOT
from tests.wmpro.conftest import application

SOURCE = application(
    """
    DEFINE N AS CHANNEL[1] NAME := "=Count"; END;
    DEFINE Half AS CHANNEL[200] END;
    DEFINE Short AS DATABASE[1] CHANNELS := N, Half; UPDATE := INTERVALL 1 SECOND; END;
    DEFINE Long AS DATABASE[2] CHANNELS := N; UPDATE := INTERVALL 4 SECONDS; END;
    DEFINE High AS ALARM[3]
      NAME := "High"; MESSAGE := "Over two, again"; CONDITION := N > 2; RESETFUNCTION := MANUAL;
    END;
    DEFINE Third AS LOGENTRY[1] NAME := "Third"; MESSAGE := "Three scans"; END;
    """,
    "N <- N + 1; Half <- N / 2; IF N = 3 THEN LOGENTRY(Third); ENDIF;",
)


def ran(bench, scenario='duration = "9s"', **options):
    state, scenario = bench.folder / "state", bench.write(scenario, "s.toml")
    assert scriptlift.run(bench.write(SOURCE), state=state, scenario=scenario, **options).ok
    return state


def history(*words):
    return CliRunner().invoke(main, ["history", *map(str, words)], catch_exceptions=False)


def table(*words):
    """Each row without its date, hour and minute."""
    result = history(*words)
    assert result.exit_code == 0, result.output
    return [[row[0][17:19], *row[1:]] for row in csv.reader(io.StringIO(result.stdout))][1:]


def test_rows_are_kept_from_run_to_run_and_each_value_is_exported_once(bench):
    ran(bench)
    state = ran(bench, 'duration = "1s"', start="2026-01-05T08:00:30")
    counted = [(row[0], row[1], row[2]) for row in table(state, "--tag", "=count")]
    assert counted == [(f"0{n}", "'=Count", str(n)) for n in range(1, 10)] + [
        ("31", "'=Count", "1")
    ]
    assert [row[2] for row in table(state, "--database", 2)] == ["4", "8"]
    halves = table(state, "--tag", "CHANNEL[200]", "--to", "2026-01-05T08:00:02")
    assert [row[1:4] for row in halves] == [["CHANNEL[200]", n, "good"] for n in ("0.5", "1")]


def test_each_database_has_its_own_limit(bench):
    state = ran(bench, 'duration = "30s"\ndevice.history_limit = 3')
    assert [row[2] for row in table(state, "--database", 1, "--tag", 1)] == ["28", "29", "30"]
    assert [row[2] for row in table(state, "--database", 2)] == ["20", "24", "28"]


def test_a_bad_value_is_stored_as_bad(bench):
    bench.write("p505x1y0z0=3\np506x1y0z0=1\n", "backup.par")
    scenario = 'duration = "2s"\nat = [{ time = "1.5s", quality = { "AIN_U[1]" = "bad" } }]'
    source = application(
        "DEFINE N AS CHANNEL[1] END;"
        "DEFINE D AS DATABASE[1] CHANNELS := N; UPDATE := INTERVALL 1 SECOND; END;"
    )
    state = bench.folder / "state"
    scriptlift.run(bench.write(source), state=state, scenario=bench.write(scenario, "s.toml"))
    assert [row[3] for row in table(state)] == ["good", "bad"]


def test_a_late_scan_still_stores_the_row_of_the_second_that_it_missed(tmp_path, monkeypatch):
    wmpro, rows = Wmpro(), []
    wmpro.bank.put((1204, 1, 1), 1)
    wmpro.bank.put((1205, 1, 0), 10)
    wmpro.rewire()
    wmpro.kernel.trace.listeners.append(rows.append)
    for second in (9, 11, 20, 20):
        monkeypatch.setattr(wmpro.kernel.clock, "now", lambda second=second: second * SECOND)
        wmpro.plant.finish_scan()
    wmpro.close()
    assert [row["time"][-2:] for row in rows] == ["10", "20"]


def test_alarms_and_events_are_exported(bench):
    state = ran(bench, 'duration = "6s"\nat = [{ time = "5.5s", acknowledge = "High" }]')
    assert table(state, "--alarms") == [
        ["03", "High", "active", "", "", "Over two, again"],
        ["05", "High", "acknowledged", "", "", "Over two, again"],
    ]
    assert table(state, "--events") == [["00", "Start", "", ""], ["03", "Third", "", "Three scans"]]
    assert len(table(state, "--events", "--from", "2026-01-05T08:00:01")) == 1


def test_a_graph_has_a_panel_for_each_channel(bench):
    state, heights = ran(bench), []
    for name, more in (("both.png", []), ("one.png", ["--tag", 1])):
        assert history(state, "-o", bench.folder / name, *more).exit_code == 0
        heights.append(int.from_bytes((bench.folder / name).read_bytes()[20:24]))
    assert heights == [500, 300]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--database", 3], "those with rows are 1, 2"),
        (["--tag", "Nothing"], "there is no tag"),
        (["--alarms", "-o", "a.png"], "--alarms writes CSV"),
        (["--state", "other"], "only an eWON's history"),
    ],
)
def test_what_cannot_be_done_is_refused(bench, monkeypatch, words, cause):
    monkeypatch.chdir(bench.folder)
    result = history(ran(bench), *words)
    assert result.exit_code and cause in result.output


def test_the_logs_of_an_ewon_s_released_state_folder_are_exported(tmp_path):
    state = shutil.copytree(ROOT / "tests/releases/9d16f6b/kept/state", tmp_path / "state")
    assert [row[2] for row in table(state)] == ["1"]
    assert [row[2] for row in table(state, "--alarms")] == ["ALM"]
    assert [row[3] for row in table(state, "--events")] == ["start 1"]
