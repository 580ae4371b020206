"""WMShare: WMPros exchange values through a text file, share.txt, that each serves over HTTP."""

import math
import re
from functools import partial

from runtime_lib.byte_text import to_text
from runtime_lib.io.links import Links
from runtime_lib.io.messages import HttpPoll, Outcome
from runtime_lib.kernel.clock import SECOND
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Quality
from runtime_lib.numbers import f32
from runtime_lib.wmpro.devices import Device, interval
from runtime_lib.wmpro.devicetypes import Public
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import DeviceSettings, with_decimals

FILE_NAME = "share.txt"
_USUAL_SECONDS = 60
# The unit follows the number at once. Grouped digits, as in 1,234.5 or 1 234, are refused.
_VALUE = re.compile(r"\s*([-+]?\d{1,38}(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(?![\d.,]| \d{3})", re.ASCII)


def exported(plant: Plant, own_address: str) -> str | None:
    """Return our share.txt, or None if nothing is shared.

    A value that is not good is left out, so that an importer gets an error and not an old value.
    """
    module = plant.module
    pairs = zip(module.share_keys, module.share_channels, strict=True)
    shared = [(key, plant.channels[number]) for key, number in pairs if key and number]
    if not (module.shares and shared):
        return None
    lines = ["SERIALNR=", f"IPADDRESS={own_address}", f"MODNAME={module.name}"]
    lines += [f"MODTEXT={module.address}", "EXTLINK="]
    for key, channel in shared:
        if channel.point.quality is Quality.GOOD and math.isfinite(channel.shown):
            gap = " " if channel.unit[:1] in tuple("0123456789.,eE") else ""
            lines.append(
                f"{key}={with_decimals(channel.shown, channel.decimals)}{gap}{channel.unit}"
            )
    return "".join(" ".join(line.splitlines()) + "\r\n" for line in (*lines, "EOF"))


def values_in(text: str, keys: list[str]) -> list[float]:
    """Read the values of these keys. Raises ValueError unless the file is whole and has all."""
    lines = [line.strip() for line in re.split("[\r\n]", text.removeprefix("\xef\xbb\xbf"))]
    if "EOF" not in lines:
        raise ValueError("it does not end with EOF")
    pairs = (line.partition("=") for line in lines[: lines.index("EOF")])
    given, values = {key.strip(): value for key, _, value in pairs}, []
    for key in keys:
        if key not in given:
            raise ValueError(f"it lacks the key {key}")
        found = _VALUE.match(given[key])
        if not (found and math.isfinite(value := f32(float(found[1].replace(",", "."))))):
            raise ValueError(f"the value of {key} is not a number")
        values.append(value)
    return values


def host_of(settings: DeviceSettings) -> str:
    """The host that a WMShare device reads from. It is empty if none is known (A421)."""
    octets = settings.parameters[:4]
    is_address = octets[0] and all(octet in range(256) for octet in octets)
    return settings.host or (".".join(str(int(octet)) for octet in octets) if is_address else "")


class Importer:
    """Fetches each WMShare device's file when it is due, with one request at a time for each."""

    def __init__(self, kernel: Kernel, links: Links) -> None:
        self._kernel, self._links = kernel, links
        self.due: dict[Device, float] = {}
        """In seconds of the clock. It is infinite while a request is on its way."""

    def tick(self, devices: list[Device]) -> None:
        now = self._kernel.clock.now() // SECOND
        for device in (device for device in devices if device.definition.bus == "WMSHARE"):
            if (host := host_of(device.settings)) and self.due.get(device, 0) <= now:
                self.due[device] = math.inf
                request = HttpPoll("GET", f"http://{host}/{FILE_NAME}")
                self._links.courier.send(request, partial(self._take, device, request, now))

    def stop(self) -> None:
        self.due.clear()

    def _take(self, device: Device, request: HttpPoll, asked_at: int, outcome: Outcome) -> None:
        if device not in self.due:
            return
        settings, is_refused = device.settings, request.refusal(outcome)
        coded = interval(settings.codes[0]) if settings.codes[0] else _USUAL_SECONDS
        self.due[device] = asked_at + (settings.poll_seconds or coded)
        is_emulated = outcome.is_emulated or not self._links.is_on_site
        if is_emulated and not (is_refused or outcome.data):
            return  # The scenario has no reply, and may set the values itself.
        counter = "Timeouts" if not outcome.reached else "FormatErrors"
        if not is_refused:
            variables = device.of_kind(Public)
            try:
                values = values_in(to_text(outcome.data), [one.title for one in variables])
            except ValueError as error:
                self._kernel.warn(f"DEV[{settings.number}] cannot use {request.url}: {error}")
            else:
                counter = "Answers"
                for variable, value in zip(variables, values, strict=True):
                    setattr(device.values, variable.attribute, value)
        if counter != "Answers":
            self._kernel.trace.record("bus-error", device=settings.number, cause=counter)
        device.note_outcome(counter)
