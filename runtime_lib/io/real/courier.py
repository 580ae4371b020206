"""Send each message over its real link if the site has one, and otherwise to the emulation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from runtime_lib.byte_text import to_bytes
from runtime_lib.io import messages
from runtime_lib.io.bus.requests import Failure, Result
from runtime_lib.io.messages import BusRequest, Courier, Message, Outcome, traced_fields
from runtime_lib.io.real import deliveries, mail, transfers
from runtime_lib.io.real.buses import Buses
from runtime_lib.io.real.deliveries import Services
from runtime_lib.io.real.hosts import Hosts, Refused
from runtime_lib.io.real.outbox import HELD_BACK, Outbox
from runtime_lib.io.real.worker_pool import WorkerPool, cause_of

_FTP_PORTS = {"ftp": 21, "sftp": 22}


class RealCourier:
    def __init__(
        self,
        pool: WorkerPool,
        hosts: Hosts,
        services: Services,
        buses: Buses,
        emulated: Courier,
        note_emulated: Callable[[str], object],
    ) -> None:
        self._pool, self._hosts, self._services, self._buses = pool, hosts, services, buses
        self._emulated, self._note_emulated = emulated, note_emulated
        self._outbox = Outbox(pool)

    def send(self, message: Message, done: Callable[[Outcome], object]) -> None:
        name, is_shadow = message.link.partition("/")[0], self._pool.is_shadow

        def finish(outcome: Outcome, fault: str | None = None) -> None:
            # A script that probes a host or a bus expects some silence, so that is no warning.
            is_probe = isinstance(message, BusRequest | messages.Lookup)
            refusal = message.refusal(outcome)
            settle(fault or ("" if refusal and is_probe else refusal))
            done(outcome)

        def failed(error: Exception) -> None:
            if isinstance(error, Refused):
                finish(Outcome(reached=True, error=1), " ".join(str(error).split()))
            else:
                finish(Outcome(reached=False), cause_of(error))

        is_held_back = is_shadow and not isinstance(message, messages.Lookup | messages.HttpPoll)
        work = None if is_held_back else self._work(message)
        # Either kind of request reports later, from the scheduler.
        if work or (isinstance(message, BusRequest) and self._ask_bus(message, finish)):
            settle = self._outbox.add(name, message.kind, traced_fields(message))
            if work:
                self._pool.submit(name, work, finish, failed)
        else:
            self._note_emulated(name)
            self._emulated.send(message, lambda answer: done(replace(answer, is_shadow=is_shadow)))

    def _work(self, message: Message) -> Callable[[], Outcome] | None:
        services, find = self._services, self._hosts.find
        match message:
            case messages.Mail() if services.mail:
                return partial(mail.send_mail, services.mail, message)
            case messages.Sms() if services.sms:
                return partial(deliveries.send_sms, services.sms, message)
            case messages.Trap() if services.trap:
                uptime = self._pool.kernel.clock.now() // 10_000
                return partial(deliveries.send_trap, services.trap, message, uptime)
            case messages.Lookup() if host := find(message.host):
                is_ping = isinstance(message, messages.Ping)
                return partial(deliveries.ping if is_ping else deliveries.look_up, host.name)
            case messages.HttpRequest() if host := find(*transfers.server_of(message.url)):
                return partial(transfers.request, host, message)
            case messages.FileTransfer() if host := find(
                message.host, _FTP_PORTS[message.protocol]
            ):
                return partial(
                    transfers.sftp if message.protocol == "sftp" else transfers.ftp, host, message
                )
        return None

    def _ask_bus(self, request: BusRequest, finish: Callable[[Outcome, str | None], None]) -> bool:
        """The address is `unit` or `unit,host`."""
        unit, _, host = (field.strip() for field in request.address.partition(","))
        is_modbus = request.bus.upper() == "MODBUS" and unit.isdecimal() and int(unit) < 256
        if not (route := is_modbus and self._buses.route(int(unit), host=host)):
            return False

        pdu = to_bytes(request.data) or b"\0"
        asked = route.link.asking(route.unit, pdu)

        def answered(result: Result) -> None:
            if result.failure and asked.is_write:
                what = f"{request.link}: the request {pdu.hex(' ')}"
                self._pool.kernel.warn(f"{what} has failed: {result.cause}")
            # In the shadow a write is held back, and has no answer of its own.
            reply = result.data or (b"" if result.failure else pdu[:5])
            outcome = Outcome(bool(reply) and result.failure is not Failure.SILENT, data=reply)
            finish(outcome, HELD_BACK if asked.is_write and self._pool.is_shadow else None)

        route.link.master.submit(asked, answered)
        return True
