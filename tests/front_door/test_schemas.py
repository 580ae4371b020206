"""The published schemas are current, and agree with the readers, by the jsonschema library."""

import json
import re
import tomllib

import pytest
from jsonschema import Draft7Validator

from runtime_lib.dscript import Board
from runtime_lib.dxm import Dxm
from runtime_lib.ewon import Ewon
from runtime_lib.input_files import InputError
from runtime_lib.kernel.scenario_shapes import scenario_shape, step_shape
from runtime_lib.site.file import Site
from runtime_lib.wmpro import Wmpro
from scriptlift.schemas import schema_text
from tests.bench import ROOT


def faults(kind, text):
    content = json.loads(json.dumps(tomllib.loads(text), default=str))
    validator = Draft7Validator(json.loads(schema_text(kind)))
    return [error.message for error in validator.iter_errors(content)]


@pytest.mark.parametrize("kind", ["site", "scenario"])
def test_the_published_file_is_current_and_is_a_schema(kind):
    assert (ROOT / f"docs/{kind}.schema.json").read_text() == schema_text(kind)
    Draft7Validator.check_schema(json.loads(schema_text(kind)))


def test_every_example_in_the_project_is_valid():
    files = [*ROOT.glob("examples/*/*.toml"), *ROOT.glob("tests/releases/**/*.toml")]
    assert len(files) > 20
    for file in files:
        assert faults("site" if "site" in file.name else "scenario", file.read_text("utf-8")) == []
    for page, kind in (("site", "site"), ("plcs", "site"), ("scenarios", "scenario")):
        blocks = re.findall(r"(?s)```toml\n(.*?)```", (ROOT / f"docs/{page}.md").read_text("utf-8"))
        assert blocks and [fault for block in blocks for fault in faults(kind, block)] == []


@pytest.mark.parametrize(
    "text",
    [
        "fromat = 2",
        'modbus.a = { tcp = "h", retries = 11 }',
        'modbus.a = { tcp = "h", timeout = "1 week" }',
        'modbus.a.tcp = "h"\npoints.P = { bus = "a", holding = 1, type = "real" }',
        'mail = { server = "h" }',
        'mail = { server = "h", from = "a@b", password = "open" }',
        "s7.a = { host = 1 }",
        'listen.tcp = { address = "1502", read_only = true }',
    ],
)
def test_the_reader_and_the_schema_refuse_the_same_site(bench, text):
    assert faults("site", text)
    with pytest.raises(InputError):
        Site(bench.write(text, "site.toml"))


@pytest.mark.parametrize(
    "text",
    [
        'duration = "soon"',
        "at = [{ set = { A = 1 } }]",
        'at = [{ time = 1, quality = { A = "fine" } }]',
        'at = [{ time = 1, expect_trace = { kind = "email" } }]',
        'reply = [{ link = "mail", satus = 500 }]',
        "device.history_limit = 0",
    ],
)
def test_the_reader_and_the_schema_refuse_the_same_scenario(bench, text):
    assert faults("scenario", text)
    with pytest.raises(InputError):
        bench.run("A@ = 1", text)


@pytest.mark.parametrize("kind", [Ewon, Dxm, Board, Wmpro])
def test_each_key_that_a_dialect_defines_has_a_reader(kind):
    controller, frame = kind(), {"format", "duration", "start", "tick", "watchdog", "at"}
    assert set(scenario_shape(kind.shapes).members) == frame | set(controller.scenario_settings())
    checks = {"time", "expect", "expect_trace"}
    assert set(step_shape(kind.shapes).members) == checks | set(controller.scenario_steps())
