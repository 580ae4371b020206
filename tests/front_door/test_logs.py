"""Logs as spreadsheets and loggers write them. Each means the same as `TIMES` and `LEVELS`."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest
from click.testing import CliRunner

import scriptlift
from runtime_lib.tables import split_unit
from scriptlift.cli import main

SCRIPT = """
    ONCHANGE "Level", "GOTO Fill"
    END
    Fill:
    IF Level@ < 40 THEN Pump@ = 1
    IF Level@ > 90 THEN Pump@ = 0
"""
TIMES = [datetime(2026, 3, *rest) for rest in ((4, 0, 5), (4, 11, 40), (4, 12, 30), (5, 15, 0))]
LEVELS, PUMP = [62.5, 39.5, 55.25, 95], [0, 1, 1, 0]


def log(form="%Y-%m-%d %H:%M:%S", heading="time;Level;Pump", states=("0", "1"), unit=""):
    rows = zip(TIMES, LEVELS, PUMP, strict=True)
    return [heading, *(f"{time:{form}};{level}{unit};{states[on]}" for time, level, on in rows)]


@pytest.fixture
def replay(bench):
    def replayed(lines, script=SCRIPT, **options):
        file = bench.write("\n".join(lines), "log.csv") if isinstance(lines, list) else lines
        return scriptlift.verify(bench.write(script), replay=file, **options)

    return replayed


def exported(*words):
    result = CliRunner().invoke(main, ["history", *map(str, words)], catch_exceptions=False)
    return (
        list(csv.reader(io.StringIO(result.stdout)))[1:] if not result.exit_code else result.output
    )


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("%d-%b-%Y %H:%M:%S", None),
        ("%d-%b-%y %H:%M", None),
        ("%A, %B %d, %Y %I:%M:%S %p", None),
        ("%d. März %Y %H:%M", None),
        ("%d mars %Y %H.%M", None),
        ("%Y-%m-%d %I:%M:%S %p", None),
        ("%Y/%m/%d %H:%M", None),
        ("%Y-%m-%dT%H:%M:%S.000+01:00", None),
        ("%d.%m.%y %H:%M", None),
        ("%m/%d/%Y %I:%M %p", "mdy"),
        ("%d/%m/%Y %H:%M", "dmy"),
        ("%m-%d-%y %H:%M", "mdy"),
    ],
)
def test_a_time_is_read_in_each_form(bench, form, order):
    options = ["--date-order", order] if order else []
    rows = exported(bench.write("\n".join(log(form)), "log.csv"), "--tag", "Level", *options)
    assert [(datetime.fromisoformat(row[0]), float(row[2])) for row in rows] == list(
        zip(TIMES, LEVELS, strict=True)
    )


def test_an_ambiguous_or_impossible_date_is_refused_with_what_to_do(replay):
    with pytest.raises(scriptlift.InputError, match="--date-order dmy or --date-order mdy"):
        replay(log("%m/%d/%Y %I:%M %p"))
    assert replay(log("%m/%d/%Y %I:%M %p"), date_order="mdy").seconds == 86400 + 14 * 3600 + 3300
    for form in ("%m/2%w/%Y %H:%M", "%Y-%m-%d 13:%M PM", "%d Smarch %Y"):
        with pytest.raises(scriptlift.InputError, match=r"log.csv:2: .* is not a time like"):
            replay(log(form), date_order="dmy")


@pytest.mark.parametrize("has_tag_list", [False, True])
@pytest.mark.parametrize(
    "lines",
    [
        log(heading="Date/Time (UTC);Level [%];Pump (on/off)"),
        log(states=("OFF", "ON")),
        log(states=("falsch", "wahr"), unit=" %"),
        [log()[0], ";%;-", *log()[1:], "Total;252.25;2", ";63.06;0.5"],
    ],
    ids=["units in headings", "on and off", "units in cells", "rows of units and totals"],
)
def test_it_replays_as_the_clean_log_does_and_still_finds_a_difference(
    bench, replay, lines, has_tag_list
):
    if has_tag_list:
        bench.write("Name;Type\nLevel;1\nPump;0\n", "var_lst.txt")
    result = replay(lines)
    assert result.ok and result.records == 4
    assert {"Inputs: Level", "Outputs: Pump"} <= set(result.notes)
    (wrong,) = replay(lines, SCRIPT.replace("> 90", "> 99")).mismatches
    assert (wrong.time, wrong.logged, wrong.ours) == (TIMES[3], 0, 1)


@pytest.mark.parametrize("has_tag_list", [False, True])
def test_a_column_that_matches_no_point_is_named(bench, replay, has_tag_list):
    if has_tag_list:
        bench.write("Name;Type\nLevel;1\nPump;0\n", "var_lst.txt")
    summary = replay(log(heading="time;Levle [%];Pump")).summary()
    assert "match no point that the program names: Levle [%] (did you mean Level?)" in summary
    assert "Inputs:" not in summary


def test_on_stays_text_for_a_point_that_holds_text(replay):
    script = 'ONCHANGE "Mode", "Pump@ = (Mode@ = \'ON\')"'
    assert replay(["time;Mode;Pump", "0;OFF;0", "10;ON;1", "20;OFF;0", "30;OFF;0"], script).ok


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (log(states=("Stopped", "Running")), "Pump is 'Stopped' here, but the program gives it"),
        (log(heading="time;Pump [a];Pump [b]"), r"both Pump \[a\] and Pump \[b\] stand for Pump"),
        (log(heading="time;Pump;pump"), "two columns are named Pump"),
        ([*log()[:3], ";50;1", *log()[3:]], "log.csv:4: this row has values but no time"),
    ],
)
def test_what_cannot_be_compared_is_refused_and_is_no_difference(replay, lines, cause):
    with pytest.raises(scriptlift.InputError, match=cause):
        replay(lines)


@pytest.mark.parametrize(("unit", "seconds"), [("min", 60), ("Minutes", 60), ("hours", 3600)])
def test_a_time_column_s_unit_is_followed(replay, unit, seconds):
    lines = [f"Time [{unit}];Level;Pump", "0;50;0", "2;30;1", "5;95;0"]
    assert replay(lines).seconds == 5 * seconds


@pytest.mark.parametrize("heading", ["Datum;Uhrzeit", "Date;Heure", "Data;Godzina"])
def test_the_time_s_headings_may_be_in_another_language(bench, heading):
    file = bench.write(f"{heading};Data 1;Data\n04.03.2026;11:40;1.5;2.5", "log.csv")
    time = "2026-03-04T11:40:00.000"
    assert [row[:3] for row in exported(file)] == [[time, "Data 1", "1.5"], [time, "Data", "2.5"]]


def workbook(path, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(path)
    return path


def test_a_log_and_a_tag_list_are_read_from_workbooks(bench, replay):
    rows = [
        [t.date(), t.time(), *rest] for t, *rest in zip(TIMES, LEVELS, map(bool, PUMP), strict=True)
    ]
    heading = ["Date", "Time", "Level\n[%]", "Pump"]
    file = workbook(
        bench.folder / "log.xlsx", Cover=[["Well 2"]], Log=[[], heading, *rows], More=[heading]
    )
    result = replay(file)
    assert result.ok and result.seconds == (TIMES[3] - TIMES[0]).total_seconds()
    assert any("only the sheet Log is read, and not More" in note for note in result.notes)
    tags = [["Name", "Type", "TagValue"], ["Level", 1, 1.092], ["Note", 6, 'a "b"; c:\\']]
    workbook(bench.folder / "var_lst.xlsx", Tags=tags)
    assert bench.printed("PRINT Level@\nPRINT Note@") == ["1.092", 'a "b"; c:\\']


def test_a_workbook_that_cannot_be_trusted_is_refused(bench, replay):
    file = workbook(bench.folder / "log.xlsx", Log=[["time", "Pump"], [0, "=1+0"]])
    with pytest.raises(scriptlift.InputError, match="B2 has a formula that was never calculated"):
        replay(file)
    file.write_bytes(file.read_bytes()[:-200])
    with pytest.raises(scriptlift.InputError, match="save it again as .xlsx"):
        replay(file)


def test_history_takes_an_ewon_s_text_exports(bench):
    times = '1767600000;"05/01/2026 08:00:00"'
    line = ["2026-01-05T08:00:00.000", "Level", "1.25"]
    listed = bench.write(
        f'"TagId";"TimeInt";"TimeStr";"IsInitValue";"Value";"IQuality"\n7;{times};1;1.25;0',
        "hl.txt",
    )
    table = bench.write(f'"TimeInt";"TimeStr";"Level";"Flow"\n{times};1.25;Undef', "ht.txt")
    single = bench.write(f'"TimeInt";"TimeStr";"Value"\n{times};1.25', "rl.txt")
    assert exported(listed) == [[line[0], "#7", "1.25", "bad", "1", "7"]]
    assert exported(table) == exported(single, "--tag", "Level") == [[*line, "good", "0", ""]]
    assert "name it with --tag" in exported(single)
    assert "no id for Level" in exported(table, "--state", bench.folder / "state")
    bench.write("Id;Name\n7;Level\n", "var_lst.txt")
    exported(listed, "--state", bench.folder / "state")
    assert exported(bench.folder / "state") == [[*line, "bad", "1", "7"]]


@pytest.mark.parametrize("heading", ["Temp（℃）", "Temp ［℃］", "Temp【℃】"])
def test_a_unit_may_stand_in_the_brackets_of_a_japanese_keyboard(heading):
    assert split_unit(heading) == ("Temp", "℃")
