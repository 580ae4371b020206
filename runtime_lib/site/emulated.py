"""What stays emulated on a site. From format 2 on, that is only what `emulate` names."""

import json
from collections.abc import Collection, Iterable

from runtime_lib.controller.link_survey import Need
from runtime_lib.input_files import InputError
from runtime_lib.io.peers import UPLINKS, covers
from runtime_lib.kernel.core import Kernel
from runtime_lib.site import coverage
from runtime_lib.site.file import Site

_STATES = (*UPLINKS, "service:ntp")
"""A controller asks whether these are up, which sends nothing."""
_MOST_SHOWN, _MOST_REMEMBERED = 12, 1000


def name_of(need: Need) -> str:
    """Spell a link as `emulate` does. A link whose address is computed has just its kind."""
    if need.kind == "host":
        name = f"{'http' if need.use == 'https' else need.use}:{need.name}"
    else:
        name = "udp" if (need.kind, need.name) == ("connect", "udp") else str(need)
    return name.removesuffix(":*")


def refuse_unnamed(needs: Iterable[Need], site: Site, wired: Collection[str]) -> None:
    """Raises InputError, which lists what the program uses and the site does not provide."""
    unnamed = [need for need in needs if not _is_provided(need, site, wired)]
    if not unnamed:
        return
    links = list(dict.fromkeys(name_of(need) for need in unnamed if need.kind != "point"))
    tags = [need for need in unnamed if need.kind == "point"]
    lines = [
        "the program uses links or tags that are neither set up in this file nor named in emulate"
    ]
    if links:
        lines.append(f"  Links: {', '.join(links)}")
    names = [tag.name for tag in tags]
    for server in dict.fromkeys(tag.io_server for tag in tags):
        own = ", ".join(tag.name for tag in tags if tag.io_server == server)
        lines.append(f"  Tags of the IO server {server}: {own}")
    if len(names) > _MOST_SHOWN:
        names = list(dict.fromkeys(tag.io_server for tag in tags))
    line = json.dumps([*site.emulate, *links, *names], ensure_ascii=False)
    lines.append(
        "Set each of them up. To leave them emulated, write at the top of the file: emulate = "
        f"{line}"
    )
    raise InputError(site.path, "\n".join(lines))


def is_named(need: Need, site: Site) -> bool:
    """Whether `emulate` names the link, the tag or its IO server."""
    named = {name.lower() for name in site.emulate}
    if need.io_server and need.io_server.lower() in named:
        return True
    return need.name.lower() in named if need.kind == "point" else _names_link(name_of(need), site)


def _is_provided(need: Need, site: Site, wired: Collection[str]) -> bool:
    if site.format < 2 or coverage.is_real(need, site, wired) or is_named(need, site):
        return True
    if need.kind == "point":
        return not need.io_server
    if need.name.endswith("*"):  # Which one it is shows only when the program runs.
        has_real = need.kind == "unit" and any(bus.units for bus in site.buses.values())
        return has_real or any(covers(name_of(need).lower(), name) for name in site.emulate)
    return False


def _names_link(link: str, site: Site) -> bool:
    return any(covers(name.lower(), link) for name in site.emulate)


class EmulatedLinks:
    """Decides, as the program runs, whether a link that is not real may pretend to be."""

    def __init__(self, site: Site, kernel: Kernel, *, is_shadow: bool) -> None:
        self._site, self._kernel, self._is_shadow = site, kernel, is_shadow
        self._verdicts: dict[str, bool] = {}

    def allow(self, link: str) -> bool:
        """The first use of each is a warning. One that is not allowed acts as if it were down."""
        link = link.lower().partition("/")[0]
        if link.startswith("bus:modbus:"):  # IOSEND's address is a unit, or a unit and a host.
            link = f"modbus:{link.removeprefix('bus:modbus:').rpartition(',')[2].strip()}"
        if link not in self._verdicts:
            if len(self._verdicts) >= _MOST_REMEMBERED:
                self._verdicts.clear()
            self._verdicts[link] = self._judge(link)
        return self._verdicts[link]

    def _judge(self, link: str) -> bool:
        site, (kind, _, rest) = self._site, link.partition(":")
        is_unit = kind == "modbus" and rest.isdecimal()
        if link in _STATES or (is_unit and coverage.is_real(Need("unit", rest), site, ())):
            return True
        if self._is_shadow:
            why = "this is a shadow run"
        elif _names_link(link, site):
            why = "the site file says so"
        elif site.format < 2:
            why = "the site file does not list it"
        else:
            self._kernel.health.report(
                link,
                f"{link} fails, because the site file neither sets it up nor names it in emulate",
            )
            return False
        self._kernel.health.emulated_links[link] = None
        self._kernel.warn(f"{link} is only emulated, since {why}")
        return True
