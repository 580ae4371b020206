"""A copy of a site file for a rehearsal, in which nothing leads off this machine."""

from itertools import count
from pathlib import Path
from typing import Any, cast

import tomli_w

from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import Need
from runtime_lib.input_files import InputError, reason
from runtime_lib.io.peers import LOCAL_KINDS, REMOTE_KINDS
from runtime_lib.kernel.fields import Field
from runtime_lib.site import emulated
from runtime_lib.site.file import SETTINGS, SITE_FORMAT, Site
from runtime_lib.site.plc_entries import PLC_TABLES
from scriptlift.driver.atomic_write import write_atomically
from scriptlift.rehearsal.layout import Layout

_MARK = "# Written by scriptlift simulate, for a rehearsal."
_HEADING = f"{_MARK} Only its Modbus buses are real.\n"
_KEPT = ("watchdog", "wait_for_inputs", "shadow", "web", *SETTINGS)
_OF_A_BUS = ("timeout", "retries", "units", "port")


def write_desk_site(
    site: Site, path: Path, first_port: int, hookup: Hookup | None, needs: list[Need]
) -> Site:
    """Raises InputError. It replaces only an earlier copy."""
    given = cast(dict[str, Any], Field.load(site.path).value)
    addresses = (f"127.0.0.1:{port}" for port in count(first_port))
    buses = {
        name: {"tcp": next(addresses)} | {key: bus[key] for key in _OF_A_BUS if key in bus}
        for name, bus in given.get("modbus", {}).items()
    }
    asked = (need.name for need in needs if (need.kind, need.use) == ("host", "modbus"))
    points = {name: one for name, one in given.get("points", {}).items() if one["bus"] in buses}
    others = (
        need.io_server or emulated.name_of(need)
        for need in needs
        if need.io_server or need.kind == "other"
    )
    left = [*site.emulate, *LOCAL_KINDS, *REMOTE_KINDS, *PLC_TABLES, *others]
    desk = {
        "format": SITE_FORMAT,
        "emulate": list(
            dict.fromkeys([*left, *(name for name in site.points if name not in points)])
        ),
        **{key: given[key] for key in _KEPT if key in given},
        "modbus": buses,
        "points": points,
        "hosts": {host: next(addresses) for host in dict.fromkeys(asked) if host != "*"},
        "listen": {kind: f"127.0.0.1:{one.address[1]}" for kind, one in site.listen.items()},
    }
    layout = Layout(Site(path, content=desk), hookup, needs)
    desk["safe"] = {
        name: value
        for name, (value, _) in site.safe.items()
        if layout.find(name) or not (hookup or name in site.points)
    }
    text = _HEADING + tomli_w.dumps({key: one for key, one in desk.items() if one != {}})
    try:
        if path.exists() and not path.read_text("utf-8", errors="replace").startswith(_MARK):
            raise InputError(
                path, "this file already exists, and simulate did not write it; choose another name"
            )
        write_atomically(path, [text.encode()])
    except OSError as error:
        raise InputError(path, f"cannot write the file: {reason(error)}") from None
    return Site(path)
