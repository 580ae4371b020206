"""Each log follows from what the script says: on below 40, and off above 90."""

import struct

import pytest

import scriptlift
from tests.bench import ROOT
from tests.dxm.compressors import compressors

RESERVOIR = ROOT / "examples/reservoir/reservoir.bas"
EPOCH = 1_767_600_000  # 2026-01-05 08:00:00
LEVELS = {0: 80, 100: 35.5, 200: 60, 300: 92, 400: 39, 500: 70}
PUMP = {0: 0, 101: 1, 301: 0, 401: 1}


def rows(pump):
    found = [(t, "Level", level) for t, level in LEVELS.items()]
    return sorted(found + [(t, "Pump", state) for t, state in pump.items()])


def as_ircall(pump):
    records = (
        struct.pack(">IIIf", EPOCH + t, 0, (1 if tag == "Level" else 2) << 1 | (t == 0), value)
        for t, tag, value in rows(pump)
    )
    return struct.pack(">4H", 5, 0, 0, 16) + b"".join(records)


def as_rows(pump):
    lines = (
        f"2026-01-05T08:{t // 60:02}:{t % 60:02},{tag},{value}\n" for t, tag, value in rows(pump)
    )
    return ("time,tag,value\n" + "".join(lines)).encode()


def as_spreadsheet(pump):
    lines = (
        f"{f'{v};' if tag == 'Pump' else f';{v}'};05.01.2026 08:{t // 60:02}:{t % 60:02}\r\n"
        for t, tag, v in rows(pump)
    )
    text = "Reservoir log\r\n\r\nPump;Level;TIME\r\n" + "".join(lines).replace("35.5", "35,5")
    return text.encode("utf-16")


def as_export(pump):
    lines = (f'{1 + (tag == "Pump")};{EPOCH + t};"x";0;{value};3\n' for t, tag, value in rows(pump))
    return (
        '"TagId";"TimeInt";"TimeStr";"IsInitValue";"Value";"IQuality"\n' + "".join(lines)
    ).encode()


@pytest.fixture
def replay(tmp_path):
    def replayed(content, source=RESERVOIR, **options):
        (log := tmp_path / "log").write_bytes(content)
        return scriptlift.verify(source, replay=log, **options)

    return replayed


@pytest.mark.parametrize("form", [as_ircall, as_rows, as_spreadsheet, as_export])
def test_a_matching_log_passes_and_an_altered_one_names_its_first_wrong_output(replay, form):
    result = replay(form(PUMP))
    assert result.ok and "Outputs: Pump" in result.notes and "Inputs: Level" in result.notes
    summary = replay(form(PUMP | {230: 0, 450: 0})).summary()
    wrong = "Pump at 2026-01-05 08:03:50: the log has 0"
    assert f"The first wrong output: {wrong}" in summary
    assert "the module 1, written at reservoir.bas:7" in summary


def test_a_switching_that_the_log_lacks_is_wrong_too(replay):
    (found,) = replay(as_rows({0: 0, 101: 1})).mismatches
    assert (found.time.minute, found.logged, found.ours) == (5, 1, 0)


def test_a_point_may_be_spelled_in_several_cases(replay):
    log = as_rows(PUMP).replace(b"01:41,Pump", b"01:41,PUMP").replace(b"40,Level", b"40,LEVEL")
    result = replay(log)
    assert result.ok and "Outputs: Pump" in result.notes


@pytest.mark.parametrize("first", ["", "0,PUMP,0\n"])
def test_without_a_tag_list_the_log_need_not_spell_an_output_as_the_script_does(
    replay, bench, first
):
    source = bench.write('ONCHANGE "Level", "Pump@ = Level@ > 50"')
    log = f"time,tag,value\n0,Level,0\n{first}10,Level,60\n11,pUMP,1\n20,Level,5\n21,PUMP,0\n"
    assert replay(log.encode(), source).ok
    assert not replay(log.replace("21,PUMP,0", "25,PUMP,1").encode(), source).ok


def test_the_tolerances_decide(replay):
    late = as_rows({0: 0, 105: 1, 305: 0, 405: 1})
    assert not replay(late).ok and replay(late, within="5s").ok
    off = as_rows(PUMP | {101: 1.2})
    assert not replay(off).ok and replay(off, tolerance=0.25).ok


def test_an_output_that_is_logged_at_intervals_is_compared_only_then(replay):
    result = replay(as_rows({0: 0, 120: 1, 240: 1, 360: 0, 480: 1}))
    assert result.ok and "compared only at those times: Pump" in result.summary()


def test_a_log_of_a_dxm_may_use_the_configurations_names(replay):
    source = ROOT / "examples/lift_station/lift_station.sb"
    log = "time,5:1,200:501,Pump starts,Other\n0,100,0,0,1\n10,190,,,\n11,,1,1,\n"
    log += "30,50,,,\n31,,{},,\n60,,,,2"
    result = replay(log.format(0).encode(), source, within=3)
    assert result.ok and "Outputs: 200:501, Pump starts" in result.notes
    assert "match no point that the program names: Other" in result.summary()
    assert replay(log.format(1).encode(), source, within=3).mismatches[0].point == "200:501"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "the file is empty"),
        (b"when,Level\n0,1\n", "has the heading 'time'"),
        (b"time,Level\n", "holds no value"),
        (b"time,Level\nsoon,1\n", "log:2: 'soon' is not a time"),
        (b"time,Level\n0,1\n", "none of the points that the program writes"),
        (b"time,Pump\n0,1,5\n", "a decimal comma needs quotes"),
        (b"time,Pump\n01/02/2026 08:00,1\n01/03/2026 08:00,0\n", "the day or the month first"),
    ],
)
def test_a_log_that_cannot_be_used_says_why(replay, content, words):
    with pytest.raises(scriptlift.InputError, match=words):
        replay(content)


def test_a_reaction_that_the_last_row_lacks_is_not_passed_in_silence(replay):
    log = "time,Level,Pump\n0,80,0\n100,35,1\n250,60,1\n300,95,{}"
    assert replay(log.format(0).encode()).ok
    result = replay(log.format(1).encode())
    assert not result.ok and "too soon to confirm the last change of Pump" in result.failures[0]
    result = replay(log.format("").encode())
    assert result.ok and "WARNING: the log ends too soon" in result.summary()


@pytest.mark.parametrize(("level", "pump", "word"), [("Low", 0, "Level"), (80, "WYL", "Pump")])
def test_a_column_of_unknown_words_is_refused_and_not_left_out(replay, level, pump, word):
    log = f"time,Level,Pump\n0,{level},{pump}\n100,{level},{pump}".encode()
    with pytest.raises(scriptlift.InputError, match=f"{word} is '.*replace such words"):
        replay(log)


def test_a_wmpro_s_alarms_and_output_terminals_are_compared(replay, tmp_path):
    source = tmp_path / "frost.gps"
    source.write_text("""
        SCRIPT NAME "a"; VERSION 1; INFO "b"; SWREQ 2; HARDWARE MODE GOLIATH;
        DEFINITIONS
        DEFINE Air AS CHANNEL[1] NAME := "Air"; SOURCE := AIN_U[1]; END;
        DEFINE Heater AS CHANNEL[33] NAME := "Heater"; SOURCE := DOUT[1]; END;
        DEFINE Frost AS ALARM[1] NAME := "Frost"; CONDITION := Air < 3; END;
        SYSTEM BOOT PROCEDURE Boot BEGIN END;
        APPLICATION ROUTINE Main BEGIN Heater <- Air < 5; END;
        END.""")
    log = "time,Air,Frost,DOUT[1]\n0,9,0,0\n100,2,{},{}\n250,9,0,0\n300,9,0,0"
    assert "Outputs: Frost, DOUT[1]" in replay(log.format(1, 1).encode(), source).notes
    assert replay(log.format(1, 1).encode(), source).ok
    assert replay(log.format(0, 1).encode(), source).mismatches[0].point == "Frost"
    assert replay(log.format(1, 0).encode(), source).mismatches[0].point == "DOUT[1]"


def test_a_logged_register_is_not_overwritten_by_the_read_rule_that_fed_it(replay, bench):
    """The script switches on below 620, and off above 750."""
    log = "time,Pressure,7:20,Lead\n0,700,1,0\n10,600,,\n11,,,1\n30,760,,\n31,,,{}\n50,700,,\n"
    source = compressors(bench.write)
    assert replay(log.format(0).encode(), source).ok
    assert replay(log.format(1).encode(), source).mismatches[0].point == "Lead"


def test_a_logged_channel_is_not_overwritten_by_the_default_of_a_silent_device(replay, bench):
    script = """
        DEVICETYPE D NAMED "D" TYPEID 7 IS PUBLIC Level : "Level" ["m"]INT;
        BAUDRATE 9600; CHECKSUM SUM8;
        TELEGRAM Ask NAMED "Ask" IS QUESTION DATA[0] := HEX(01);
        ANSWER SIZE 2 DATA[0] -> BYTE(Level := DATA;); TIMEOUT 100 END; END;
        DEVICE DEV[1] := "Tank" TYPEID 7 ACTIONS Ask(1); END;
        ROUTINE R ALIAS Level = CHANNEL[1]; Pump = CHANNEL[2]; BEGIN Pump <- Level < 40; END;
    """
    # Connection 1 gives channel 1 the device's first value, or 5 once the device has failed.
    settings = {2100: 1, 2101: 1, 2102: 1, 2104: 1, 2105: 5}
    bench.write("".join(f"p{n}x1y0z0={value}\n" for n, value in settings.items()), "backup.par")
    source = bench.write(script, "a.gps")
    assert scriptlift.run(source, duration=60).points["CHANNEL[1]"] == 5
    log = b"time,CHANNEL[1],CHANNEL[2]\n0,80,0\n100,30,\n101,,1\n200,80,\n201,,0\n300,70,\n"
    assert replay(log, source).ok


def test_a_column_that_nearly_names_an_output_keeps_the_replay_from_passing(replay, bench):
    bench.write("Name\nLevel\nPump1\nLamp\n", "var_lst.txt")
    source = bench.write('ONCHANGE "Level", "Pump1@ = Level@ > 50 : Lamp@ = Pump1@"')
    log = b"time,Level,Pump 1,Lamp\n0,0,0,0\n10,60,0,1\n20,60,0,1\n"
    result = replay(log, source)
    assert not result.ok and "the column Pump 1 seems to be the output Pump1" in result.summary()
    result = replay(log, source, ignore=["Pump 1"])
    assert result.ok and "not in the log, and were not compared: Pump1" in result.summary()


def test_a_difference_names_the_inputs_that_the_log_lacks(replay, bench):
    source = bench.write('ONCHANGE "Level", "Pump@ = Level@ > Limit@"')
    summary = replay(b"time,Level,Pump\n0,0,0\n10,60,0\n20,60,0\n", source).summary()
    assert "not in the log, which may explain the difference: Limit" in summary


def test_a_log_across_the_end_of_summer_time_gets_a_warning(replay):
    def summary(*minutes):
        rows = "".join(f"2026-10-25 02:{minute}:00,80,0\n" for minute in minutes)
        return replay(f"time,Level,Pump\n{rows}".encode()).summary()

    assert "goes back from 2026-10-25 02:50:00 to 2026-10-25 02:10:00" in summary(30, 50, 10, 40)
    assert "goes back" not in summary(50, 40, 30, 10) + summary(10, 30, 30, 50)
