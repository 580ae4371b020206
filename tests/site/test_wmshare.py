"""Two WMPros exchange a value by WMShare, over loopback."""

import pytest

from tests.site.peers import HOST
from tests.web import Server

ROOF = "ROUTINE R ALIAS Out = CHANNEL[1]; T = PARAMETER[1]; BEGIN Out <- T; END;"
ITS_BACKUP = "p502x1y0z0=°C\np902x1y0z0=-7.5\np2321x0y0z0=OUTDOOR\np2322x0y0z0=1\n"
CELLAR = """
    WMSHAREDEVICE Roof NAMED "Roof" TYPEID 1 IS KEY Outdoor = "OUTDOOR"; END;
    ROUTINE R ALIAS Out = CHANNEL[4]; BEGIN PRINT("outdoors", Out); END;
"""


def site(host, listed=True):
    return f"""
        format = 2
        devices = [{{ type_id = 1, host = "{host}", poll = "1s", imports = {{ Outdoor = 4 }} }}]
        hosts = {{ {f'"{host}" = true' * listed} }}
    """


@pytest.mark.parametrize("options", [[], ["--shadow"]], ids=["in control", "shadow"])
def test_a_value_goes_from_one_wmpro_to_another_and_a_dead_one_is_failed(plant, options):
    plant.write(ITS_BACKUP, "roof/backup.par")
    with Server.running(plant.write(ROOF, "roof/roof.gps")) as roof:
        cellar = plant.launch(CELLAR, site(roof.address), *options, script="cellar.gps")
        cellar.prints("outdoors -7.500000")
        body = '{"action": "set", "point": "PARAMETER[1]", "value": "3.5"}'
        assert roof.status("/live/command", body, authorization=f"Bearer {roof.token}") == 200
        cellar.prints("outdoors 3.500000")
    cellar.does("input", point="DEV[1].Status", value=1)


def test_a_host_that_is_not_listed_stops_the_start(plant):
    cellar = plant.launch(CELLAR, site(f"{HOST}:9", listed=False), script="cellar.gps")
    assert cellar.process.wait(60) == 1 and f"Links: http:{HOST}:9" in cellar.said
