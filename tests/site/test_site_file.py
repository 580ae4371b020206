"""The site file's errors, and the starter file."""

import re

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.site.plant import HOST

BUS = f'modbus.b.tcp = "{HOST}:1"\n'


def point(keys):
    return BUS + f'points.Level = {{ bus = "b", {keys} }}\n'


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ("format = 3", "format: this release reads site formats 1 to 2"),
        ('emulate = ["mail"]', "emulate: this key needs format = 2"),
        (BUS + "modbus.b.echo = true", "modbus.b.echo: only a serial bus has an echo"),
        ("[lisen]", "lisen: unknown key; did you mean listen?"),
        ('listen.modbus = "here"', "listen.modbus: 'here' is not a port"),
        ('serial.9 = "x"', "serial.9: unknown key"),
        ('serial.1 = { device = "x", line = "fast" }', "serial.1.line: expected a speed"),
        ('serial.1 = { device = "x", frame_gap = "3s" }', "serial.1.frame_gap: expected 0s to 2s"),
        ('modbus.b.serial = "x"', "modbus.b: a serial bus needs the key line"),
        (
            BUS + 'modbus.b.units = [1]\nmodbus.c = { tcp = "h", units = 1 }',
            "modbus.c: modbus.b has",
        ),
        ('points.Level = { bus = "c", coil = 1 }', "points.Level.bus: there is no table"),
        (point("holding = 0"), "points.Level.holding: expected a number from 1"),
        (point("coil = 1, holding = 1"), "points.Level: a point needs exactly one of the keys"),
        (
            point('input = 1, direction = "out"'),
            "points.Level.direction: unit 1, input 1, uint16 cannot",
        ),
        (point("holding = 1, scale = 0"), "points.Level.scale: the scale cannot be 0"),
        (point("coil = 1").replace("Level", "Levle"), "points.Levle: there is no tag 'Levle'; did"),
        (point("input = 1") + "safe.Level = 0", "safe.Level: this point is not wired"),
        ('hosts.a = { password = "x" }', "hosts.a.password: a secret comes from the environment"),
        ('hosts.a.password.env = "NOT_SET"', "hosts.a.password: the environment variable NOT_SET"),
        ("hosts.a.example.com = true", "hosts.a: put a host's name in quotes"),
        ('hosts.a = "http://b/"', "hosts.a: expected a host"),
        ('hosts.a.ca_file = "none.pem"', "hosts.a.ca_file: there is no file"),
        ('hosts.a.ca_file = "var_lst.txt"', "hosts.a: cannot use its certificates"),
        ('mail.server = "m"', "mail: the key from is missing"),
        ('sms.url = "ftp://x"', "sms.url: expected an address"),
        ("putpar.x = 1", "putpar: this kind of controller has no such table"),
    ],
)
def test_an_error_names_its_key(plant, site, words):
    plant.write("Name\nLevel", "var_lst.txt")
    with pytest.raises(scriptlift.InputError, match=re.escape(f"site.toml: {words}")):
        plant.run_here("PRINT 1", site)


def test_a_port_in_use_names_its_key(plant):
    port = plant.peer("http").port
    with pytest.raises(scriptlift.InputError, match="listen.modbus: .*cannot listen there"):
        plant.run_here("PRINT 1", f"listen.modbus = {port}")


LINKED = """
    host$ = "plc.example.com"
    OPEN "tcp:" + host$ + ":502" FOR BINARY OUTPUT AS 1
    OPEN "com:2,9600,8n1n" FOR BINARY OUTPUT AS 2
    PUTFTP "f", "x", "me:hidden@files.example.com,1"
    SENDMAIL "a@example.com", "", "", STR$(GETIO "Odd ]name")
    NTPSYNC
"""


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def test_what_an_empty_site_leaves_emulated_is_listed(plant):
    warnings = plant.run_here(LINKED, "").warnings
    links = "mail, service:ntp, ftp:files.example.com, tcp:plc.example.com:502, com:2"
    assert warnings[:2] == [f"Emulated links: {links}", "Emulated points: Odd ]name"]


def test_the_starter_lists_every_link_and_is_valid_with_or_without_its_comments(plant):
    source, starter = plant.write(LINKED), plant.folder / "program.site.toml"
    assert command("convert", source, "--starter-site").exit_code == 0
    text = starter.read_text()
    assert "hidden" not in text and "service:ntp" in text
    with pytest.raises(scriptlift.InputError, match="nor named in emulate"):
        scriptlift.run(source, site=starter)
    starter.write_text(edited := re.sub("(?m)^# ", "", text))
    bundled = command("bundle", source, "--site", starter, "-o", plant.folder / "out")
    assert bundled.stderr.endswith("\nEmulated links: service:ntp\n")
    assert (
        "already exists, and was not changed" in command("convert", source, "--starter-site").stderr
    )
    assert starter.read_text() == edited
