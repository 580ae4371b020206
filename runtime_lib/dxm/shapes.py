"""The keys that only the scenario of a DXM has."""

from runtime_lib.kernel.scenario_shapes import OwnShapes
from runtime_lib.kernel.shapes import (
    DURATION,
    TEXT,
    Named,
    Table,
)

DEVICE = Table({
    "uptime": DURATION.means("DXM: how long it has been on at the start."),
    "timers": Named(DURATION).means('DXM: the registers that count, by "100ms" or "1s".'),
    "api": Named(TEXT).means("DXM: what API(n) gives, by n."),
})  # fmt: skip
SHAPES = OwnShapes({"device": DEVICE}, {})
