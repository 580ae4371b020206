"""Servers for the tests, each run as a process of its own on loopback, so that it can be killed.

Usage: peers.py KIND PORT FOLDER [DEVICE]. What one receives goes to FOLDER/KIND.jsonl.
"""

import asyncio
import json
import ssl
import sys
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

HOST, USER, PASSWORD = "127.0.0.1", "plant", "open sesame"


def note(**what):
    with (FOLDER / f"{KIND}.jsonl").open("a") as log:
        log.write(json.dumps(what) + "\n")


def secured():
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(FOLDER / "server.pem")
    return context


async def modbus(device=None, requests=None):
    """Units 1 and 5 with 1,000 of each kind. An input register holds its own address."""
    from pymodbus.server import ModbusSerialServer, ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    def unit(number):
        coils, inputs = [False] * 1008, [True, False] * 504
        bits = [[SimData(0, values=bits, datatype=DataType.BITS)] for bits in (coils, inputs)]
        words = [[0] * 1000, list(range(1000))]
        words = [[SimData(0, values=word, datatype=DataType.REGISTERS)] for word in words]
        return SimDevice(number, simdata=(*bits, *words))

    server = ModbusTcpServer([unit(1), unit(5)], address=(HOST, PORT), custom_pdu=requests)
    if device:
        rtu = ModbusSerialServer(
            [unit(1)], port=device, baudrate=19200, ignore_missing_devices=True
        )
        rtu.context = server.context
        await rtu.serve_forever(background=True)
    await server.serve_forever()


async def modbus_without_function_16():
    from pymodbus.constants import ExcCodes
    from pymodbus.pdu import ExceptionResponse
    from pymodbus.pdu.register_message import WriteMultipleRegistersRequest

    class Refused(WriteMultipleRegistersRequest):
        async def datastore_update(self, *_):
            note(refused=self.function_code)
            return ExceptionResponse(self.function_code, ExcCodes.ILLEGAL_FUNCTION)

    await modbus(requests=[Refused])


async def smtp():
    from aiosmtpd.smtp import SMTP, AuthResult

    class Handler:
        has_put_off = False

        async def handle_RCPT(self, _, session, mail, address, options):  # noqa: N802
            if address.startswith("nobody@"):
                return "550 5.1.1 no such user"
            if address.startswith("grey@") and not Handler.has_put_off:
                Handler.has_put_off = True
                return "451 4.7.1 try again later"
            mail.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, _, session, mail):  # noqa: N802
            facts = {"is_secure": bool(session.ssl), "ehlo": session.host_name}
            note(to=mail.rcpt_tos, content=mail.content.decode(), **facts)
            return "250 OK"

    def check(*given):
        is_known = tuple(given[-1]) == (USER.encode(), PASSWORD.encode())
        return AuthResult(success=is_known, handled=False)

    options = {"require_starttls": True, "auth_required": True, "hostname": "localhost"}
    server = await asyncio.get_running_loop().create_server(
        lambda: SMTP(Handler(), tls_context=secured(), authenticator=check, **options), HOST, PORT
    )
    await server.serve_forever()


async def sftp():
    import asyncssh

    class Server(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, user, password):
            return (user, password) == (USER, PASSWORD)

    class Files(asyncssh.SFTPServer):
        """A file named `write` or `close` fails at that step."""

        def write(self, file, *more):
            self._refuse(file, b"write")
            return super().write(file, *more)

        def close(self, file):
            super().close(file)
            self._refuse(file, b"close")

        def _refuse(self, file, step):
            if file.name.endswith(b"/" + step):
                raise asyncssh.SFTPFailure("No space left on device")

    key = asyncssh.generate_private_key("ssh-ed25519")
    (FOLDER / "known_hosts").write_bytes(f"[{HOST}]:{PORT} ".encode() + key.export_public_key())
    await asyncssh.create_server(
        Server,
        HOST,
        PORT,
        server_host_keys=[key],
        sftp_factory=lambda channel: Files(channel, chroot=bytes(FOLDER)),
    )
    await asyncio.Event().wait()


def ftp():
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.handlers import FTPHandler
    from pyftpdlib.servers import FTPServer

    FTPHandler.authorizer = DummyAuthorizer()
    FTPHandler.authorizer.add_user(USER, PASSWORD, str(FOLDER), perm="elradfmw")
    FTPServer((HOST, PORT), FTPHandler).serve_forever()


class Pages(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0))).decode("latin-1")
        note(method=self.command, path=self.path, headers=dict(self.headers), body=body)
        time.sleep(3600 * (self.path == "/never"))
        self.send_response(302 if self.path == "/moved" else 200)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(b"pong")

    do_POST = do_GET  # noqa: N815


def http():
    ThreadingHTTPServer((HOST, PORT), Pages).serve_forever()


def https():
    server = ThreadingHTTPServer((HOST, PORT), Pages)
    server.socket = secured().wrap_socket(server.socket, server_side=True)
    server.serve_forever()


if __name__ == "__main__":
    KIND, PORT, FOLDER = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
    asyncio.run(globals()[KIND](*sys.argv[4:]))
