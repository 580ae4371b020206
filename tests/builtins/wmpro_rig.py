"""A WMPro with a group of devices and with an empty one, and its edge values."""

import math
import sys

from runtime_lib.numbers import INT_MAX, INT_MIN
from runtime_lib.wmpro import Frame, Place, alarm, calendar, channel
from runtime_lib.wmpro.bank_layout import KNOWN
from runtime_lib.wmpro.commands import CHANNEL_FIELDS
from runtime_lib.wmpro.frames import Codec, Mismatch
from runtime_lib.wmpro.maths import BIG
from scriptlift.emulation import Emulation
from tests.builtins.rig import Rig
from transpile.dialects.wmpro import builtins

SCRIPT = """
DEVICETYPE Meter NAMED "Meter" TYPEID 3001 IS
PARAMETER Id : "Address";
PUBLIC Power : "Power";
BAUDRATE 9600;
CHECKSUM MODBUS SWAPPED;
TELEGRAM Ask NAMED "Ask" IS
  QUESTION DATA[0] := BYTE(Id);
  ANSWER SIZE 3 DATA[0] -> BYTE(Power := DATA;);
  TIMEOUT 300
END;
END;
DEVICE DEV[1] := "First" TYPEID 3001 ACTIONS Ask(5); INIT Id := 11; END;
GROUP Meters OF MAX 4 DEVICE TYPEID 3001 SELECT %s ALL
  ITERATOR Renumber BEGIN Id := Index; END;
END;
ROUTINE Tally
ALIAS Total = CHANNEL[60];
BEGIN Total <- Meters.Power.MEAN; END;
"""
LARGEST = 3.4028234663852886e38
NUMBERS = [
    1, 0, -1, 2, 200, 201, 255, 65536, INT_MAX, INT_MIN, 0.5, -0.0, -2.5, 2**-149, BIG, -BIG,
    LARGEST, -LARGEST, math.inf, -math.inf, math.nan,
]  # fmt: skip
TEXTS = ["Flow", "", " ", "a\0b", "\xff\u0416", "%s", "x" * 3000]
# Lowering passes only these.
ONLY = {
    "part": list(builtins.CLOCK_PARTS.values()),
    "field": list(CHANNEL_FIELDS),
    "telegram": ["Ask"],
    "index": [0, 1, 254],
    "codec": list(Codec),
    "channel": [channel(1), channel(200)],
    "alarm": [alarm(1), alarm(50)],
    "calendar": [calendar(1)],
    "place": [Place(index=1, count=1, status=0, dev_index=1)],
    "values": [[1.0, 2.0, 4.0], [], [0.0], NUMBERS, [LARGEST, -LARGEST] * 9, [math.inf] * 2],
    "text": TEXTS,
}


class WmproRig(Rig):
    package = "transpile.dialects.wmpro"
    situations = ("ready", "offline")

    def __init__(self, situation, folder, monkeypatch):
        (folder / "plant.gps").write_text(SCRIPT % ("ONLINE" * (situation == "offline")))
        self._emulation = Emulation(folder / "plant.gps")
        self.controller = self._emulation.controller
        self._emulation.advance(2)

    def close(self):
        self._emulation.close()

    def values_for(self, row, parameter):
        module = sys.modules[type(self.controller.program).__module__]
        made = {
            "frame": [Frame(b"\1\0\0\0"), Frame(), Frame(b"\xff" * 8, is_high_first=True)],
            "curve": [self.controller.plant.curves[1]],
            "group": [module.Meters],
            "variable": [module.Meter.power],
            "iterator": [module.Meters.renumber],
            "routine": [module.Tally],
        }
        if row is builtins.COMMANDS["LOGENTRY"]:
            return [1]
        if row is builtins.COMMANDS["PUTPAR"]:
            made |= {"number": [*KNOWN, *NUMBERS], "y": [0, 1], "z": [0, *NUMBERS]}
            made |= {"value": NUMBERS + TEXTS}
        return (ONLY | made).get(parameter.name, NUMBERS)

    def is_script_error(self, error):
        return isinstance(error, Mismatch)
