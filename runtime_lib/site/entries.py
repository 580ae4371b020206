"""The site file's tables that describe a peer: a host, a mail server, a gateway, a bus."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from runtime_lib.input_files import InputError, reason
from runtime_lib.io.real.buses import MODBUS_PORT, BusSettings
from runtime_lib.io.real.deliveries import MailServer, SmsGateway, TrapReceiver
from runtime_lib.io.real.hosts import Host, split_address
from runtime_lib.io.real.lines import Line
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.shapes import Table
from runtime_lib.site import shapes
from runtime_lib.site.shapes import CERTIFICATES, LOGIN

Keys = dict[str, Field]
_TRAP_OID = "1.3.6.1.4.1.8284.2.1.4.0.1"


def address_in(given: Field, usual_port: int | None = 0) -> Host:
    """None as `usual_port` demands one."""
    name, port = split_address(given.text())
    is_name = re.fullmatch(r"[\w.-]+|[0-9a-fA-F]*:[0-9a-fA-F:.]*:[0-9a-fA-F:.]*", name)
    if not is_name or port > 65535 or not (port or usual_port is not None):
        given.fail(f'expected {"" if usual_port is None else "a host, or "}"host:port"')
    return Host(name, port or usual_port or 0)


def line_in(given: Field) -> Line:
    try:
        return Line.parse(given.text())
    except ValueError as error:
        given.fail(str(error))


def short_form(given: Field, shape: Table) -> Keys:
    """A table, or just the value of its one required key."""
    is_table = isinstance(given.value, dict)
    return shape.keys(given) if is_table else dict.fromkeys(shape.required, given)


@dataclass
class Entries:
    """Reads them. Without `needs_secrets`, as for a bundle, the environment may lack those."""

    folder: Path
    needs_secrets: bool
    variables: dict[str, None] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    """As they are spelled."""

    def text(self, given: Field, *, is_secret: bool = False) -> str:
        if not isinstance(given.value, dict):
            if is_secret:
                given.fail('a secret comes from the environment; write { env = "NAME" }')
            return given.text()
        name = shapes.FROM_ENVIRONMENT.keys(given)["env"].text()
        if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
            given.fail(f"{name!r} is not a valid name for an environment variable")
        self.variables[name] = None
        if self.needs_secrets and name not in os.environ:
            given.fail(f"the environment variable {name} is not set")
        return os.environ.get(name, "")

    def host(self, address: Host, keys: Keys) -> Host:
        found: dict[str, Any] = {}
        for key, given in keys.items():
            if key in (*LOGIN, "proxy"):
                found[key] = self.text(given, is_secret=key == "password")
            elif key in ("tls", "passive"):
                found[key] = given.flag()
            elif key in (*CERTIFICATES, "known_hosts"):
                found[key] = self.file(given)
        made = Host(address.name, address.port, **found)
        try:
            if made.ca_file or made.cert_file:
                made.context()
        except OSError as error:
            given = keys.get("ca_file") or keys["cert_file"]
            table = given.place.rpartition(".")[0]
            raise InputError(table, f"cannot use its certificates: {reason(error)}") from None
        return made

    def listed_host(self, given: Field) -> Host:
        """`true` is the host as the script names it."""
        if given.value is True:
            return Host()
        if not isinstance(given.value, dict):
            return address_in(given)
        if any(isinstance(value, dict) and "env" not in value for value in given.value.values()):
            given.fail("put a host's name in quotes")
        keys = shapes.HOST.keys(given)
        return self.host(address_in(keys["to"]) if "to" in keys else Host(), keys)

    def mail(self, given: Field) -> MailServer:
        keys = shapes.MAIL.keys(given)
        security = keys["security"].text() if "security" in keys else "starttls"
        if not re.fullmatch(r"[\w.+=-]+@[\w.-]+", keys["from"].text(), re.ASCII):
            keys["from"].fail('expected an address, such as "plant@example.com"')
        host = self.host(address_in(keys["server"], shapes.MAIL_PORTS[security]), keys)
        return MailServer(host, keys["from"].text(), security)

    def sms(self, given: Field) -> SmsGateway:
        keys = shapes.SMS.keys(given)

        def texts(key: str) -> dict[str, str]:
            return (
                {name: self.text(entry) for name, entry in keys[key].table().items()}
                if key in keys
                else {}
            )

        url = self.text(keys["url"])
        if url and not (re.match(r"https?://[^/\[]", url) and urlsplit(url).hostname):
            keys["url"].fail("expected an address that begins with https:// or http://")
        return SmsGateway(
            self.host(Host(), keys),
            url,
            keys["encoding"].text() if "encoding" in keys else "form",
            keys["to_field"].text() if "to_field" in keys else "to",
            keys["text_field"].text() if "text_field" in keys else "text",
            texts("fields"),
            texts("headers"),
        )

    def trap(self, given: Field) -> TrapReceiver:
        keys = shapes.TRAP.keys(given)
        oid = keys["oid"].text().lstrip(".") if "oid" in keys else _TRAP_OID
        if not re.fullmatch(r"[0-2](\.[0-9]{1,9})+", oid):
            keys["oid"].fail(f'expected numbers with dots, such as "{_TRAP_OID}"')
        community = self.text(keys["community"]) if "community" in keys else "public"
        return TrapReceiver(address_in(keys["to"], 162), community, oid)

    def file(self, given: Field) -> str:
        if not os.path.isfile(path := self.folder / given.text()):
            given.fail(f"there is no file {path}")
        self.files.append(given.text())
        return str(path)


def patience_in(keys: Keys) -> tuple[float, int]:
    """The time-out and the retries of a bus."""
    timeout = keys["timeout"].duration() if "timeout" in keys else 1
    if not 0.01 <= timeout <= 60:
        keys["timeout"].fail("expected 10ms to 60s")
    return timeout, keys["retries"].integer() if "retries" in keys else 1


def bus_in(given: Field) -> BusSettings:
    keys = shapes.BUS.keys(given)
    if ("tcp" in keys) == ("serial" in keys):
        given.fail("a bus needs either the key tcp or the key serial")
    if ("line" in keys) != ("serial" in keys):
        given.fail(
            'a serial bus needs the key line, such as "19200,8E1", and a TCP bus must not have it'
        )
    if "echo" in keys and "tcp" in keys:
        keys["echo"].fail("only a serial bus has an echo")
    timeout, retries = patience_in(keys)
    return BusSettings(
        address_in(keys["tcp"], MODBUS_PORT) if "tcp" in keys else None,
        keys["serial"].text() if "serial" in keys else "",
        line_in(keys["line"]) if "line" in keys else Line(),
        timeout,
        retries,
        _units(keys["units"]) if "units" in keys else {},
        keys["port"].integer() if "port" in keys else None,
        keys["echo"].flag() if "echo" in keys else None,
    )


def _units(given: Field) -> dict[int, int] | None:
    if isinstance(given.value, str):
        given.choice(["all"])
        return None
    if not isinstance(given.value, dict):
        return {entry.within(0, 255): entry.integer() for entry in given.each()}
    for key, entry in given.table().items():
        if not (key.isdecimal() and int(key) < 256):
            entry.fail("expected a unit's number before the =")
    return {int(key): entry.within(0, 255) for key, entry in given.table().items()}
