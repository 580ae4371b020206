"""The keys that only the scenario of a WMPro has."""

from runtime_lib.kernel.scenario_shapes import OwnShapes
from runtime_lib.kernel.shapes import (
    DURATION,
    FLAG,
    INTEGER,
    NUMBER,
    TEXT,
    VALUE,
    Each,
    Either,
    Named,
    Table,
    choice,
    whole,
)
from runtime_lib.wmpro.settings import COUNTS

_CHANNELS = Named(whole(1, COUNTS["CHANNEL"]))
_PUTPAR = Named(Each(VALUE)).means("WMPro: settings by their address, such as p503x1y0z0.")

DEVICE = Table({
    "byte_order": choice(["low-first", "high-first"]).means("WMPro: the order on its bus."),
    "history_limit": whole(1).means("How many records the history keeps."),
})  # fmt: skip
EXTERNAL_DEVICE = Table({
    "type_id": INTEGER.means("The TYPEID of its type."),
    "number": INTEGER.means("The n of DEV[n]. Default: the first that is free."),
    "name": TEXT.means("Its name."),
    "codes": Named(INTEGER).means("The interval code of each telegram."),
    "values": Named(NUMBER).means("The values of its variables."),
    "imports": _CHANNELS.means("The channel that each public variable goes to."),
    "exports": _CHANNELS.means("The channel that each parameter comes from."),
    "host": TEXT.means('WMShare: where share.txt is, as "host" or "host:port".'),
    "poll": DURATION.means("WMShare: how often it is fetched. Default: 1m."),
}, ["type_id"])  # fmt: skip
SHAPES = OwnShapes(
    {
        "device": DEVICE,
        "putpar": _PUTPAR,
        "devices": Each(EXTERNAL_DEVICE).means("WMPro: its external devices."),
    },
    {
        "putpar": _PUTPAR,
        "acknowledge": Each(TEXT).means("An operator acknowledges these alarms."),
        "override": Named(Either([NUMBER, FLAG])).means("WMPro: override channels by hand."),
    },
)
