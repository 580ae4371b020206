"""The script language of Abelko's WMPro."""

import re

from transpile.dialects import Dialect

_TELLTALE = re.compile(
    r"^\s*(USER[ _]+SCRIPT\s+\d|ROUTINE\s+\w+\s+(%.*\s+)*(ALIAS|VAR|BEGIN|INPUTS?|OUTPUTS?)\b"
    r"|(DEVICETYPE|WMSHAREDEVICE)\s+\w+\s+NAMED\b|GROUP\s+\w+\s+OF\s+MAX\b)",
    re.MULTILINE,
)

DIALECT = Dialect(
    name="wmpro",
    strings_are_bytes=False,
    extensions=(".gps", ".gpss"),
    recognises=lambda text: bool(_TELLTALE.search(text)),
)
