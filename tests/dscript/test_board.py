"""Ports, memory, clock and system variables, by the manual and by A303 and A311."""

import pytest

import scriptlift

IDS = {"dS3484": 30, "dS1242": 31, "dS2824": 34, "dS2832": 42, "dS378": 35, "TCP184": 36}
IDS |= {"dS2242": 32, "dS2408": 47}  # A313


@pytest.mark.parametrize(("module", "number"), IDS.items())
def test_each_board_has_its_id(bench, module, number):
    assert bench.after("n = system.ModuleID", "int32 n", module=module.upper())["n"] == number


@pytest.mark.parametrize(
    ("module", "missing"),
    [
        ("dS1242", [2, 3, 5]),
        ("dS2242", [2, 3]),
        ("dS3484", [3]),
        ("dS2408", [3, 4, 5]),
        ("dS378", [1, 2, 3, 4, 5]),
    ],
)
def test_a_port_that_the_board_lacks_is_reported(bench, module, missing):
    ports = "digitalport A 41\ndigitalport B 48\nflexport C 8\nanalogport D 2\nanalogport E 4\n"
    found = bench.findings(ports + "digitalport R 32\nthread main(const) endthread", module=module)
    assert found == [("W206", line) for line in missing]


@pytest.mark.parametrize(("module", "line"), [("dS2242", 4), ("dS2408", 40)])
def test_a_board_that_the_manual_lacks_runs_on_an_assumption(bench, module, line):
    source = f"""
        #ifdef {module.upper()}
            digitalport Last {40 + line}
        #endif
        string s[9]
        int32 n
        thread Edge(input {40 + line}) s = "D{line}" n = s.BooleanEval() endthread
        thread main(const) threadstart Edge endthread
    """
    scenario = "at = [{ time = 1, set = { Last = 1 } }]"
    assert bench.changes("n", source, scenario, module=module) == [(1, 1)]
    found = scriptlift.check(bench.write(source), module=module).diagnostics
    assert {finding.code for finding in found} == {"A308", "A313"}


def test_ports(bench):
    declarations = """
        digitalport Rly1 1
        digitalport Same 1
        digitalport Flag 163
        flexport IO1 1 digitalpullup
        flexport IO1_s 9
        flint8 mode
        flexport IO2 2 mode
        flexport IO2_s 10
        analogport Temperature 100
        analogport Supply 101
        int16 extension[64]
        setdsxinputs extension
        analogport Remote 104
        string s[80]
    """
    code = """
        Rly1 = 4 Flag = Flag ^ 1 IO1 = on extension[4] = 77 system.Relays[0] = on
        s = Same ~ Flag ~ " " ~ {H} IO1_s ~ " " ~ IO2 ~ " " ~ IO2_s ~ " " ~ Remote ~ " "
          ~ Temperature*3223-500000/1000 ~ " " ~ Supply*18369/100000
        system.Relays[1] = off
    """
    points = bench.after(code, declarations, "initial = { mode = 5, IO2 = 4095 }")
    assert points["s"] == "11 31 4095 5 77 250 120"
    assert (points["Rly1"], points["Same"]) == (0, 0)


COUNTS_STARTS = """
    int32 ram
    eeint8 stored[2]
    flint16 flashed
    flstring name[9]
    digitalport Rly1 1
    int32 left
    thread main(const)
        ram += 1 stored[1] += 1 flashed += 1 name = name ~ "x" Rly1 = on
        threadsleep 2000
        left = system.FlashPending
    endthread
"""


@pytest.mark.parametrize(("time", "flashed"), [("4s", 1), ("6s", 2)])
def test_a_restart_keeps_eeprom_and_flash_that_has_been_written(bench, time, flashed):
    result = bench.run(COUNTS_STARTS, f'at = [{{ time = "{time}", restart = true }}]')
    wanted = {"ram": 1, "stored[1]": 2, "flashed": flashed, "name": "x" * flashed, "left": 3000}
    assert result.points == wanted | {"Rly1": 1}
    assert [record["value"] for record in result.trace if record.get("point") == "Rly1"] == [
        1,
        0,
        1,
    ]


def test_the_state_folder_keeps_them_from_run_to_run(bench, tmp_path):
    source = bench.write(COUNTS_STARTS)
    for _ in range(3):
        points = scriptlift.run(source, state=tmp_path / "state", duration=1).points
    assert points == {"ram": 1, "stored[1]": 3, "flashed": 3, "name": "xxx", "Rly1": 1}


def test_reading_restart_resets_the_board(bench):
    code = "starts += 1 if starts < 3 x = system.Restart x += 1"
    assert bench.after(code, "eeint32 starts\neeint32 x") == {"starts": 3, "x": 1}


def test_network_parameters_in_variables_take_effect_at_the_next_start(bench):
    source = """
        eestring address[16]
        tcpip.ip address
        int32 ip
        thread main(const) address = "192.168.0.82" ip = system.MyIP endthread
    """
    changes = bench.changes("ip", source, 'at = [{ time = "1s", restart = true }]')
    assert [value for _, value in changes] == [0x7B00A8C0, 0, 0x5200A8C0]


def test_booting_and_the_mac_address(bench):
    source = """
        string mac[10]
        string s[20]
        thread main(const)
            do loop while system.Booting
            tcpip.ReadMacAddr(mac)
            s = {h02} mac[0] ~ ":" ~ {h02} mac[5]
        endthread
    """
    assert bench.changes("s", source, 'device.mac = "D8:80:39:BC:E6:4A"') == [(8, "D8:4A")]


def test_random_numbers_have_32_bits_and_repeat_from_run_to_run(bench):
    code = "for i = 1 to 40 n = system.Random ones |= n zeros |= n ^ -1 next"
    points = bench.after(code, "int32 i int32 n int32 ones int32 zeros")
    assert (points["ones"], points["zeros"]) == (-1, -1)


@pytest.mark.parametrize(
    ("port", "start", "shown"),
    [
        ("0 0", "2015-01-31T23:59:00", "15 0 31 6 23 59 20"),
        ("5:30 0", "2015-01-31T23:00:00", "15 1 1 0 4 30 20"),
        ("-5 0", "2026-07-01T12:00:00", "26 6 1 3 7 0 20"),
        ("0 1", "2026-03-29T00:59:00", "26 2 29 0 0 59 20"),
        ("0 1", "2026-03-29T01:00:00", "26 2 29 0 2 0 20"),
        ("1 1", "2026-10-25T01:00:00", "26 9 25 0 2 0 20"),
    ],
)
def test_the_utc_port(bench, port, start, shown):
    fields = ("Year", "Month", "Day", "Wday", "Hour", "Minute", "Second")
    show = "s = " + ' ~ " " ~ '.join(f"UTC.{field}" for field in fields)
    source = (
        f"UTCport UTC {port}\nstring s[40]\nthread main(const)\n{show} threadsleep 20000 {show}"
    )
    changes = bench.changes("s", source + " endthread", start=start)
    assert changes == [(0, "0 0 0 0 0 0 0"), (20, shown)]


POINTS = "int8 n\nstring s[9]\nint32 grid[2, 2]\ndigitalport Rly1 1\nthread main(const) endthread"


def test_a_scenario_sets_and_expects_every_kind_of_point(bench):
    values = 'n = -3, s = "on", "grid[1,0]" = 7, Rly1 = 1'
    scenario = f"""
        at = [{{ time = 1, set = {{ {values} }}, expect = {{ {values}, grid = "0,0,7,0" }} }}]
    """
    assert bench.run(POINTS, scenario).passed == 5


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("Rlay1 = 1", "did you mean Rly1"),
        ("n = 300", "does not fit the int8"),
        ('n = "1"', "holds a number"),
        ("s = 1", "holds text"),
        ("grid = 1", "name an element"),
        ('"grid[2,0]" = 1', "is not within"),
        ("Rly1 = -1", "from 0 to 65535"),
    ],
)
def test_a_bad_value_is_refused(bench, given, cause):
    with pytest.raises(scriptlift.InputError, match=f"scenario.toml: initial.*{cause}"):
        bench.run(POINTS, f"initial = {{ {given} }}")


def test_an_extension_modules_reading_is_also_a_digital_input(bench):
    source = """
        int16 readings[64]
        setdsxinputs readings
        digitalport Remote 104
        string s[9]
        int32 source
        thread Watch(100)
            s = "{D104}"
            if s.BooleanEval() source = system.TriggerPort + Remote
        endthread
        thread main(const)
            threadstart Watch
            readings[4] = 511 threadsleep 950 readings[4] = 627
        endthread
    """
    scenario = 'at = [{ time = 2.05, set = { "readings[4]" = 3 } }]'
    assert bench.changes("Remote", source, scenario, duration=3) == [(0.95, 1), (2.05, 0)]
    assert bench.changes("source", source, scenario, duration=3) == [(1, 105), (2.1, 104)]
