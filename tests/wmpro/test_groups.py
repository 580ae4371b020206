"""Groups (chapter 14), AeACom (15) and WMShare (16)."""

import random
import statistics

import pytest

from tests.bench import lint

SENSOR = """
    DEVICETYPE Sensor NAMED "Sensor" TYPEID 9 IS
    PARAMETER Id : "Address"; Zone : "Zone";
    PUBLIC Temp : "Temperature";
    PRIVATE Rank;
    BAUDRATE 9600;
    CHECKSUM SUM8;
    TELEGRAM Read NAMED "Read" IS QUESTION DATA[0] := BYTE(Id); ANSWER SIZE 1 TIMEOUT 100 END;
    END;
"""


def group(select="ALL", body="", scan="CALL G.Each;", most=60):
    return f"""{SENSOR}
        GROUP G OF MAX {most} DEVICE TYPEID 9 SELECT {select}
        ITERATOR Each ALIAS Out = CHANNEL[1]; BEGIN {body} END;
        END;
        ROUTINE R BEGIN {scan} END;
    """


def devices(*entries, seconds=1):
    return f'duration = "{seconds}s"\n' + "".join(
        f"[[devices]]\ntype_id = 9\n{entry}\n" for entry in entries
    )


def numbers(lines):
    return list(map(float, lines))


WORDS = ("MAX", "MIN", "MEAN", "STD", "MEDIAN", "Q1", "Q3")
STATISTICS = group(
    scan='PRINT("", G.COUNT);' + "".join(f'PRINT("", G.Temp.{word});' for word in WORDS)
)


def test_the_statistics_agree_with_python_s_for_each_size(bench):
    """A device joins before each scan. The quartiles are those of A416."""
    chance = random.Random(5)
    values = [chance.randrange(-400, 1200) / 8 for _ in range(60)]
    joins = "".join(
        f'[[at]]\ntime = "{n + 0.5}s"\nset = {{ "DEV[{n + 1}].Temp" = {value} }}\n'
        for n, value in enumerate(values)
    )
    source = STATISTICS.replace("SELECT ALL", "SELECT ONLINE ALL")
    shown = numbers(bench.printed(source, devices(*[""] * 60, seconds=60) + joins))
    for count in range(1, 61):
        members = sorted(values[:count])
        expected = [
            count,
            max(members),
            min(members),
            statistics.mean(members),
            statistics.stdev(members) if count > 1 else 0,
            statistics.median(members),
            statistics.median(members[: (count + 1) // 2]),
            statistics.median(members[count // 2 :]),
        ]
        assert shown[8 * count - 8 : 8 * count] == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_an_empty_group_has_zeros_and_runs_no_iterator(bench):
    assert numbers(bench.printed(STATISTICS, duration=1)) == [0] * 8
    assert bench.printed(group(body='PRINT("", 1);'), duration=1) == []


FOUR = devices(
    'number = 2\nname = "Lgh 1"\nvalues = { Zone = 1, Temp = 23 }',
    'number = 5\nname = "Lgh 2"\nvalues = { Zone = 2, Temp = 19 }',
    'number = 6\nname = "Hall"\nvalues = { Zone = 1, Temp = 21 }',
    'number = 9\nname = "Lgh 3"\nvalues = { Zone = 1 }',
)


@pytest.mark.parametrize(
    ("select", "members"),
    [
        ("ALL", [2, 5, 6, 9]),
        ("ONLINE ALL", [2, 5, 6]),
        ("ONLINE", [2, 5, 6]),
        ("Zone = 1", [2, 6, 9]),
        ('ALL PREFIX "Lgh"', [2, 5, 9]),
        ('ONLINE Zone - 2 PREFIX "Lgh"', [2]),
        ("ALL SORT BY Temp", [9, 5, 6, 2]),
        ("Temp > 0 SORT BY -Temp", [2, 6, 5]),
    ],
)
def test_selection(bench, select, members):
    assert numbers(bench.printed(group(select, 'PRINT("", DevIndex);'), FOUR)) == members


def test_a_group_has_no_more_members_than_its_max(bench):
    assert numbers(bench.printed(group(body='PRINT("", DevIndex);', most=2), FOUR)) == [2, 5]


def test_what_an_iterator_knows(bench):
    body = 'PRINT("", Index * 10000 + Count * 1000 + Status * 100 + First * 10 + Last);'
    assert numbers(bench.printed(group(body=body), FOUR)) == [14010, 24000, 34000, 44201]


def test_an_iterator_sets_variables_and_feeds_channels(bench, tmp_path):
    source = group("ONLINE SORT BY Temp", "Rank := Index; Zone := Zone / 4; Out <- Out + Temp;")
    points = bench.run(source, FOUR).points
    assert [points[f"DEV[{n}].Rank"] for n in (2, 5, 6)] == [3, 1, 2]
    assert (points["DEV[5].Zone"], points["CHANNEL[1]"]) == (0.5, 63)
    bench.write(bench.python(source), "out/module.py")
    assert lint(tmp_path / "out") == ""


def test_an_iterator_may_bear_the_name_of_a_group_s_own_method(bench):
    source = group(body='PRINT("", DevIndex);').replace("Each", "Selects")
    assert numbers(bench.printed(source, FOUR)) == [2, 5, 6, 9]


@pytest.mark.parametrize(("code", "times"), [(5, [10, 20]), (0, []), (1, list(range(1, 26)))])
def test_send_and_silence_act_unless_the_code_is_0_or_1(bench, code, times):
    body = "IF TIME_SEC MOD 10 = 0 THEN SEND Read; ELSE SILENCE(Read); ENDIF;"
    scenario = devices(f"codes = {{ Read = {code} }}", seconds=25)
    assert [time for time, _ in bench.sent(group(body=body), scenario)] == times


def configuration(segments, reserved="0000", unknowns="ACCEPT"):
    return f"""
        AEACOM2 CONFIGURATION
        BAUDRATE 19200; SEGMENT LENGTH 200; SEGMENTS {segments}; CYCLE TIME 15;
        RESERVED SEGMENTS {reserved}{" 0000" * 7};
        TRANSMIT_SEGMENTS{" 0000" * 8};
        {unknowns} UNKNOWNS;
        END;
    """


ROOMS = """
    DEVICE DEV[11] TO DEV[14] AEACOM TYPEID 9 AUTOMATIC; END;
    GROUP Rooms OF MAX 60 AEACOM TYPEID 9 SELECT ONLINE END;
    ROUTINE R BEGIN CHANNEL[1] <- Rooms.COUNT; CHANNEL[2] <- Rooms.Temp.MEAN; END;
"""
AEACOM_TYPE = 'AEADEVICE Room NAMED "Room" TYPEID 9 IS PUBLIC Temp : "T";\n{}END;\n'
THREE = devices(*(f"values = {{ Temp = {value} }}" for value in (20, 22, 27)), seconds=20)


@pytest.mark.parametrize("defined", [AEACOM_TYPE.format(""), ""])
def test_aeacom_devices_take_their_numbers_and_join_after_a_cycle(bench, defined):
    source = configuration(64) + defined + ROOMS
    assert bench.changes("CHANNEL[1]", source, THREE) == [(1, 0), (16, 3)]
    points = bench.run(source, THREE).points
    assert (points["CHANNEL[2]"], points["DEV[13].Temp"]) == (23, 27)
    assert {code for code, _ in bench.findings(source)} == {"W207"}


@pytest.mark.parametrize(
    ("line", "online"),
    [
        (configuration(4, "0003", "REJECT"), 2),
        (configuration(3), 2),
        (configuration(3, unknowns="REJECT"), 3),
    ],
    ids=["reserved", "accepted", "rejected"],
)
def test_a_device_needs_a_free_segment(bench, line, online):
    scenario = THREE + "[[devices]]\ntype_id = 1234"
    assert bench.run(line + ROOMS, scenario).points["CHANNEL[1]"] == online


def test_the_frames_of_an_aeadevice_are_refused_by_name(bench):
    body = "MESSAGE SIZE 9 DATA[0] -> BYTE(Temp := DATA;); END;\n"
    source = configuration(64) + AEACOM_TYPE.format(body) + ROOMS
    assert ("E106", 8) in bench.findings(source)
    assert bench.run(source, THREE, keep_going=True).points["CHANNEL[2]"] == 23


@pytest.mark.parametrize("sign", ["=", ":"])
def test_a_wmshare_type_feeds_channels(bench, sign):
    source = f'WMSHAREDEVICE Weather NAMED "Roof" TYPEID 2 IS KEY Outdoor {sign} "OUT"; END;'
    scenario = """
        duration = "3s"
        devices = [{ type_id = 2, imports = { Outdoor = 4 } }]
        at = [{ time = "1.5s", set = { "DEV[1].Outdoor" = -7 } }]
    """
    assert bench.changes("CHANNEL[4]", source, scenario) == [(2, -7)]
    assert bench.findings(source) == []


def test_a_group_needs_its_type(bench):
    source = "GROUP G OF MAX 1 DEVICE TYPEID 5 SELECT ALL END;\nROUTINE R BEGIN CALL G.X; END;"
    assert bench.findings(source) == [("E103", 1)]
