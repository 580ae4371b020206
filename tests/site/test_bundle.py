"""The folder that `bundle` writes."""

import re
import shlex
import stat
import subprocess
import venv
from importlib import metadata

import pytest
from click.testing import CliRunner

from scriptlift.cli import main
from tests.bench import ROOT
from tests.site.plant import HOST, mbpoll


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def only_with(requirements, folder):
    """A new virtual environment with just these, linked from ours, since tests fetch nothing."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    for name in re.findall(r"(?m)^[\w-]+", requirements):
        found = metadata.distribution(name)
        for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
            (packages / top).symlink_to(found.locate_file(top))
    return folder / "bin" / "python"


@pytest.mark.parametrize("evaluates", [False, True])
def test_a_bundle_runs_by_itself(plant, evaluates):
    device, out = plant.peer("modbus"), plant.folder / "out"
    plant.write("Name;Type;TagValue\nResult;2;0\nSum;6;Start@*2\nStart;2;21", "src/var_lst.txt")
    text = "Result@ = VAL(Sum@)" if evaluates else "Result@ = Start@ * 2"
    site = f"""
        modbus.b.tcp = "{HOST}:{device.port}"
        points.Result = {{ bus = "b", holding = 1 }}
        hosts.a.ca_file = "ca.pem"
    """
    source = plant.write(text, "src/Pump (1).bas")
    assert (
        command("bundle", source, "--site", plant.write(site, "s.toml"), "-o", out).exit_code == 0
    )
    requirements = (out / "requirements.txt").read_text()
    assert ("lark" in requirements) == evaluates
    assert "libcst" not in requirements and "black" not in requirements
    python = only_with(requirements, plant.folder / "venv")
    # The time counts from before the links are opened, which is slow on a busy machine.
    run = [python, "Pump__1.py", "--site", "site.toml", "--for", "5s"]
    done = subprocess.run(run, cwd=out, capture_output=True, text=True, check=False, env={})
    assert (done.returncode, mbpoll(device.port, 4, 1)) == (0, [42]), done.stderr


@pytest.mark.parametrize(
    ("source", "file"),
    [
        ("yard_lights/yard_lights.dsj", "webpage/index.htm"),
        ("lift_station/lift_station.py", "DXMConfig.xml"),
        ("reservoir/reservoir.bas", "usr/index.shtm"),
    ],
)
def test_a_bundle_has_the_devices_files_and_a_unit(plant, source, file):
    site, out = plant.write('serial.1 = "/dev/ttyUSB0"', "s.toml"), plant.folder / "out"
    arguments = ("bundle", ROOT / "examples" / source, "--site", site, "-o", out)
    assert command(*arguments).exit_code == 0
    assert (out / file).is_file() and (out / "Dockerfile").is_file()
    unit = next(out.glob("*.service")).read_text().splitlines()
    assert {"Type=notify", "WatchdogSec=30", "DynamicUser=yes", "DevicePolicy=closed"} <= set(unit)
    (out / "mine").write_text("kept")
    assert "not empty" in command(*arguments).stderr
    assert command(*arguments, "--force").exit_code == 0
    assert (out / "mine").read_text() == "kept"


def bundled(plant, site, *options):
    """The unit's lines, the Dockerfile, and the words of the README's `docker run`."""
    source, out = plant.write("PRINT 1", "well.bas"), plant.folder / "out"
    done = command("bundle", source, "--site", plant.write(site, "s.toml"), "-o", out, *options)
    assert done.exit_code == 0, done.stderr
    run = re.search(r"(?s)docker run.*?(?=```)", (out / "README.md").read_text())[0]
    return (
        (out / "well.service").read_text().splitlines(),
        (out / "Dockerfile").read_text(),
        shlex.split(run.replace("\\\n", "")),
    )


@pytest.mark.parametrize(("mode", "kept"), [(0o400, 0o400), (0o640, 0o640), (0o644, 0o640)])
def test_a_private_key_stays_private_and_reaches_the_program(plant, mode, kept):
    for name in ("my 1%.pem", "usr/client.pem"):
        plant.write((plant.folder / "server.pem").read_text(), name).chmod(mode)
    unit, dockerfile, _ = bundled(
        plant, 'hosts.a = { ca_file = "ca.pem", cert_file = "my 1%.pem" }'
    )
    modes = {
        file.name: stat.S_IMODE(file.stat().st_mode) for file in plant.folder.glob("out/**/*.pem")
    }
    assert modes.pop("ca.pem") & stat.S_IWUSR
    assert modes == {"my 1%.pem": kept, "client.pem": kept}
    assert {
        "LoadCredential=key1:/opt/well/my 1%%.pem",
        'BindReadOnlyPaths=/run/credentials/%n/key1:"/opt/well/my 1%%.pem"',
        "LoadCredential=key2:/opt/well/usr/client.pem",
    } <= set(unit)
    assert 'RUN ["chown", "plant", "--", "my 1%.pem", "usr/client.pem"]' in dockerfile


def test_serial_devices_are_allowed_also_when_plugged_in_later(plant):
    site = """
        serial.1 = "/dev/ttymxc2"
        modbus.b = { serial = "/dev/serial/by-id/usb-FTDI-if00", line = "9600,8N1" }
    """
    unit, _, run = bundled(plant, site)
    allowed = {line.split("=")[1].split()[0] for line in unit if line.startswith("DeviceAllow")}
    paths = {"/dev/ttymxc2", "/dev/serial/by-id/usb-FTDI-if00"}
    assert allowed == paths | {"char-ttymxc", "char-ttyUSB", "char-ttyACM"}
    assert {"Wants=modprobe@usbserial.service", "After=modprobe@cdc_acm.service"} <= set(unit)
    assert {"/dev/ttymxc2", "/dev:/dev", "c 188:* rw", "c 166:* rw"} <= set(run)


@pytest.mark.parametrize(
    ("site", "options", "is_low"),
    [
        ("listen.modbus = 502", (), True),
        ("", ("--web", 80), True),
        ("listen.tcp = 1024", (), False),
    ],
)
def test_a_port_below_1024_is_allowed_only_where_needed(plant, site, options, is_low):
    unit, dockerfile, _ = bundled(plant, site, *options)
    assert ("AmbientCapabilities=CAP_NET_BIND_SERVICE" in unit) == is_low
    assert ("setcap cap_net_bind_service=+ep" in dockerfile) == is_low


def test_the_container_has_the_time_zone_and_the_services_time_to_stop(plant, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Oslo")
    unit, dockerfile, run = bundled(plant, "")
    assert "\nENV TZ=Europe/Oslo\n" in dockerfile
    assert {"/etc/localtime:/usr/share/zoneinfo/Host:ro", "TZ=Host"} <= set(run)
    assert "TimeoutStopSec=120" in unit and run[run.index("--stop-timeout") + 1] == "120"
    assert run[-1] == "well"


def test_a_name_that_udev_gives_may_be_a_usb_adapter(plant):
    unit, _, run = bundled(plant, 'serial.1 = "/dev/ttyRS485"')
    assert "DeviceAllow=char-ttyUSB rw" in unit and "--device" not in run


def test_a_site_that_would_refuse_to_start_is_not_bundled(plant):
    example, out = ROOT / "examples/reservoir", plant.folder / "out"
    site = plant.write((example / "site.toml").read_text().replace('["mail"]', "[]"), "site.toml")
    done = command("bundle", example / "reservoir.bas", "--site", site, "-o", out)
    assert (done.exit_code, out.exists()) == (1, False)
    assert "  Links: mail\n" in done.output


def test_a_misspelt_tag_in_a_line_that_seldom_runs_gets_a_warning(plant):
    plant.write("Name;ServerName\nFault;MEM\nPump2;MEM", "src/var_lst.txt")
    source = plant.write('ONCHANGE "Fault", "Pump2@ = 0"', "src/well.bas")
    command("convert", source)
    module, site = source.with_suffix(".py"), plant.write("format = 2", "site.toml")

    def said(folder):
        return command("bundle", module, "--site", site, "-o", plant.folder / folder).output

    assert "warning" not in said("sound")
    module.write_text(module.read_text().replace('"Pump2"', '"Pump_2"'))
    assert re.search("warning: .*Pump_2.*did you mean Pump2", said("edited"))
