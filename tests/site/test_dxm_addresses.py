"""The registers that a DXM names by their addresses, on a real Modbus server."""

from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.dxm.compressors import compressors
from tests.site.peers import HOST
from tests.site.plant import mbpoll


def site(plant, port, more=""):
    bus = f'modbus.plant = {{ tcp = "{HOST}:{port}", units = {{ 4 = 1, 7 = 1 }} }}'
    return plant.write(f"format = 2\n{bus}\n{more}", "site.toml")


def test_points_reads_the_registers_of_the_rules_and_of_the_script(plant):
    port = plant.peer("modbus").port
    assert mbpoll(port, 4, 1, 700) and mbpoll(port, 4, 20, 1) and mbpoll(port, 0, 1, 1)
    words = ["points", str(compressors(plant.write)), "--site", str(site(plant, port))]
    done = CliRunner().invoke(main, words)
    rows = [line.split() for line in done.stdout.splitlines()[1:]]
    assert {row[0]: row[-2] for row in rows} == {
        "4:1": "700", "7:20": "1", "4:101": "0", "4:1:coil": "1",
    }  # fmt: skip
    assert done.exit_code == 0


def test_a_safe_value_for_a_register_that_is_only_read_gets_a_warning(plant):
    source, port = compressors(plant.write), plant.peer("modbus").port

    def doubts(name):
        result = scriptlift.run(source, site=site(plant, port, f'safe."{name}" = 0'), duration=0.5)
        return [
            warning.partition("[safe] ")[2] for warning in result.warnings if "[safe]" in warning
        ]

    assert doubts("4:1") == [
        'writes to 4:1, which the program only reads; its coil is named "4:1:coil"'
    ]
    assert doubts("4:1:coil") == doubts("4:101") == []
