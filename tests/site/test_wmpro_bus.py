"""A WMPro's bus on a real port.

A pseudo-terminal has no parity, so the port here is a serial server (RFC 2217), which is told it.
"""

import socket
import threading
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import serial
from serial.rfc2217 import PortManager

from tests.site.plant import HOST, PATIENCE, until
from tests.wmpro.test_drivers import THREE_LINES, on_line


@contextmanager
def serial_server():
    """Echoes each byte. Gives its URL, and each byte with the line's settings as it came."""
    heard, line = [], serial.serial_for_url("loop://")

    def serve():
        with suppress(OSError), listener.accept()[0] as client:
            manager = PortManager(line, SimpleNamespace(write=client.sendall))
            while data := client.recv(1024):
                for byte in manager.filter(data):
                    settings = f"{line.baudrate},{line.bytesize}{line.parity}{line.stopbits}"
                    heard.append((byte[0], settings))
                    client.sendall(byte)

    with socket.create_server((HOST, 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"rfc2217://{HOST}:{listener.getsockname()[1]}", heard


def patient(source):
    return source.replace("TIMEOUT 200", f"TIMEOUT {PATIENCE * 1000}")


def test_the_port_has_each_type_s_parity_when_its_question_goes_out(plant):
    with serial_server() as (url, heard):
        run = plant.launch(patient(THREE_LINES), f'serial.1 = "{url}"', script="program.gps")
        for number in (1, 2, 3):
            run.does("input", point=f"DEV[{number}].Status", value=0)
        until(lambda: len(heard) >= 12)
    assert set(heard) == {(1, "2400,8E1"), (2, "2400,8O1"), (3, "2400,8N1")}


def test_a_port_that_drops_the_parity_is_reported(plant):
    plant.cable()
    site = f'serial.1 = "{plant.folder}/near"'
    run = plant.launch(on_line("2400; PARITY ODD;"), site, script="program.gps")
    run.says("(?i)com:1: the port refuses 2400,8O1")


def test_an_answer_that_is_too_long_is_not_cut_to_size(plant):
    plant.cable()
    site = f'serial.1 = {{ device = "{plant.folder}/near", frame_gap = "2s" }}'
    with serial.Serial(str(plant.folder / "far"), timeout=PATIENCE) as meter:
        run = plant.launch(patient(on_line("2400;")), site, script="program.gps")
        assert meter.read(2) == b"\x01\x01"
        meter.write(b"\x05\x05")  # By itself, a good answer.
        run.does("receive")
        meter.write(b"\x06")
        run.does("bus-error", cause="FormatErrors")
    assert run.records("input", point="DEV[1].Status", value=0) == []


def test_a_silent_device_is_reported(plant):
    with socket.create_server((HOST, 0)) as silent:
        url = f"socket://{HOST}:{silent.getsockname()[1]}"
        run = plant.launch(THREE_LINES, f'serial.1 = "{url}"', script="program.gps")
        run.says(r"DEV\[1\].* has failed: it does not answer")
        assert run.stop() == 0
    assert "Points of bad quality at the end: DEV[1]." in run.said


def test_a_socket_port_closes_without_a_traceback(plant):
    with socket.create_server((HOST, 0)) as listener:
        site = f'serial.1 = "socket://{HOST}:{listener.getsockname()[1]}"'
        run = plant.launch(THREE_LINES, site, "--for", "1.5s", script="program.gps")
        with listener.accept()[0]:
            assert run.process.wait(PATIENCE) == 0
    assert "Traceback" not in run.said
