"""DEFINE and its initiators (18.3), procedures (18.4), and backup.par (19.8, A411)."""

import pytest

import scriptlift
from tests.wmpro.conftest import application, steps

SHOW = 'PRINT("", P);'


def numbers(lines):
    return list(map(float, lines))


@pytest.mark.parametrize(
    ("sign", "fresh", "used", "edited"),
    [(":=", 5, 5, 5), ("=", 5, 5, 9), (":", 5, 9, 9), ("?", 5, 9, 9)],
)
def test_an_initiator(bench, sign, fresh, used, edited):
    source = application(f"DEFINE P AS PARAMETER[1] VALUE {sign} 5; END;", SHOW)
    assert numbers(bench.printed(source, duration=1)) == [fresh]
    for flags, expected in ((0x40, used), (0xC0, edited)):
        config = bench.write(f"p902x1y0z0=9\np904x1y0z0={flags}\n", "settings.par")
        assert numbers(bench.printed(source, duration=1, config=config)) == [expected]


def test_initiators_may_be_mixed_within_one_define(bench):
    source = application('DEFINE P AS PARAMETER[1] NAME := "Limit"; VALUE ~ 5; END;', SHOW)
    assert bench.run(source, duration=1).points == {"PARAMETER[1]": 5}
    assert [code for code, _ in bench.findings(source)] == ["W203"]


@pytest.mark.parametrize(("sign", "after"), [(":=", 5), ("=", 9)])
def test_a_user_s_edit_and_a_restart(bench, sign, after):
    source = application(f"DEFINE P AS PARAMETER[1] VALUE {sign} 5; END;", SHOW)
    scenario = (
        steps("PARAMETER[1]", [9]).replace("1s", "2.6s") + '[[at]]\ntime = "1.5s"\nrestart = true'
    )
    assert numbers(bench.printed(source, scenario)) == [9, after]


def test_edits_and_the_state_of_functions_outlive_a_run(bench, tmp_path):
    definitions = """
        DEFINE P AS PARAMETER[1] VALUE = 5; END;
        DEFINE Seconds AS CHANNEL[1] SOURCE := DIN[1]; MATH := COUNTUNDER(1); END;
    """
    source, state = (
        bench.write(application(definitions, 'PRINT("", P + Seconds);')),
        tmp_path / "state",
    )
    scriptlift.run(
        source, state=state, scenario=bench.write(steps("PARAMETER[1]", [90] * 3), "s.toml")
    )
    (line,) = (
        record
        for record in scriptlift.run(source, state=state, duration=1).trace
        if record["kind"] == "print"
    )
    assert float(line["text"]) == 94


def test_constants_serve_fields_and_expressions(bench):
    definitions = """
        DEFINE Tenth AS CONSTANT -0.1;
        DEFINE Two AS CONSTANT 2; END;
        DEFINE P AS PARAMETER[1] VALUE := Tenth; FLAGS SHOW1, SHOW3 READ GUEST WRITE CONFIG; END;
    """
    source = application(definitions, 'PRINT("", (P = Tenth) + Two);')
    assert numbers(bench.printed(source, duration=1)) == [3]


def test_a_procedure_changes_settings(bench):
    definitions = """
        DEFINE P AS PARAMETER[4] END;
        DEFINE C AS CHANNEL[1] SOURCE := AIN_U[1]; MATH := POLY(0, 1, 0); END;
        PROCEDURE Calibrate BEGIN C.SCALE := 2; C.OFFSET := 1; C.MATHPAR1 := 100; END;
    """
    boot = 'CALL Calibrate; PUTPAR(902, 2 + 2, 0, 0, 0.5); PUTPAR(501, 1, 0, 0, "Level");'
    source = application(definitions, 'PRINT("", C + P);', boot)
    scenario = steps("AIN_U[1]", [3]) + '[[at]]\ntime = "1s"\nexpect = { Level = 107 }'
    assert numbers(bench.printed(source, scenario)) == [107.5]


def test_putpar_of_what_is_not_emulated_is_said_and_does_not_stop_the_script(bench):
    source = application(boot='PUTPAR(1507, 1, 0, 7, 0); PUTPAR(503, 999, 0, 0, 1); PRINT("", 1);')
    assert [code for code, _ in bench.findings(source)] == ["W207"]
    result = bench.run(source, duration=1)
    assert [record["text"] for record in result.trace if record["kind"] == "print"] == [
        "1.000000\n"
    ]
    assert len(result.warnings) == 2


def test_update_lets_the_boot_procedure_see_the_inputs(bench):
    channel = "DEFINE P AS CHANNEL[1] SOURCE := AIN_U[1]; END;"
    source = application(channel, boot=f"{SHOW} UPDATE; {SHOW}")
    assert numbers(bench.printed(source, steps("AIN_U[1]", [4]))) == [0, 4]


BACKUP = """
    [RWE]p501x0y0z0=Ute;Framledning;Ventil
    [RWE]p505x0y0z0=5,0,9
    [RWE]p506x0y0z0=1,0,2
    [RWE]p509x1y0z0=18
    [RWE]p510x1y0z0=-250
    [RWE]p511x1y0z0=0.25
    [RWE]p503x3y0z0=10
    [RWE]p1301x1y0z0=2
    [RWE]p1305x1y0z0=-20,20
    [RWE]p1306x1y0z0=100,0
    [RWE]p1801x0y0z0=1,2,3
    [RWE]p1913x2y0z7=1
"""
USER_SCRIPT = """
    ROUTINE R ALIAS Out = CHANNEL[1]; Valve = CHANNEL[3]; K = CURVE[1];
    BEGIN Valve <- K(Out); END;
"""


def test_a_backup_beside_a_user_script_gives_its_channels_their_meaning(bench):
    bench.write(BACKUP, "Backup.PAR")
    scenario = steps("AIN_R[1]", [1040]) + '[[at]]\ntime = "1s"\nexpect = { Ute = 10, Ventil = 25 }'
    assert bench.run(USER_SCRIPT, scenario).points["AOUT_U[2]"] == 2.5
    assert bench.findings(USER_SCRIPT) == [("W209", 0)]


def test_a_scenario_may_hold_a_wired_channel(bench):
    bench.write(BACKUP, "backup.par")
    assert bench.run(USER_SCRIPT, steps("Ute", [-20, -20])).points["AOUT_U[2]"] == 10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hello", "this is not a backup.par"),
        ("p501x1y0z0=A\nnonsense", "backup.par:2: expected a line"),
        ("p503x1y0z0=much", "backup.par:1: scale takes a number"),
        ("p503x201y0z0=1", "from 1 to 200"),
        ("p505x1y0z0=14", "source must be 0 to 13"),
    ],
)
def test_a_bad_backup_is_named_with_its_line(bench, text, cause):
    bench.write(text, "backup.par")
    report = scriptlift.check(bench.write(USER_SCRIPT))
    (found,) = (diagnostic for diagnostic in report.diagnostics if diagnostic.severity != "note")
    assert found.code == "E006"
    assert cause in found.message


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        ("DEFINE X AS CHANNEL[1] SOURCE := AIN_R[9]; END;", "must be 1 to 8"),
        ("DEFINE X AS CHANNEL[1] MATH := SUM(1); END;", '"," should follow'),
        ("DEFINE X AS CHANNEL[1] VALUE := 1; END;", "NAME, UNIT"),
        ("DEFINE X AS ALARM[1] CONDITION := Y > 1; END;", "Y is not defined"),
        ("DEFINE X AS CURVE[1] VALUEPAIRS := " + "(1, 1)" * 11 + "; END;", "at most 10"),
        ("DEFINE X AS PARAMETER[101] END;", "must be 1 to 100"),
    ],
)
def test_a_bad_definition_gives_one_error(bench, definition, cause):
    report = scriptlift.check(bench.write(application(definition, 'PRINT("", X);')))
    (found,) = (diagnostic for diagnostic in report.diagnostics if diagnostic.severity != "note")
    assert found.line == 3
    assert cause in found.message
