"""A good value is one that its own register held, and one fault does not blind the rest."""

import math
import struct
from itertools import pairwise

import pytest

from runtime_lib.kernel.points import Quality
from runtime_lib.wmpro import Wmpro
from tests.simulation.devices import COIL, REGISTER, Spell

SHOW = 'TSET 1, 1 : ONTIMER 1, "PRINT Level@"'


def point(name, keys):
    return f'points.{name} = {{ bus = "plant", {keys} }}\n'


def records(result, kind, name):
    return [one for one in result.trace if one["kind"] == kind and one.get("point") == name]


def values(result, name):
    return [one["value"] for one in records(result, "input", name)]


def set_float(unit, address, value):
    for offset, word in enumerate(struct.unpack(">HH", struct.pack(">f", value))):
        unit.set((REGISTER, address + offset), word)


def test_a_late_answer_does_not_start_the_pump(rig):
    site = (
        point("Temp", "holding = 1") + point("Level", "holding = 100") + point("Pump", "coil = 1")
    )
    site += rig.add_line("plant", "serial", [1])
    rig.unit().cells |= {(REGISTER, 0): 5, (REGISTER, 99): 90}
    rig.unit().spells = [Spell("late", start, start + 0.04, 1.15) for start in (3, 6.03, 9.06)]
    result = rig.run('ONCHANGE "Level", "IF Level@ < 20 THEN Pump@ = 1"', site, 15)
    assert (set(values(result, "Temp")), set(values(result, "Level"))) == ({5}, {90})
    assert rig.unit().written == []


@pytest.mark.parametrize("wrong", [math.nan, math.inf, -math.inf])
def test_what_is_not_finite_is_bad_and_takes_the_fallback(rig, wrong):
    site = point("Level", 'holding = 1, type = "float32", fallback = 100')
    site += rig.add_line("plant", "tcp", [1])
    set_float(rig.unit(), 0, 40)
    rig.world.after(1.5, lambda: set_float(rig.unit(), 0, wrong))
    rig.world.after(3.5, lambda: set_float(rig.unit(), 0, 41))
    result = rig.run(SHOW, site, 4.5)
    assert result.output.split() == ["40", "100", "100", "41"]
    assert [one["quality"] for one in records(result, "quality", "Level")] == ["bad"]
    assert f"Level: the device holds {wrong}, which is not a valid reading" in result.warnings


@pytest.mark.parametrize("line", ["tcp", "serial"])
@pytest.mark.parametrize("ignores_probe", [False, True])
def test_a_silent_register_does_not_blind_its_unit(rig, line, ignores_probe):
    site = point("Odd", "holding = 10") + point("Level", "holding = 100")
    site += rig.add_line("plant", line, [1])
    unit = rig.unit()
    unit.silent_cells, unit.ignores_unknown_functions = {(REGISTER, 9)}, ignores_probe
    for second in range(60):
        rig.world.after(second, lambda second=second: unit.set((REGISTER, 99), second))
    result = rig.run(SHOW, site, 60)
    times = [one["t"] for one in records(result, "input", "Level")]
    assert records(result, "quality", "Level") == []
    # Without the probe, the line must wait out a possible late answer after each try of Odd.
    assert len(times) > (20 if ignores_probe and line == "serial" else 50)
    assert not any("is down" in warning for warning in result.warnings)


@pytest.mark.parametrize("fault", ["silent_cells", "refused_cells"])
def test_a_bad_register_is_cut_out_of_its_block_and_the_block_is_joined_again(rig, fault):
    site = "".join(point(f"T{number}", f"holding = {number + 1}") for number in range(16))
    site += rig.add_line("plant", "tcp", [1])
    unit, asked = rig.unit(), []
    getattr(unit, fault).add((REGISTER, 5))
    unit.cells |= {(REGISTER, number): 100 + number for number in range(16)}
    rig.world.after(30, getattr(unit, fault).clear)
    take = unit.take
    unit.take = lambda pdu, reply: (asked.append(pdu), take(pdu, reply))
    result = rig.run(SHOW.replace("Level", "T0"), site, 80)
    read_at = [records(result, "input", f"T{number}")[0]["t"] for number in range(16)]
    assert [number for number, time in enumerate(read_at) if time > 20] == [5]
    assert asked[-5:] == [b"\x03\0\0\0\x10"] * 5


def test_a_dead_unit_with_many_blocks_turns_bad_within_three_time_outs(rig):
    site = "".join(point(f"T{number}", f"holding = {10 * number + 1}") for number in range(20))
    site += rig.add_line("plant", "tcp", [1])
    rig.unit().spells = [Spell("silent", 4.9, 30)]
    result = rig.run(SHOW.replace("Level", "T0"), site, 42)
    for number in range(20):
        (turned_bad,) = records(result, "quality", f"T{number}")
        assert turned_bad["t"] < 8.2 and records(result, "input", f"T{number}")[-1]["t"] > 30
    assert "modbus:plant:1 is down: no answer in time" in result.warnings
    assert "modbus:plant:1 is up again" in result.warnings


def test_writes_to_a_dead_unit_do_not_starve_a_live_one(rig):
    site = point("Level", 'holding = 1, poll = "100ms"') + point("Far", "unit = 2, holding = 1")
    site += rig.add_line("plant", "tcp", [1, 2])
    rig.unit(2).spells = [Spell("silent", 0, 99)]
    for tenth in range(300):
        rig.world.after(tenth / 10, lambda tenth=tenth: rig.unit().set((REGISTER, 0), tenth))
    result = rig.run('TSET 1, 1 : ONTIMER 1, "n% = n% + 1 : Far@ = n%"', site, 30)
    times = [one["t"] for one in records(result, "input", "Level")]
    assert max(later - time for time, later in pairwise(times)) < 1.3


def test_an_input_that_has_not_answered_by_the_start_is_bad(rig):
    site = point("Level", "holding = 1, fallback = 100") + point("Pump", "coil = 1")
    site += rig.add_line("plant", "tcp", [1]) + 'timeout = "30s"'
    rig.unit().silent_cells = {(COIL, 0)}
    assert rig.run("PRINT Level@", site, 12).output == "100\n"


def test_a_dxms_read_rule_takes_its_default_for_nan(rig):
    rule = '<rule unit="1" remreg="1" localreg="1001" remfmt="float" maxfail="3" default="9"'
    rule += ' count="2" poll="1"/>'
    rig.bench.write(f"<configuration><rtu_read>{rule}</rtu_read></configuration>", "DXMConfig.xml")
    site = rig.add_line("plant", "tcp", [1]) + "units = [1]"
    set_float(rig.unit(), 0, 40)
    rig.world.after(1.5, lambda: set_float(rig.unit(), 0, math.nan))
    script = 'PRINT GETREG(1001, 199, 0), " "\nSLEEP 3\nPRINT GETREG(1001, 199, 0)'
    assert list(map(float, rig.run(script, site, 5, "program.sb").output.split())) == [40, 9]


def test_a_wmpros_channel_is_bad_from_the_scan_in_which_it_takes_a_fallback():
    wmpro = Wmpro()
    channel, terminal = wmpro.plant.channels[1], wmpro.plant.point("AIN_R", 1)
    channel.terminal_point, terminal.value, terminal.quality = terminal, 1000.0, Quality.BAD
    channel.update_input()
    assert (channel.point.value, channel.point.quality) == (1000, Quality.BAD)
