"""The keys that only the scenario of a dScript board has."""

from runtime_lib.kernel.scenario_shapes import OwnShapes
from runtime_lib.kernel.shapes import (
    DURATION,
    FLAG,
    TEXT,
    Named,
    Table,
)

DEVICE = Table({
    "boot_time": DURATION.means("dScript: the time until the network is ready. Default: 8s."),
    "clock_sync": DURATION.means("dScript: the time until the UTC port is set. Default: 15s."),
    "mac": TEXT.means("dScript: the board's MAC address."),
    "usb": FLAG.means("dScript: whether the USB cable is plugged in."),
    "aliases": Named(TEXT).means("dScript: other names by which a client knows variables."),
})  # fmt: skip
SHAPES = OwnShapes({"device": DEVICE}, {})
