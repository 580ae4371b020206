"""Importing by WMShare, with share.txt as the user manual shows it."""

import pytest

import scriptlift

ROOF = 'WMSHAREDEVICE Roof NAMED "Roof" TYPEID 2 IS KEY Outdoor = "OUT"; KEY Wind = "WIND"; END;'
DEVICE = """
    duration = "7s"
    devices = [{ type_id = 2, host = "10.0.0.5:81", poll = "2s", imports = { Outdoor = 4 } }]
"""


def replying(*lines, link="http:10.0.0.5:81/share.txt"):
    data = "\\r\\n".join(("SERIALNR=1", "EXTLINK=", *lines))
    return f'\n[[reply]]\nlink = "{link}"\ndata = "{data}"\n'


@pytest.mark.parametrize("value", ["-18.5°C", "-18,5 °C", " -1.85e1", "-18.5m3"])
def test_a_value_is_read_without_its_unit(bench, value):
    result = bench.run(ROOF, DEVICE + replying(f"OUT={value}", "WIND=3m/s", "OTHER=x", "EOF"))
    assert (result.points["CHANNEL[4]"], result.points["DEV[1].Wind"]) == (-18.5, 3)
    assert [record["t"] for record in result.trace if record["kind"] == "http"] == [1, 3, 5, 7]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["OUT=18", "WIND=3"], "does not end with EOF"),
        (["OUT=18", "EOF", "WIND=3"], "lacks the key WIND"),
        (["OUT=18", "WIND=calm", "EOF"], "WIND is not a number"),
        (["OUT=18", "WIND=1,234.5", "EOF"], "WIND is not a number"),
        (["OUT=18", "WIND=1e99", "EOF"], "WIND is not a number"),
    ],
)
def test_a_faulty_file_gives_no_value_at_all_and_the_device_fails(bench, lines, cause):
    result = bench.run(ROOF, DEVICE + replying(*lines))
    assert "DEV[1].Outdoor" not in result.points and result.points["DEV[1].Status"] == 1
    assert cause in result.warnings[0]


def test_a_type_and_a_device_from_the_backup_need_no_script(bench):
    backup = """
        p2300x3y0z0=Weather
        p2301x3y0z0=OUT;;;
        p2001x9y0z0=3
        p2004x9y0z1=5
        p2005x9y0z0=10,0,0,7
        p2100x1y0z0=4
        p2101x1y0z0=9
        p2102x1y0z0=1
    """
    bench.write(backup, "backup.par")
    scenario = 'duration = "7s"' + replying("OUT=2.5", "EOF", link="http:10.0.0.7")
    result = bench.run("ROUTINE R BEGIN END;", scenario)
    assert result.points["CHANNEL[4]"] == 2.5
    assert [record["t"] for record in result.trace if record["kind"] == "http"] == [1, 6]


def test_a_device_that_the_state_folder_has_kept_is_not_added_again(bench):
    scenario = bench.write(DEVICE + replying("OUT=1", "WIND=3", "EOF"), "s.toml")
    for _ in range(3):
        result = scriptlift.run(bench.write(ROOF), scenario=scenario, state=bench.folder / "state")
    named = {record["point"][:6] for record in result.trace if "DEV" in record.get("point", "")}
    assert named == {"DEV[1]"} and result.points["CHANNEL[4]"] == 1


@pytest.mark.parametrize("host", ["a/b", "user@host", ""])
def test_a_host_is_only_a_name_and_a_port(bench, host):
    with pytest.raises(scriptlift.InputError, match="expected a host such as"):
        bench.run(ROOF, DEVICE.replace("10.0.0.5:81", host))
