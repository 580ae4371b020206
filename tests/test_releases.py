"""What each release wrote still works. Its folder in `releases` is never edited or regenerated.

`modules` holds examples as that release converted them, each with its scenario. `kept` holds a
module that counts its starts, with the state folder and the trace of its first run. `kept_wmpro`
holds the state folder of a WMPro whose settings have been changed.
"""

import json
import shutil

import pytest

import scriptlift
from runtime_lib.ewon import Ewon
from runtime_lib.ewon.exports.descriptor import Descriptor
from runtime_lib.site.file import Site
from runtime_lib.wmpro.settings import EDITED, USED
from tests.bench import ROOT

RELEASES = ROOT / "tests" / "releases"


def each(pattern):
    found = sorted(RELEASES.glob(pattern))
    assert found
    return pytest.mark.parametrize("path", found, ids=lambda path: str(path.relative_to(RELEASES)))


@pytest.fixture
def kept(path, tmp_path):
    return shutil.copytree(path, tmp_path / "kept")


@each("*/modules/*/*.py")
def test_a_converted_module_meets_its_scenario(path):
    result = scriptlift.run(path, scenario=path.with_name("scenario.toml"))
    assert (result.ok, result.failures) == (True, [])
    assert result.passed >= 3


@each("*/modules/*/site.toml")
def test_a_site_file_opens(path):
    assert [name for name, _ in Site(path).named_points()][:2] == ["Level", "Pump"]


@each("*/kept")
def test_a_first_run_gives_the_trace_that_was_kept(kept):
    scriptlift.run(kept / "counter.py", trace=kept / "again.jsonl")
    old, new = ((kept / name).read_text().splitlines() for name in ("trace.jsonl", "again.jsonl"))
    assert list(map(json.loads, new)) == list(map(json.loads, old))


@each("*/kept")
def test_a_state_folder_opens_whole_and_carries_on(kept):
    later = "2026-01-06T08:00:00"
    assert scriptlift.run(kept / "counter.py", state=kept / "state", start=later).output == "4\n"
    ewon = Ewon(folder=kept, state=kept / "state")

    def column(descriptor, position):
        rows = ewon.exporter.export(Descriptor.parse(descriptor)).decode().splitlines()
        return [row.split(";")[position].strip('"') for row in rows[1:]]

    try:
        assert ewon.files.read("/usr/starts.txt") == b"12"
        assert ewon.system_config["Information"] == "xx"
        assert column("$dtHL$ftT", 4) == ["1", "2"]
        assert column("$dtEV", 2) == ["start 1", "start 2"]
        assert column("$dtAH", 2) == ["ALM", "ALM"]
        assert column("$dtAH", 3)[-1] == "HIGH"
    finally:
        ewon.close()


@each("*/kept_wmpro")
def test_a_wmpro_s_settings_open_whole_and_its_log_begins(path, kept):
    module = path.parent / "modules/heating/heating.py"
    for _ in range(2):
        with scriptlift.Emulation(module, state=kept / "state") as heating:
            heating["AIN_R[1]"] = heating["AIN_R[2]"] = 1000  # 0 °C
            heating.advance(2)
            assert (heating["Gain"], heating["Shortfall"], heating["Frost"]) == (7, 50, 1)
            assert heating.controller.plant.alarms[2].flags == USED | EDITED
            logged = [line.name for line in heating.controller.plant.history.lines()]
    assert logged == ["Start", "Frost"] * 2
