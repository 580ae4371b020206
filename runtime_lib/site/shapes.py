"""The keys of a site file. These definitions check a file, and give its JSON Schema."""

from runtime_lib.io.bus.wires import Direction
from runtime_lib.io.modbus import registers
from runtime_lib.io.real.plc_settings import MODES, POLICIES
from runtime_lib.kernel.shapes import (
    DURATION,
    FLAG,
    INTEGER,
    NUMBER,
    TEXT,
    Each,
    Either,
    Named,
    Shape,
    Table,
    choice,
    whole,
)

MAIL_PORTS = {"starttls": 587, "tls": 465, "none": 25}

FROM_ENVIRONMENT = Table({"env": TEXT.means("The name of an environment variable.")}, ["env"])
_SETTABLE = Either([TEXT, FROM_ENVIRONMENT])
LOGIN = {
    "user": _SETTABLE.means("The user name."),
    "password": FROM_ENVIRONMENT.means('The password, always as { env = "NAME" }.'),
}
CERTIFICATES = {
    "cert_file": TEXT.means("Our own certificate."),
    "key_file": TEXT.means("Our own private key."),
    "ca_file": TEXT.means("The certificate of the authority, or of the server, to trust."),
}
_PROXY = _SETTABLE.means("The URL of an HTTP proxy.")
_PATIENCE = {
    "timeout": DURATION.means("How long to wait for an answer. Default: 1s."),
    "retries": whole(0, 10).means("How often to ask again. Default: 1."),
}
_LINE = TEXT.means('The speed and framing, such as "19200,8E1".')

BUS = Table({
    "tcp": TEXT.means('For Modbus TCP: "host" or "host:port".'),
    "serial": TEXT.means('For Modbus RTU: a device such as "/dev/ttyUSB0", or a pyserial URL.'),
    "line": _LINE,
    **_PATIENCE,
    "units": Either([choice(["all"]), Each(whole(0, 255)), Named(whole(0, 255))]).means(
        'The units that the program asks for by number: [1, 5], "all", or { 200 = 1 }.'
    ),
    "port": whole(0, 5).means("On a DXM with several ports, the one that this bus stands for."),
    "echo": FLAG.means("Whether the serial adapter hears what it sends. Default: find out."),
})  # fmt: skip
_PLC = TEXT.means('The PLC, as "host" or "host:port".')
S7 = Table({
    "host": _PLC,
    "rack": whole(0, 7).means("The CPU's rack. Default: 0."),
    "slot": whole(0, 31).means("The CPU's slot. Default: 1."),
    **_PATIENCE,
}, ["host"])  # fmt: skip
LOGIX = Table(
    {"host": _PLC, "slot": whole(0, 255).means("The CPU's slot. Default: 0."), **_PATIENCE},
    ["host"],
)
OPCUA = Table({
    "url": TEXT.means('The server, such as "opc.tcp://192.0.2.9:4840".'),
    "security_policy": choice(POLICIES).means("Default: None. Any other needs the certificates."),
    "security_mode": choice((*MODES, "None")).means(f"Default with a policy: {MODES[0]}."),
    **LOGIN, **CERTIFICATES, **_PATIENCE,
}, ["url"])  # fmt: skip

_OF_ANY_POINT = {
    "bus": TEXT.means("The name of a table under modbus, s7, logix or opcua."),
    "direction": choice(list(Direction)).means("Whether the point is read, written or both."),
    "poll": DURATION.means('How often it is read. Default: 1s. "0s" if it cannot be read.'),
    "fallback": NUMBER.means("The value of an input while it cannot be read."),
    "scale": NUMBER.means("The value is the device's number times scale, plus offset."),
    "offset": NUMBER.means("It is added after the scale."),
}
PLC_POINT = Table(
    {**_OF_ANY_POINT, "address": TEXT.means("The address, as the PLC spells it.")},
    ["bus", "address"],
)
MODBUS_POINT = Table({
    **_OF_ANY_POINT,
    "unit": whole(0, 255).means("The Modbus unit. Default: 1."),
    **{
        table.value: INTEGER.means(f"The number in the {table} table, counted from 1.")
        for table in registers.Table
    },
    "type": choice(registers.TYPES).means("Default: uint16."),
    "words": choice(["high-first", "low-first"]).means("For 32 bits. Default: high-first."),
    "bit": whole(0, 15).means("Use only this bit of the register."),
}, ["bus"])  # fmt: skip

HOST = Table({
    "to": TEXT.means("Another host, or host and port, to use instead."),
    **LOGIN, **CERTIFICATES,
    "tls": FLAG.means("For HTTP, FTP and MQTT: whether to use TLS, whatever the script says."),
    "passive": FLAG.means("For FTP: whether to use the passive mode."),
    "known_hosts": TEXT.means("For SFTP: the file with the server's key."),
    "proxy": _PROXY,
})  # fmt: skip
MAIL = Table({
    "server": TEXT.means('The SMTP server, as "host" or "host:port".'),
    "from": TEXT.means("The sender's address."),
    "security": choice(MAIL_PORTS).means("Default: starttls."),
    **LOGIN, **CERTIFICATES,
}, ["server", "from"])  # fmt: skip
SMS = Table({
    "url": _SETTABLE.means("The address of the HTTP gateway."),
    "encoding": choice(["form", "json", "query"]).means("How the fields are sent. Default: form."),
    "to_field": TEXT.means("The name of the field for the phone number. Default: to."),
    "text_field": TEXT.means("The name of the field for the text. Default: text."),
    "fields": Named(_SETTABLE).means("Further fields of each request."),
    "headers": Named(_SETTABLE).means("Further headers of each request."),
    "proxy": _PROXY, **LOGIN, **CERTIFICATES,
}, ["url"])  # fmt: skip
TRAP = Table({
    "to": TEXT.means('The receiver, as "host" or "host:port".'),
    "community": _SETTABLE.means("Default: public."),
    "oid": TEXT.means("The trap's OID."),
}, ["to"])  # fmt: skip
PUBLISH = Table({
    "broker": TEXT.means('The MQTT broker, as "host" or "host:port".'),
    "topic": TEXT.means("Each point is published under TOPIC/points/NAME."),
    "tls": FLAG.means("Whether to use TLS. Default: only with a ca_file."),
    **LOGIN, **CERTIFICATES,
}, ["broker", "topic"])  # fmt: skip

_ADDRESS = Either([TEXT, INTEGER]).means('A port, or "host:port".')
LISTENER = Table({"address": _ADDRESS}, ["address"])
MODBUS_LISTENER = Table(
    {"address": _ADDRESS, "read_only": FLAG.means("Refuse all writes.")}, ["address"]
)
LISTEN = Table({
    "modbus": Either([_ADDRESS, MODBUS_LISTENER]).means("Where our Modbus TCP server listens."),
    "tcp": Either([_ADDRESS, LISTENER]).means("Where the script's own TCP server listens."),
    "udp": Either([_ADDRESS, LISTENER]).means("Where the script's own UDP server listens."),
})  # fmt: skip
CONNECT = Table(dict.fromkeys(("tcp", "udp"), TEXT.means('The peer, as "host:port".')))
SERIAL_PORT = Table({
    "device": TEXT.means('A device such as "/dev/ttyS0" or "COM3".'),
    "line": _LINE,
    "frame_gap": DURATION.means("The silence that ends a frame. Default: 30ms."),
}, ["device"])  # fmt: skip
SERIAL = Table(
    {n: Either([TEXT, SERIAL_PORT]).means(f"The controller's port {n}.") for n in "1234"}
)
SHADOW = Table({
    "grace": DURATION.means("How long a difference may last before it counts. Default: 3s."),
    "tolerance": NUMBER.means("How far an analogue output may differ. Default: 0."),
})  # fmt: skip
WEB = Table({"writes": FLAG.means("Let the live page and the controller's pages make changes.")})

SITE: dict[str, Shape] = {
    "format": INTEGER.means("The version of this file's format. Write 2."),
    "emulate": Each(TEXT).means("The links, tags and IO servers that stay emulated."),
    "wait_for_inputs": FLAG.means("Whether the script waits for its inputs. Default: true."),
    "watchdog": DURATION.means("How long a routine may run without waiting. Default: 10s."),
    "modbus": Named(BUS).means("The Modbus buses on which we are the master."),
    "s7": Named(S7).means("Siemens S7 PLCs."),
    "logix": Named(LOGIX).means("Rockwell Logix PLCs."),
    "opcua": Named(OPCUA).means("OPC UA servers."),
    "points": Named(Either([MODBUS_POINT, PLC_POINT])).means("Where each point is wired to."),
    "safe": Named(NUMBER).means("The values that outputs get when the run ends."),
    "listen": LISTEN.means("Our own servers."),
    "connect": CONNECT.means("Where a DXM's clients connect to."),
    "serial": SERIAL.means("The controller's serial ports."),
    "hosts": Named(Either([FLAG, TEXT, HOST])).means("The hosts that the script may reach."),
    "mail": MAIL.means("The mail server."),
    "sms": SMS.means("The SMS gateway."),
    "trap": TRAP.means("The receiver of SNMP traps."),
    "publish": PUBLISH.means("Publish all points by MQTT."),
    "shadow": SHADOW.means("How a shadow run compares outputs."),
    "web": WEB.means("What the pages of --web may do."),
}
