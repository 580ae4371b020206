"""The keys that every scenario has. Each dialect adds its own, in its module `shapes`."""

from collections.abc import Mapping
from typing import NamedTuple

from runtime_lib.kernel.points import Quality
from runtime_lib.kernel.record_kinds import FIELDS
from runtime_lib.kernel.shapes import (
    DATE_TIME,
    DURATION,
    FLAG,
    INTEGER,
    TEXT,
    VALUE,
    Each,
    Named,
    Shape,
    Table,
    choice,
)

_LINK = TEXT.means("A link such as mail, com:1 or tcp:host:port. tcp alone means every TCP peer.")
_HEX = TEXT.means('The same as pairs of hexadecimal digits, such as "01 0A FF".')

REPLY = Table({
    "link": _LINK,
    "when": TEXT.means("Answer only a request that contains this text."),
    "when_hex": _HEX,
    "data": TEXT.means("The answer."),
    "hex": _HEX,
    "after": DURATION.means("The answer's delay. Default: 0.1s."),
    "status": INTEGER.means("The HTTP status. Default: 200."),
    "headers": Named(TEXT).means("The HTTP headers."),
    "error": INTEGER.means("Refuse the request with this code."),
    "times": INTEGER.means("Use this reply only so many times."),
}, ["link"])  # fmt: skip
RECEIVE = Table({"link": _LINK, "data": TEXT.means("What arrives."), "hex": _HEX}, ["link"])
MQTT = Table({
    "topic": TEXT.means("The message's topic."),
    "payload": TEXT.means("Its content."),
    "hex": _HEX,
    "retain": FLAG.means("Whether the broker keeps it for later subscribers."),
}, ["topic"])  # fmt: skip
# Which fields go with which kind is checked with the record kinds.
_RECORD = Table({
    "kind": choice(FIELDS).means("The kind of record."),
    "count": INTEGER.means("There must be exactly so many. Default: at least one."),
    **dict.fromkeys(sorted({"t", *(name for names in FIELDS.values() for name in names)}), VALUE),
}, ["kind"])  # fmt: skip

SETTINGS: dict[str, Shape] = {
    "format": INTEGER.means("The version of this file's format, which is 1."),
    "duration": DURATION.means("How long to run, unless --for is given."),
    "start": DATE_TIME.means("The controller's date and time at the start."),
    "tick": DURATION.means("How long one pass of a waiting loop takes. Default: 10ms."),
    "watchdog": DURATION.means("How long a routine may run without waiting. Default: 10s."),
    "initial": Named(VALUE).means("The values of points before the program starts."),
    "down": Each(_LINK).means("The links that are down at the start."),
    "reply": Each(REPLY).means("How the peers answer."),
}
_STEPS: dict[str, Shape] = {
    "time": DURATION.means("When this step happens, counted from the start."),
    "set": Named(VALUE).means("Values that come from the plant."),
    "quality": Named(choice(list(Quality))).means("The new quality of points."),
    "restart": FLAG.means("Cut the power and switch it on again."),
    "down": Each(_LINK).means("These links go down."),
    "up": Each(_LINK).means("These links come up again."),
    "receive": RECEIVE.means("Bytes arrive on an open stream."),
    "mqtt": MQTT.means("The broker delivers a message."),
    "expect": Named(VALUE).means("The values that points must have now."),
    "expect_trace": Each(_RECORD).means("Records that the trace must have by now."),
}


class OwnShapes(NamedTuple):
    """The keys that one dialect adds."""

    settings: Mapping[str, Shape]
    steps: Mapping[str, Shape]


def step_shape(own: OwnShapes) -> Table:
    return Table({**_STEPS, **own.steps}, ["time"])


def scenario_shape(own: OwnShapes) -> Table:
    at = Each(step_shape(own)).means("What happens, or is checked, at a given time.")
    return Table({**SETTINGS, **own.settings, "at": at})
