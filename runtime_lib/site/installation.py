"""Open a site's links and points around one controller, and shut them down safely."""

from functools import partial
from pathlib import Path

from runtime_lib.controller.base import Controller
from runtime_lib.controller.link_survey import LinkSurvey, Need
from runtime_lib.input_files import InputError
from runtime_lib.io.bus.shadow import Shadow
from runtime_lib.io.links import Links
from runtime_lib.io.modbus.published import FindCell
from runtime_lib.io.real.buses import Buses
from runtime_lib.io.real.courier import RealCourier
from runtime_lib.io.real.endpoints import Endpoint
from runtime_lib.io.real.mqtt import RealMqtt
from runtime_lib.io.real.serial_ports import SerialPort
from runtime_lib.io.real.sockets import Client, TcpServer, UdpServer
from runtime_lib.io.real.streams import RealStreams
from runtime_lib.io.real.worker_pool import WorkerPool
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.trace import Record
from runtime_lib.site import coverage, emulated, startup
from runtime_lib.site.field_points import FieldPoints
from runtime_lib.site.file import Site
from runtime_lib.site.heartbeat import Watchdog
from runtime_lib.site.publishing import Publisher
from runtime_lib.site.shadow_report import ShadowReport

_LAST_WORDS_SECONDS = 5


class Installation:
    """A site's real links and points. Nothing is opened until the controller is ready to start."""

    def __init__(
        self, site: Site, kernel: Kernel, *, is_shadow: bool, report: Path | None = None
    ) -> None:
        self._site, self._kernel = site, kernel
        self._pool = pool = WorkerPool(kernel, is_shadow=is_shadow)
        self.shadow = Shadow(kernel, site.grace, site.tolerance) if is_shadow else None
        self._report = self.shadow and ShadowReport(self.shadow, kernel, site.path, report)
        coverage.require_libraries(site, ())
        self._buses = Buses(site.buses, site.plcs, site.hosts, pool)
        self._endpoints = self._make_endpoints()
        self.links = links = Links(kernel)
        links.is_on_site = True
        links.peers.may_emulate = note = emulated.EmulatedLinks(
            site, kernel, is_shadow=is_shadow
        ).allow
        links.courier = RealCourier(
            pool, site.hosts, site.services, self._buses, links.courier, note
        )
        links.streams = RealStreams(pool, site.hosts, self._endpoints, links.streams, note)
        links.mqtt = RealMqtt(pool, site.hosts, links.mqtt, note)
        self.allows_writes, self.allows_page_writes = site.allows_writes, site.allows_page_writes
        self.failures: list[str] = []
        self.notes: list[str] = []
        self._watchdog = Watchdog(kernel, site.watchdog)
        self._publisher: Publisher | None = None
        self._field: FieldPoints | None = None
        """Once the site is live."""
        self._failed_writes = 0

    @property
    def has_work(self) -> bool:
        """Whether there is something to do even if the program has ended."""
        is_wired = bool(self._field and self._field.wiring.wires)
        return is_wired or bool(self._site.listen or self._site.buses or self._pool.unfinished)

    def install(self, controller: Controller, code: str, end: int) -> None:
        """`end` is the moment at which the run is to end."""
        self._hookup = controller.hookup()
        self._hookup.tied = {name.lower() for name in self._site.points}
        self._site.set_up(controller)
        if "modbus" in self._site.listen and not self._hookup.has_modbus_server:
            self._site.listen["modbus"].entry.fail("the script is the server here; use listen.tcp")
        controller.when_ready.append(partial(self._begin, code, end))

    def shut_down(self) -> None:
        """Write the safe values and close every link. The program must have been stopped."""
        self._watchdog.stop()
        if self._field:
            bad = [one.name for one in self._hookup.controller.points() if one.quality == "bad"]
            count, self.failures = self._field.make_safe()
            if self._failed_writes:
                self.notes.append(f"Writes that failed: {self._failed_writes}")
            if count:
                self.notes.append(f"Safe values set: {count}")
            self.notes += coverage.listing("Points of bad quality at the end", bad)
        never_read = self._kernel.health.awaited_inputs
        self.failures += coverage.listing("the script never started. Unread points", never_read)
        if self._publisher:
            self._publisher.close()
        for endpoint in self._endpoints.values():
            endpoint.close()
        for bus in self._buses.links:
            bus.close()
        self._pool.finish(_LAST_WORDS_SECONDS if self._field else 0)
        self._pool.close()
        if self.shadow:
            self.failures += self.shadow.failures()
            self.notes.append(f"Outputs compared in the shadow: {len(self.shadow.compared())}")

    def save_report(self, failures: list[str]) -> list[str]:
        """Finish a shadow run's report, and return what the summary is to say of it."""
        if not (self._report and self._field):
            return []
        fault = self._report.save(failures)
        outputs = self.shadow.outputs if self.shadow else {}
        unsettled = [name for name, output in outputs.items() if output.open and not output.is_told]
        verdict = coverage.listing("Different at the end, but within the grace period", unsettled)
        if not (failures or verdict):
            verdict = ["Every compared output agrees with the old controller"]
        return [*verdict, fault or f"The report is {self._report.page}, with a JSON copy beside it"]

    def _make_endpoints(self) -> dict[str, Endpoint]:
        site, pool, made = self._site, self._pool, dict[str, Endpoint]()
        for port, device in site.serial.items():
            made[f"com:{port}"] = SerialPort(f"com:{port}", pool, device)
        for kind, peer in site.connect.items() if not pool.is_shadow else ():
            if (kind, True) != ("udp", "udp" in site.listen):
                link = "tcp:client" if kind == "tcp" else kind
                made[link] = client = Client(link, pool, peer)
                client.make_lasting()
        for kind, listener in site.listen.items():
            if kind == "tcp":
                made["tcp:server"] = TcpServer("tcp:server", pool, listener.address)
            elif kind == "udp":
                made["udp"] = UdpServer("udp", pool, listener.address, site.connect.get("udp"))
            else:
                from runtime_lib.io.modbus.server import Server
                from runtime_lib.io.real.modbus_server import ModbusServer

                server = Server(self._cells, is_read_only=listener.is_read_only)
                made["modbus:server"] = ModbusServer(pool, listener.address, server.answer)
        return made

    def _cells(self) -> FindCell:
        return self._hookup.cells()

    def _begin(self, code: str, end: int) -> None:
        """The script starts when this returns."""
        site, hookup = self._site, self._hookup
        needs = list(dict.fromkeys(hookup.needs(survey := LinkSurvey(code))))
        coverage.require_libraries(site, needs)
        field = FieldPoints(site, hookup, self._buses, self.shadow)
        emulated.refuse_unnamed(needs, site, {name.lower() for name in field.wanted()})
        for doubt in coverage.safe_values_on_inputs(site, hookup, survey):
            self._kernel.warn(doubt)
        listening = self._listen()
        if self._report:
            self._report.begin()
        self._kernel.trace.listeners.append(self._count_failed_write)
        field.connect()
        if site.publish and not self.shadow:
            self._publisher = Publisher(self._pool, site.publish)
        self._field = field
        self._pool.begin()
        for line in (*self._summary(needs, sorted(field.wiring.wires)), *listening):
            self._kernel.announce(line)
        startup.await_first_poll(self._kernel, field.wiring)
        self._watchdog.start()
        if site.waits_for_inputs:
            with hookup.polling_own_inputs() as unread:
                startup.await_inputs(self._kernel, field.wiring, unread, end)
        release = self._kernel.scheduler.after(
            startup.FIRST_TURN_SECONDS, field.wiring.release_outputs
        )
        release.is_background = True

    def _count_failed_write(self, record: Record) -> None:
        self._failed_writes += record["kind"] == "write-failed"

    def _listen(self) -> list[str]:
        told = []
        for kind, listener in self._site.listen.items():
            server = self._endpoints["udp" if kind == "udp" else f"{kind}:server"]
            assert isinstance(server, TcpServer | UdpServer)
            try:
                told.append(f"Listening for {kind} on {server.listen()}")
            except InputError as error:
                listener.entry.fail(str(error))
        return told

    def _summary(self, needs: list[Need], points: list[str]) -> list[str]:
        wired = {name.lower() for name in points}
        real = [
            need
            for need in needs
            if need.kind != "point" and coverage.is_real(need, self._site, ())
        ]
        left = [need for need in needs if not coverage.is_real(need, self._site, wired)]
        links = (emulated.name_of(need) for need in left if need.kind != "point")
        self._kernel.health.emulated_links |= dict.fromkeys(links)
        lines = (
            ["Shadow run: devices are only read. No output is written and no message is sent"]
            if self.shadow
            else []
        )
        if self.shadow and (
            self._site.serial or any(settings.device for settings in self._site.buses.values())
        ):
            lines.append("Shadow: Modbus reads on a serial line collide with any other master's")
        buses = [f"modbus:{name}" for name in self._site.buses]
        buses += (f"{plc.kind}:{name}" for name, plc in self._site.plcs.items())
        return [
            *lines,
            *coverage.listing("Real links", [*real, *buses]),
            *coverage.listing("Real points", points),
            *coverage.listing("Emulated links", (need for need in left if need.kind != "point")),
            *coverage.listing("Emulated points", (need for need in left if need.kind == "point")),
        ]
