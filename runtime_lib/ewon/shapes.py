"""The keys that only the scenario of an eWON has."""

from runtime_lib.kernel.scenario_shapes import OwnShapes
from runtime_lib.kernel.shapes import (
    TEXT,
    VALUE,
    Each,
    Named,
    Table,
    whole,
)

DEVICE = Table({
    "serial_number": TEXT.means("eWON: its serial number."),
    "real_format": TEXT.means('eWON: how it prints a real, such as "%.2f".'),
    "history_limit": whole(1).means("How many records the history keeps."),
    "sys": Named(VALUE).means("eWON: fields of GETSYS SYS."),
    "com": Named(VALUE).means("eWON: fields of GETSYS COM."),
    "inf": Named(VALUE).means("eWON: fields of GETSYS INF."),
})  # fmt: skip
SMS = Table({"from": TEXT.means("The sender."), "text": TEXT.means("The text.")}, ["from", "text"])
SHAPES = OwnShapes(
    {
        "device": DEVICE,
        "files": Named(TEXT).means("eWON: files by their path, with their content."),
    },
    {
        "sms": SMS.means("eWON: an SMS arrives."),
        "acknowledge": Each(TEXT).means("An operator acknowledges these alarms."),
        "web": Named(VALUE).means("eWON: the fields of a web form."),
        "page": TEXT.means("eWON: a browser requests this page."),
        "command": TEXT.means("eWON: a form sends this BASIC command."),
    },
)
