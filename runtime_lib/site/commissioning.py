"""Read each of a site's points once, and say what came of it. Nothing is written."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from runtime_lib.controller.hookup import Hookup
from runtime_lib.controller.link_survey import LinkSurvey, Need
from runtime_lib.io.bus.links import Link, Location
from runtime_lib.io.bus.master import RETRY_PAUSE
from runtime_lib.io.bus.requests import UNANSWERED, Failure, Flawed, Request, Result
from runtime_lib.io.bus.wires import Wire
from runtime_lib.io.real.buses import Buses
from runtime_lib.io.real.worker_pool import WorkerPool
from runtime_lib.kernel.clock import RealClock
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import Quality
from runtime_lib.site import coverage, emulated
from runtime_lib.site.field_points import FieldPoints
from runtime_lib.site.file import Site

NOT_READ = "not read"
_MOST_TRIES, _SILENCES_FOR_DEATH, _CLOSING_SECONDS = 10, 4, 5


@dataclass(frozen=True)
class PointReading:
    name: str
    bus: str = ""
    address: str = ""
    raw: float | None = None
    value: float | None = None
    quality: str = Quality.BAD
    """Or NOT_READ, where that is as the site file wants it."""
    cause: str = ""

    @property
    def is_fault(self) -> bool:
        return self.quality not in (Quality.GOOD, NOT_READ)


def read_points(site: Site, hookup: Hookup, survey: LinkSurvey) -> list[PointReading]:
    """Raises InputError. A point that needs a device and is tied to none gets a line too."""
    needs = list(dict.fromkeys(hookup.needs(survey)))
    coverage.require_libraries(site, needs, only_buses=True)
    pool = WorkerPool(Kernel(RealClock()), is_shadow=True)
    buses = Buses(site.buses, site.plcs, site.hosts, pool)
    wires = FieldPoints(site, hookup, buses, None).all_wires()
    addressed, known = hookup.addressed_points(survey), {wire.name for wire in wires}
    unwired = (hookup.wire_for(name, buses, writes=False) for name in chain(*addressed))
    wires += {wire.name: wire for wire in unwired if wire and wire.name not in known}.values()
    try:
        outcomes = _Reader().read(wires)
    finally:
        pool.begin()
        for link in buses.links:
            link.close()
        pool.finish(_CLOSING_SECONDS)
        pool.close()
    readings = [_reading(wire, outcomes.get((wire.link, wire.location))) for wire in wires]
    cause = "only a run talks to the devices on this serial port"
    ports = (str(need) for need in needs if need.kind == "serial")
    readings += [PointReading(f"all on {port}", quality=NOT_READ, cause=cause) for port in ports]
    return [*readings, *_unwired(needs, site, {wire.name.lower() for wire in wires})]


class _Reader:
    """It asks in batches as a run does, and halves one that fails."""

    def __init__(self) -> None:
        self._outcomes: dict[tuple[Link, Location], object] = {}
        self._silences: Counter[tuple[Link, Hashable]] = Counter()
        self._last: dict[tuple[Link, Hashable], Result] = {}

    def read(self, wires: Iterable[Wire]) -> dict[tuple[Link, Location], object]:
        """Give each location's raw value, or a `Flawed`."""
        locations: dict[Link, dict[Location, None]] = defaultdict(dict)
        for wire in (wire for wire in wires if wire.period):
            locations[wire.link][wire.location] = None
        for link, own in locations.items():
            for batch in link.batches(own):
                self._read(link, batch)
        return self._outcomes

    def _read(self, link: Link, batch: Sequence[Location]) -> None:
        result = self._perform(link, link.reading(batch))
        if result.failure in (Failure.REFUSED, Failure.SILENT) and len(batch) > 1:
            self._read(link, batch[: len(batch) // 2])
            self._read(link, batch[len(batch) // 2 :])
        else:
            found = [Flawed(result.cause)] * len(batch) if result.failure else result.data
            self._outcomes.update(zip(((link, one) for one in batch), found, strict=True))

    def _perform(self, link: Link, request: Request) -> Result:
        """A device that is dead is not waited for again and again."""
        device = link, request.device
        if self._silences[device] >= _SILENCES_FOR_DEATH:
            return self._last[device]
        silences = 0
        for _ in range(_MOST_TRIES):
            result = self._last[device] = request.perform()
            silences += result.failure in UNANSWERED
            if result.failure in (None, Failure.REFUSED) or silences >= link.master.most_tries:
                break
            time.sleep(RETRY_PAUSE)
        is_unreachable = result.failure is Failure.UNREACHABLE
        if result.failure in UNANSWERED:
            self._silences[device] += _SILENCES_FOR_DEATH if is_unreachable else 1
        else:
            self._silences[device] = 0
        return result


def _reading(wire: Wire, outcome: object) -> PointReading:
    name, bus, location = wire.name, wire.link.master.name, wire.location
    if not wire.period:
        return PointReading(name, bus, str(location), quality=NOT_READ, cause="it is write-only")
    quality, cause = Quality.GOOD, ""
    if isinstance(outcome, Flawed):
        if outcome.raw is None:
            return PointReading(name, bus, str(location), cause=outcome.cause)
        quality, (cause, outcome) = Quality.UNCERTAIN, outcome
    raw, value = location.number(outcome), location.decode(outcome)
    if not math.isfinite(value):
        return PointReading(name, bus, str(location), raw, cause="that is not a valid reading")
    return PointReading(name, bus, str(location), raw, value, quality, cause)


def _unwired(needs: Iterable[Need], site: Site, wired: set[str]) -> Iterator[PointReading]:
    for need in (need for need in needs if not coverage.is_real(need, site, wired)):
        is_meant = emulated.is_named(need, site)
        if need.kind == "point" and need.io_server:
            name, cause = need.name, f"it is not wired to a device: {need.use}"
        elif need.kind == "host" and need.use in coverage.BUS_KINDS:
            name, cause = f"all on {need.name}", "[hosts] does not list this address"
        elif need.kind == "unit" and need.name != "*":
            name, cause = f"all on unit {need.name}", "no bus has this unit among its units"
        else:
            continue
        if is_meant:
            yield PointReading(name, quality=NOT_READ, cause="it is emulated")
        else:
            yield PointReading(name, cause=cause)
