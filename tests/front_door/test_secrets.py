"""The warning of a password, and `convert --secrets env`."""

import os
import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from tests.bench import lint

PASSWORD = "t0p-S3cret"
# Each script shows its password, so that a run can tell which one was used.
SCRIPTS = {
    "variable.bas": ('BrokerPwd$ = "PW"\nPRINT BrokerPwd$', "VARIABLE_BROKER_PWD"),
    "setting.bas": (
        'k$ = "PW" // was PW\nMQTT "OPEN", "a", "b"\nMQTT "SETPARAM", "password", k$\nPRINT k$',
        "SETTING_K",
    ),
    "config.bas": (
        (
            'SETSYS COM, "LOAD"\nSETSYS COM, "PPPClPassword1", "PW"\n'
            'PRINT GETSYS COM, "PPPClPassword1"'
        ),
        "CONFIG_PPP_CL_PASSWORD1",
    ),
    "url.bas": ('PRINT "ftp://ops:PW@plant/" + TIME$', "URL_PASSWORD"),
    "joined.bas": ('u$ = "ops" : k$ = "PW"\nPRINT u$ + ":" + k$ + "@plant"', "JOINED_K"),
    "query.bas": ('PRINT "user=ops&password=PW&x={1}"', "QUERY_PASSWORD"),
    "handler.bas": (
        """TSET 1, 1\nONTIMER 1, 'pwd$ = "PW" : PRINT pwd$'\nEND\nPRINT "never": pwd$ = "PW\"""",
        "HANDLER_PWD",
    ),
    "dxm.sb": ('\' Login PW\nCONST Passcode = "PW"\nPRINT "AT+", Passcode & ";"', "DXM_PASSCODE"),
    "body.sb": ('api_key = "PW"\nPRINT api_key, LEN(api_key)', "BODY_API_KEY"),
    "board.dsi": (
        'string Password[20]\nthread main(const)\nPassword = "PW"\nendthread',
        "BOARD_PASSWORD",
    ),
    "fixed.dsi": (
        'const AesKey "PW"\nstring Shown[20]\nthread main(const)\nShown = AesKey\nendthread',
        "FIXED_AES_KEY",
    ),
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_check_warns_without_showing_the_password(bench, name):
    report = scriptlift.check(bench.write(SCRIPTS[name][0].replace("PW", PASSWORD), name))
    assert "W214" in report.text() and PASSWORD not in report.text()


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_module_takes_the_password_from_the_environment(bench, monkeypatch, name):
    text, variable = SCRIPTS[name]
    source, module = bench.write(text.replace("PW", PASSWORD), name), bench.folder / "out/m.py"
    report = scriptlift.convert(source, module, secrets="env")
    assert f"read from {variable}" in report.text() and "W214" not in report.text()
    assert all(PASSWORD not in file.read_text() for file in module.parent.iterdir())
    assert re.search(rf'(?m)^[A-Z]\w* = .*secret\("{variable}"\)', report.code)

    monkeypatch.setenv(variable, "another one")
    source.write_text(text.replace("PW", "another one"))
    trace = scriptlift.run(module, duration=2).trace
    assert trace == scriptlift.run(source, duration=2, target="interpreter").trace
    assert "another one" in str(trace)


def test_the_modules_pass_ruff_and_mypy(bench):
    for name, (text, _) in SCRIPTS.items():
        source = bench.write(text.replace("PW", PASSWORD), name)
        scriptlift.convert(source, bench.folder / f"out/m_{source.stem}.py", secrets="env")
    assert lint(bench.folder / "out") == ""


@pytest.mark.parametrize(
    "text",
    [
        'PasswordFile$ = "/usr/pw.txt" : PRINT PasswordFile$',
        'token$ = "SET" : IF token$ = "GET" THEN PRINT "Enter the password: "',
        'Bypass$ = "on" : LowPass% = 5000 : pass% = 1 : Password$ = "" : PRINT Bypass$',
        'SENDMAIL "ops@plant.example", "", "the password", "mailto:ops@plant.example"',
    ],
)
def test_what_is_no_password_is_left_alone(bench, text):
    assert "W214" not in dict(bench.findings(text))


def test_what_stays_in_the_module_is_still_a_warning(bench):
    source = bench.write('User$ = "admin"\nPassword$ = "admin"\nPasscode% = 4711\nPRINT User$')
    report = scriptlift.convert(source, secrets="env")
    assert [found.line for found in report.diagnostics if found.code == "W214"] == [1, 3]
    assert 'USER = "admin"' in report.code


def converted(bench):
    source = bench.write(
        'PRINT "started"\nTSET 1, 9\nONTIMER 1, \'PRINT "a:hunter2@b"\'', "kiln.bas"
    )
    done = CliRunner().invoke(main, ["convert", str(source), "--secrets", "env", "--starter-site"])
    assert done.exit_code == 0 and "KILN_PASSWORD" in done.stderr
    return source.with_suffix(".py")


@pytest.mark.parametrize("runner", [[], ["-m", "scriptlift", "run"]])
def test_a_missing_password_stops_the_start(bench, runner):
    done = subprocess.run(
        [sys.executable, *runner, converted(bench)], capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "KILN_PASSWORD" in done.stderr and "Traceback" not in done.stderr


def test_a_bundle_is_made_without_the_password_and_lists_its_variable(bench):
    module, site = converted(bench), bench.write("format = 2", "site.toml")
    arguments = ["bundle", module, "--site", site, "-o", bench.folder / "out"]
    done = CliRunner().invoke(main, list(map(str, arguments)))
    assert done.exit_code == 0, done.stderr
    assert "KILN_PASSWORD" in (bench.folder / "out/README.md").read_text()
    assert "KILN_PASSWORD" not in os.environ


def test_a_difference_shows_no_password(bench, monkeypatch):
    script = 'email.password "Tomato#2019"\ndigitalport Fan 1\nthread main(const) Fan = 1 endthread'
    source = bench.write(script, "fan.dsi")
    scriptlift.convert(source, source.with_suffix(".py"), secrets="env")
    monkeypatch.setenv("FAN_EMAIL_PASSWORD", "Cucumber#2020")
    summary = scriptlift.verify(source, scenarios=0).summary()
    assert "DIFFER" in summary and "must be the script's own" in summary
    assert "Tomato" not in summary and "Cucumber" not in summary
