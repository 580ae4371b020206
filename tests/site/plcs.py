"""PLC servers on loopback that share no code with our clients, and a way to look into each."""

import datetime
import ipaddress
import json
import os
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.site.peers import HOST, PASSWORD
from tests.site.plant import Process, free_port, tool

NODE = Path(__file__).with_name("node")


class NodeServer(Process):
    """It is asked through its standard input, so that looking uses none of the protocol."""

    def start(self):
        assert (NODE / "node_modules").exists(), "run make test, or npm ci in tests/site/node"
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True
            )
        self.ask()

    def kill(self):
        super().kill()
        self.process.stdin.close()
        self.process.stdout.close()

    def ask(self, **command):
        print(json.dumps(command), file=self.process.stdin, flush=True)
        return json.loads(next(line for line in self.process.stdout if line.startswith("{")))


class S7(NodeServer):
    kind = "s7"
    addresses = ("DB5F0", "DB5B6#2", "DB6F0")
    """Of a real, of a bit, and of nothing."""

    @classmethod
    def of(cls, plant):
        port = free_port()
        command = [tool("node"), NODE / "s7.js", port]
        return plant.start(command, f"s7-{port}", port=port, kind=cls)

    def table(self, name="plc"):
        return f'[s7.{name}]\nhost = "{HOST}:{self.port}"\nslot = 2\n'

    def put(self, area, start, data):
        self.ask(area=area, start=start, hex=data.hex())

    def get(self, area, start, count):
        return bytes.fromhex(self.ask(area=area, start=start, count=count)["hex"])

    def set_level(self, level):
        self.put("DB5", 0, struct.pack(">f", level))

    def set_pump(self, is_on):
        self.put("DB5", 6, bytes([4 * is_on]))

    def pump(self):
        return self.get("DB5", 6, 1)[0] >> 2 & 1


class OpcUa(NodeServer):
    kind = "opcua"
    addresses = ("ns=2;s=Level", "nsu=urn:kiln:variables;s=Pump", "ns=2;s=Nothing")

    @classmethod
    def of(cls, plant):
        port = free_port()
        authority = issue(plant.folder, "authority")
        issue(plant.folder, "kiln", authority, host=HOST)
        issue(plant.folder, "client")
        command = [tool("node"), NODE / "opcua.js", port, plant.folder]
        return plant.start(command, f"opcua-{port}", port=port, kind=cls)

    def table(self, name="plc"):
        return f'[opcua.{name}]\nurl = "opc.tcp://{HOST}:{self.port}"\n'

    def set_level(self, level):
        self.ask(name="Level", value=level)

    def set_pump(self, is_on):
        self.ask(name="Pump", value=bool(is_on))

    def pump(self):
        return int(self.ask(name="Pump")["value"])


class Logix(Process):
    """cpppo's simulator, which its own client looks into."""

    kind = "logix"
    addresses = ("Program:Main.Level[1]", "Pump", "Nothing")
    TYPES = (
        "BOOL",
        "SINT",
        "INT",
        "DINT",
        "LINT",
        "USINT",
        "UINT",
        "UDINT",
        "ULINT",
        "REAL",
        "LREAL",
    )

    @classmethod
    def of(cls, plant):
        port = free_port()
        tags = ["Program:Main.Level=REAL[3]", "Pump=BOOL", "Text=STRING", "Many=DINT[300]"]
        tags += [f"My{type_}={type_}" for type_ in cls.TYPES]
        command = [sys.executable, "-m", "cpppo.server.enip", "--no-config", "--no-udp"]
        command += ["--address", f"{HOST}:{port}", *tags]
        return plant.start(
            command, f"logix-{port}", lambda: cls._opens_sessions(port), port, kind=cls
        )

    @staticmethod
    def _opens_sessions(port):
        """On a busy machine, cpppo has left the first connection after its start unanswered."""
        from cpppo.server.enip import client

        with suppress(OSError, AssertionError), client.connector(host=HOST, port=port, timeout=2):
            return True
        return False

    def table(self, name="plc"):
        return f'[logix.{name}]\nhost = "{HOST}:{self.port}"\ntimeout = "3s"\n'

    def ask(self, operation):
        from cpppo.server.enip import client

        with client.connector(host=HOST, port=self.port, timeout=20) as connection:
            (answer,) = connection.synchronous(client.parse_operations([operation]), timeout=20)
        assert answer[-1] is not None, answer
        return answer[-1]

    def set_level(self, level):
        self.ask(f"Program:Main.Level[1]=(REAL){level}")

    def set_pump(self, is_on):
        self.ask(f"Pump=(BOOL){int(is_on)}")

    def pump(self):
        return int(bool(self.ask("Pump")[0]))


def issue(folder, name, issuer=None, *, host=None, days=1):
    """Write NAME.pem, NAME.der and NAME.key, with what OPC UA asks of a certificate."""
    key, now = rsa.generate_private_key(65537, 2048), datetime.datetime.now(datetime.UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    signer, signed_by = issuer or (key, subject)
    names = [x509.UniformResourceIdentifier(f"urn:{name}")]
    names += [x509.IPAddress(ipaddress.ip_address(host))] if host else []
    uses = [x509.ExtendedKeyUsageOID.SERVER_AUTH, x509.ExtendedKeyUsageOID.CLIENT_AUTH]
    builder = x509.CertificateBuilder(
        signed_by,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        now - datetime.timedelta(days=9),
        now + datetime.timedelta(days=days),
    )
    for extension in (
        x509.SubjectAlternativeName(names),
        x509.BasicConstraints(name == "authority", None),
        x509.KeyUsage(True, True, True, True, False, not issuer, False, False, False),
        x509.ExtendedKeyUsage(uses),
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()),
    ):
        builder = builder.add_extension(extension, critical=False)
    certificate, pem = builder.sign(signer, hashes.SHA256()), serialization.Encoding.PEM
    (folder / f"{name}.pem").write_bytes(certificate.public_bytes(pem))
    (folder / f"{name}.der").write_bytes(certificate.public_bytes(serialization.Encoding.DER))
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / f"{name}.key").write_bytes(key.private_bytes(pem, *plain))
    return key, subject


def points(plant, site, program="END", **environment):
    """Run `scriptlift points`. Gives its status, and each row by its point and its column."""
    command = [sys.executable, "-m", "scriptlift", "points", plant.write(program), "--site"]
    done = subprocess.run(
        [*command, plant.write(site, "site.toml")],
        capture_output=True,
        text=True,
        check=False,
        env=os.environ | {"SECRET": PASSWORD} | environment,
    )
    assert "Traceback" not in done.stderr
    assert done.stdout, done.stderr
    head, *lines = done.stdout.splitlines()
    starts = [head.index(title) for title in head.split()]
    rows = [
        {
            title: line[start:end].strip()
            for title, start, end in zip(head.split(), starts, [*starts[1:], None], strict=True)
        }
        for line in lines
    ]
    return done.returncode, {row["Point"]: row for row in rows}
