"""The PLC links in virtual time: what goes over the wire, and which points can be tied."""

import random
import struct

import pytest

from runtime_lib.input_files import InputError
from runtime_lib.io.bus.values import Scale
from runtime_lib.io.s7.addresses import s7_location
from runtime_lib.io.s7.packing import packed
from tests.simulation.devices import COIL, REGISTER
from tests.simulation.plcs import PLC_LINES, address_of

IDLE = 'TSET 1, 99 : ONTIMER 1, "END"'


def tie(name, address, more=""):
    return f'points."{name}" = {{ bus = "plant", address = "{address}"{more} }}\n'


@pytest.mark.parametrize(("pdu_size", "requests"), [(240, 5), (480, 3), (960, 2)])
def test_reads_fill_the_pdu_that_the_plc_grants(rig, pdu_size, requests):
    # 1,000 bytes, of which an answer carries its PDU's size less 18.
    bus = rig.add_line("plant", "s7", [1])
    line, site = rig.lines["plant"], "".join(tie(f"T{n}", f"DB1W{2 * n}") for n in range(500))
    line.pdu_size = pdu_size
    rig.unit().cells |= {(REGISTER, n): 1000 + n for n in range(500)}
    rig.world.after(2.5, line.requests.clear)
    result = rig.run(IDLE, site + bus, 12.5)
    assert len(line.requests) == 10 * requests
    assert [result.points[f"T{n}"] for n in range(500)] == list(range(1000, 1500))


@pytest.mark.parametrize("seed", range(20))
def test_any_addresses_are_packed_within_the_limits(seed):
    dice = random.Random(seed)
    areas = ["DB1", "DB2", f"DB{seed + 3}", "M", "I", "PI"]
    addresses = {
        f"{dice.choice(areas)}{dice.choice('BWF')}{dice.randrange(900)}" for _ in range(400)
    }
    locations = [s7_location(address, Scale()) for address in sorted(addresses)]
    requests = packed(locations, size := dice.choice([240, 480, 960]))
    for items in requests:
        assert len(items) <= 20 and 12 + 12 * len(items) <= size
        assert 14 + sum(4 + item.size + item.size % 2 for item in items) <= size
    items = [item for items in requests for item in items]
    assert sorted(str(one) for item in items for one in item.locations) == sorted(addresses)
    assert all(
        item.start <= one.start and one.end <= item.end for item in items for one in item.locations
    )


@pytest.mark.parametrize(("kind", "address"), [("s7", "MB0#3"), ("logix", "Word0/3")])
def test_a_bit_is_written_without_its_neighbours(rig, kind, address):
    """The PLC changes the other bits all the time, so a rewritten byte would undo one."""
    bus = rig.add_line("plant", kind, [1])
    unit, line = rig.unit(), rig.lines["plant"]
    unit.cells |= {(REGISTER, 0): 0x8001, (COIL, 0): 1}
    rig.run("Bit@ = 1", tie("Bit", address, ', poll = "0s"') + bus, 1)
    if kind == "s7":
        assert [frame[17] for frame in line.requests[2:]] == [5]  # One write, and no read.
        assert (unit.cells[COIL, 0], unit.cells[COIL, 3]) == (1, 1)
    else:
        assert 0x4D not in [frame[46] for frame in line.requests if frame[0] == 0x70]
        assert unit.cells[REGISTER, 0] == 0x8009


def test_an_element_of_a_logix_bool_array_is_one_bit_of_its_dword(rig):
    bus = rig.add_line("plant", "logix", [1])
    line, dwords = rig.lines["plant"], [0, 0x8000_0002]

    def one(request):
        index, masks = request[9], request[12:]  # After the name Bits comes its element.
        if request[0] == 0x4C:
            return struct.pack("<BxxxHI", 0xCC, 0xD3, dwords[index] if request[8] == 0x28 else 0)
        ones, zeros = struct.unpack("<II", masks)
        dwords[index] = (dwords[index] | ones) & zeros
        return bytes([0xCE, 0, 0, 0])

    line.answer_to, line.writes_in = one, lambda _: []
    site = tie("A", "Bits[1]") + tie("B", "Bits[33]") + tie("C", "Bits[63]") + tie("D", "Bits[34]")
    result = rig.run("PRINT A@; B@; C@; D@ : C@ = 0 : D@ = 1", site + bus, 1)
    assert (result.output, dwords) == ("0110\n", [0, 6])


PROGRAMS = {
    "program.sb": ("199:1", "199:2", "SETREG(2, GETREG(1, 199, 0) + 1, 199, 0)\nSLEEP(5)"),
    "program.dsi": (
        "A",
        "B",
        "int32 A\nint32 B\nthread main(const)\nB = A + 1\nthreadsleep 5000\nendthread",
    ),
    "program.gps": (
        "CHANNEL[1]",
        "CHANNEL[2]",
        "ROUTINE R ALIAS A = CHANNEL[1]; B = CHANNEL[2]; BEGIN B <- A + 1; END;",
    ),
}


@pytest.mark.parametrize("kind", PLC_LINES)
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_point_of_any_dialect_can_be_tied(rig, name, kind):
    source, target, text = PROGRAMS[name]
    bus = rig.add_line("plant", kind, [1])
    rig.unit().cells[REGISTER, 0] = 41
    site = tie(source, address_of(kind, (REGISTER, 0))) + tie(
        target, address_of(kind, (REGISTER, 1))
    )
    assert rig.run(text, f"format = 2\n{site}{bus}", 3, name).ok
    assert rig.unit().cells[REGISTER, 1] == 42


def test_a_plc_that_hosts_does_not_list_stops_the_start(rig):
    rig.bench.write(
        "Name;ServerName;Address\nA;S73&400;MB0,ISOTCP,192.0.2.5,03.02\n", "var_lst.txt"
    )
    with pytest.raises(InputError, match=r'emulate = \["s7:192.0.2.5:102"\]'):
        rig.run(IDLE, "format = 2", 1)
    for name in ("s7:192.0.2.5:102", "s7", "S73&400"):
        assert rig.run(IDLE, f'format = 2\nemulate = ["{name}"]', 1).ok


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('s7.a.host = "h"\nlogix.a.host = "h"', "logix.a: another bus has the name a"),
        ('s7.a = { host = "h", slot = 32 }', "s7.a.slot: expected a number from 0 to 31"),
        ('s7.a.host = "h"\npoints.P = { bus = "a", holding = 1 }', "points.P.holding: unknown key"),
        ('s7.a.host = "h"\npoints.P = { bus = "a", address = "DB5.DBD0" }', "write it like DB5F0"),
        ('s7.a.host = "h"\npoints.P = { bus = "a", address = "M10#2" }', "no letter for its type"),
        (
            's7.a.host = "h"\npoints.P = { bus = "a", address = "PIW0", direction = "out" }',
            "PIW0 cannot be written",
        ),
        ('logix.a.host = "h"\npoints.P = { bus = "a", address = "a b" }', "is no Logix tag"),
        (
            'opcua.a.url = "opc.tcp://h"\npoints.P = { bus = "a", address = "Temp" }',
            "is not a node id",
        ),
        ('opcua.a.url = "opc.tcp://u:p@h"', "with no user in it"),
        (
            'opcua.a = { url = "opc.tcp://h", security_policy = "Basic256Sha256" }',
            "cert_file is missing",
        ),
        ('opcua.a = { url = "opc.tcp://h", security_mode = "Sign" }', "does not go with"),
        ('opcua.a = { url = "opc.tcp://h", ca_file = "site.toml" }', "no effect without"),
        (
            'opcua.a = { url = "opc.tcp://h", user = "u", password = "p" }',
            "comes from the environment",
        ),
    ],
)
def test_an_error_in_the_site_file_names_its_key(rig, text, words):
    with pytest.raises(InputError, match=words):
        rig.run(IDLE, text, 1)
