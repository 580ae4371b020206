"""GETSYS INF and $dtES. The names are those that public programs and clients read (A130)."""

import re

import pytest

import scriptlift

READ_BY_CLIENTS = """
    SerNum FwrVersion FwrVerHi FwrVerLo CodeName BuildInfo JavaVersion MbPartNum SIFBootldrRev PppIp
    WanIp VpnIp SumVPNStatus EthWANCableIn WifiSSIDName HasGsm GsmIMEI GsmIMSI GsmCCID GsmCellId
    GsmLAC GsmOpId GsmOpName GsmSignal ModemType ModemDetectedTxt ModemExtInfo ModemInitStatus
    GsmNetReg ppp_stat sdextFree
"""
STATUS = 'OPEN "exp:$dtES$ftT" FOR TEXT INPUT AS 1 : PRINT GET 1, 5000;'


def status(bench, scenario=None):
    return dict(line.split(":", 1) for line in bench.printed(STATUS, scenario))


def test_a_program_can_compare_the_firmware_version(bench):
    source = """
        SETSYS INF, "LOAD"
        v$ = GETSYS INF, "FwrVerHi"
        PRINT "["; v$; "]"
        IF (VAL v$) >= 14 THEN PRINT "new firmware"
    """
    assert bench.printed(source) == ["[14]", "new firmware"]
    assert bench.printed(source, "[device.inf]\nFwrVerHi = 12") == ["[12]"]


def test_the_export_and_getsys_agree_on_every_field_that_clients_read(bench):
    names, exported = READ_BY_CLIENTS.split(), status(bench)
    source = "\n".join(f'PRINT GETSYS INF, "{name.upper()}"' for name in names)
    assert bench.printed(source) == [exported[name] for name in names]
    assert [name for name in names if not exported[name]] == ["WifiSSIDName"]
    assert bench.findings(source) == []


def test_the_fields_that_programs_take_apart_have_their_form(bench):
    fields = status(bench)
    assert re.fullmatch(r"\d{4}-\d{4}-\d\d", fields["SerNum"])
    assert re.fullmatch(r"FLEXY\d{5}_\d\d", fields["MbPartNum"])
    assert re.fullmatch(r"MFR: .+ , MODEL: .+ , VER: .+", fields["ModemExtInfo"])


def test_the_fields_follow_the_uplinks(bench):
    fields = status(bench, 'down = ["vpn", "ppp"]')
    shown = [fields[name] for name in ("VpnIp", "SumVPNStatus", "GsmNetReg", "EthWANCableIn")]
    assert shown == ["0.0.0.0", "0", "0", "1"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('PRINT GETSYS INF, "FwrVersoin"', 'reads as ""; did you mean FwrVersion?'),
        ('PRINT GETSYS TAG, "Nane"', "did you mean Name?"),
        ('SETSYS TAG, "AlHgih", 5', "has no effect; did you mean AlHigh"),
        ('SETSYS USER, "Pasword", "x"', "did you mean Password?"),
    ],
)
def test_an_unknown_field_draws_a_warning(bench, source, words):
    report = scriptlift.check(bench.write(source))
    (warning,) = (finding for finding in report.diagnostics if finding.severity == "warning")
    assert warning.code == "W207"
    assert words in warning.message


def test_an_unknown_field_with_a_computed_name_is_reported_when_it_is_read(bench):
    result = bench.run('n$ = "Fan" + STR$ Which@ : PRINT GETSYS INF, n$')
    assert "INF has no field 'Fan0'" in result.warnings[0]
