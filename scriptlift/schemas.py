"""The JSON Schemas of site and scenario files, made from the shapes that check those files."""

import json

from runtime_lib.dscript import Board
from runtime_lib.dxm import Dxm
from runtime_lib.ewon import Ewon
from runtime_lib.kernel.scenario_shapes import OwnShapes, scenario_shape
from runtime_lib.kernel.shapes import Shape, Table
from runtime_lib.site.file import SETTINGS
from runtime_lib.site.shapes import SITE
from runtime_lib.wmpro import Wmpro

_DRAFT = "http://json-schema.org/draft-07/schema#"


def schema_text(kind: str) -> str:
    """`kind` is site or scenario. A file names no dialect, so the keys of all are allowed."""
    scenario = scenario_shape(_of_all_dialects())
    shared = {key: scenario.members[key] for key in SETTINGS}
    shape = scenario if kind == "scenario" else Table({**SITE, **shared})
    heading = {"$schema": _DRAFT, "title": f"scriptlift {kind} file"}
    return json.dumps(heading | shape.schema(), indent=1) + "\n"


def _of_all_dialects() -> OwnShapes:
    settings: dict[str, Shape] = {}
    steps: dict[str, Shape] = {}
    device: dict[str, Shape] = {}
    for controller in (Ewon, Dxm, Board, Wmpro):
        settings |= controller.shapes.settings
        steps |= controller.shapes.steps
        if isinstance(own := controller.shapes.settings["device"], Table):
            device |= own.members
    settings["device"] = Table(device).means("Facts about the controller itself.")
    return OwnShapes(settings, steps)
