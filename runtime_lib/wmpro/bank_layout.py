"""The parameter bank's numbers: which setting each one stands for."""

import re

from runtime_lib.wmpro import settings

_LAYOUT = {
    "CHANNEL": "501 name 502 unit 503 scale 504 offset 505 source 506 terminal 507 value "
    "508 decimals 509 math 510 par1 511 par2 512 par3 513 flags",
    "PARAMETER": "900 name 901 unit 902 value 903 decimals 904 flags",
    "ALARM": "1100 name 1101 message 1102 reset 1103 channel 1104 condition 1105 limit1 "
    "1106 limit2 1107 hysteresis 1108 filter_on 1109 filter_off 1111 email 1112 action_channel "
    "1116 flags",
    "DATABASE": "1200 name 1204 channels 1205 interval 1206 offset 1209 flags 1212 post_periodal",
    "CURVE": "1300 name 1301 count 1302 x_label 1303 y_label 1305 xs 1306 ys 1307 flags "
    "1310 decimals 1311 least_x 1312 most_x 1313 least_y 1314 most_y",
    "CALENDAR": "1700 name 1701 kind 1703 period 1704 starts 1705 durations 1706 date_starts "
    "1707 date_stops 1708 week_starts 1709 week_stops 1710 day_masks 1714 flags 1717 active",
    "DATABASE_MAIL": "1900 name 1901 kind 1902 database 1903 interval 1905 offset 1906 alarm "
    "1907 most_rows 1909 items 1912 flags",
    "DEV": "2000 name 2001 type_id 2003 failure_limit 2004 codes 2005 parameters 2090 flags",
    "CONNECTION": "2100 channel 2101 device 2102 variable 2103 type_id 2104 defaults_on_error "
    "2105 default 2108 action_channel 2190 flags",
    "DEVICE_MAIL": "2200 name 2201 type_id 2204 interval 2205 start 2290 flags",
    "SHARE_TYPE": "2300 name 2301 keys 2390 flags",
}
DEFAULTS: dict[str, settings.Entry] = {
    "CHANNEL": settings.ChannelSettings(0), "PARAMETER": settings.Parameter(0),
    "ALARM": settings.AlarmSettings(0), "DATABASE": settings.Database(0),
    "CURVE": settings.Curve(0), "CALENDAR": settings.CalendarSettings(0),
    "DEV": settings.DeviceSettings(0), "CONNECTION": settings.Connection(0),
    "DATABASE_MAIL": settings.DatabaseMail(0), "DEVICE_MAIL": settings.DeviceMail(0),
    "SHARE_TYPE": settings.ShareType(0),
}  # fmt: skip
FIELDS = {
    int(number): (kind, name)
    for kind, layout in _LAYOUT.items()
    for number, name in re.findall(r"(\d+) (\w+)", layout)
}
"""For each number, the kind of object that x picks, and the name of its setting."""
NUMBERS = {field: number for number, field in FIELDS.items()}

# Each flag word is followed by the same flags as an array, and then by the object's own number.
FLAG_WORDS = {number: kind for number, (kind, name) in FIELDS.items() if name == "flags"}
FLAG_ARRAYS = {number + 1: kind for number, kind in FLAG_WORDS.items()}
OWN_NUMBERS = {number + 2: kind for number, kind in FLAG_WORDS.items()}

RECIPIENTS, CHANNEL_VALUE, ALARM_FLAGS, CATALOGUE = 236, 507, 1116, 1712
OF_MODULE = {
    21: "name", 24: "address", 200: "mac_address", RECIPIENTS: "alarm_recipients",
    CATALOGUE: "holidays", 1910: "database_recipients", 2208: "device_recipients",
    2320: "shares", 2321: "share_keys", 2322: "share_channels",
}  # fmt: skip
"""The settings that belong to no object. Either x or z picks an element of a list."""
KNOWN = {*FIELDS, *FLAG_ARRAYS, *OF_MODULE}
MAILS = ("DATABASE_MAIL", "DEVICE_MAIL")

ADDRESS = re.compile(r"p(\d{1,5})x(\d{1,5})y(\d{1,5})z(\d{1,5})", re.ASCII)
Address = tuple[int, int, int]
"""The parameter's number, x and z. No parameter that is emulated has a y."""


def parse_address(text: str) -> Address:
    if not (found := ADDRESS.fullmatch(text)):
        raise ValueError("expected a parameter such as p503x1y0z0")
    return int(found[1]), int(found[2]), int(found[4])


def kind_of(number: int) -> str:
    """The kind of object that a parameter belongs to. It is empty for any other parameter."""
    return FIELDS[number][0] if number in FIELDS else FLAG_ARRAYS.get(number, "")


def sets_flags(number: int) -> bool:
    return number in FLAG_WORDS or number in FLAG_ARRAYS


def flag_array(flags: int) -> list[int]:
    return [flags >> bit & 1 for bit in range(16)]
