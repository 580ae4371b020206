"""What /health, /metrics and the live page say about a site that is not well."""

import asyncio
import json
from types import SimpleNamespace

import pytest
from prometheus_client.parser import text_string_to_metric_families
from selenium.webdriver.support.ui import WebDriverWait

from runtime_lib.ewon import Ewon
from runtime_lib.runner.live.monitor import Monitor
from runtime_lib.web.live import live_interface
from tests.site.plant import HOST, free_port, until
from tests.web import Server

DEAD_BUS = f'modbus.b.tcp = "{HOST}:{free_port()}"\n'


def health(live):
    status, text, _ = live.request("/health")
    return status, json.loads(text)


def test_a_program_in_control_is_ok_and_its_faults_are_listed(plant, browser):
    source = plant.write('TSET 1, 900 : ONTIMER 1, "PRINT Level@"\nSENDSMS "1", STR$(Level@)')
    site = plant.write(DEAD_BUS + 'points.Level = { bus = "b", input = 1 }', "site.toml")
    (state := plant.folder / "state").mkdir()
    (state / "scriptlift-state").symlink_to("missing/marker")  # So that it cannot be written.
    with Server.running(source, "--site", site, "--state", state) as live:
        until(lambda: health(live)[1]["bad_points"] and health(live)[1]["emulated_links"])
        status, found = health(live)
        families = text_string_to_metric_families(live.request("/metrics")[1])
        browser.get(f"http://{live.address}/")
        banner = WebDriverWait(browser, 20).until(
            lambda _: browser.find_element("id", "troubles").text
        )
    assert (status, found["status"], found["bad_points"]) == (200, "ok", 1)
    assert (found["bad_inputs"], found["emulated_links"]) == (["Level"], ["sms"])
    (fault,) = found["faults"]
    assert "cannot keep the retained values" in fault
    assert banner.splitlines() == [
        "Faults",
        fault,
        "Bad links",
        "modbus:b:1: connection refused",
        "Bad points",
        "Level",
        "Links that are only emulated",
        "sms",
    ]
    counts = {
        "faults": 1,
        "bad_inputs": 1,
        "bad_links": 1,
        "emulated_links": 1,
        "awaited_inputs": 0,
    }
    gauges = {sample.name: sample.value for family in families for sample in family.samples}
    assert found["counts"] == counts == {kind: gauges[f"scriptlift_{kind}"] for kind in counts}


@pytest.mark.parametrize(
    ("script", "text", "point", "write"),
    [
        ("a.bas", "PRINT Level@", "Level", "/rcgi.bin/ExeScriptForm?Command=PRINT+1"),
        ("a.sb", "PRINT GETREG(1, 199, 0)", "199:1", None),
        ("a.dsi", "int32 Level\nthread main(const) endthread", "Level", "/dscript.cgi?Level=1"),
    ],
    ids=["ewon", "dxm", "dscript"],
)
def test_a_script_that_awaits_its_inputs_is_waiting(plant, script, text, point, write):
    site = f'format = 2\nweb.writes = true\n{DEAD_BUS}points."{point}" = {{ bus = "b", input = 1 }}'
    with Server.running(plant.write(text, script), "--site", plant.write(site, "s.toml")) as live:
        until(lambda: health(live)[1]["awaited_inputs"])
        status, found = health(live)
        assert (status, found["status"], found["awaited_inputs"]) == (503, "waiting", [point])
        assert live.status("/metrics") == live.status("/live/state") == 200
        assert not write or live.status(write) == 503


@pytest.mark.parametrize("has_token", [False, True])
def test_another_machine_gets_names_only_with_the_token(has_token):
    async def call(work):
        return work()

    async def send(message):
        sent.append(message)

    ewon, sent = Ewon(), []
    ewon.kernel.health.report("disk", "/var/lib/well: the disk is full")
    ewon.kernel.health.emulated_links["ftp:files.example.com"] = None
    monitor = Monitor(ewon, "", may_write=False)
    application = live_interface(monitor, SimpleNamespace(call=call), "key", None, "")
    headers = [(b"authorization", b"Bearer key")] * has_token
    request = {"type": "http", "method": "GET", "path": "/health", "headers": headers}
    asyncio.run(application(request | {"server": ("192.0.2.1", 80)}, None, send))
    text = sent[1]["body"].decode()
    assert (sent[0]["status"], json.loads(text)["counts"]["faults"]) == (200, 1)
    assert ("/var/lib" in text, "example.com" in text) == (has_token, has_token)
