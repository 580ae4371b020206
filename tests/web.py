"""A program run by the real command with --web, and a client for it."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from tests.site.plant import until


class Server:
    def __init__(self, address, token=""):
        self.address, self.token = address, token

    @classmethod
    @contextmanager
    def running(cls, program, *options, **environment):
        command = [sys.executable, "-m", "scriptlift", "run", program, "--web", "0", *options]
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, text=True, env=os.environ | environment
        ) as process:
            try:
                said = next(line for line in process.stderr if "http://" in line)
                yield cls(said.split("/")[2], said.strip().partition("#token=")[2])
            finally:
                process.kill()

    def request(self, path, body=None, **headers):
        connection = HTTPConnection(self.address, timeout=20)
        try:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("GET" if body is None else "POST", path, body, named)
            reply = connection.getresponse()
            text = reply.read().decode(reply.headers.get_content_charset("utf-8"))
            return reply.status, text, reply.headers
        finally:
            connection.close()

    def status(self, path, body=None, **headers):
        return self.request(path, body, **headers)[0]


class Live(Server):
    def state(self):
        return json.loads(self.request("/live/state")[1])

    def values(self):
        return {point["name"]: point["value"] for point in self.state()["points"]}

    def trend(self, point, first, last):
        """The chart's samples, with times in milliseconds."""
        query = urlencode({"point": point, "first": first, "last": last})
        (chart,) = json.loads(self.request(f"/live/trends?{query}")[1])["charts"]
        return chart["samples"]

    def forms(self):
        return {
            form["name"]: form for form in json.loads(self.request("/live/records")[1])["forms"]
        }

    def configure(self, point, values, rows=()):
        body = json.dumps({"action": "configure", "point": point, "values": values, "rows": rows})
        return self.request("/live/command", body, authorization=f"Bearer {self.token}")[:2]

    def ask(self, action, value="", point="", **headers):
        body = json.dumps({"action": action, "point": point, "value": value})
        return self.request(
            "/live/command", body, **{"authorization": f"Bearer {self.token}"} | headers
        )

    def do(self, *command):
        assert self.ask(*command)[:2] == (200, "OK")

    def step(self, seconds):
        self.do("pause")
        wanted = self.state()["t"] + seconds
        self.do("step", seconds)
        until(lambda: self.state()["t"] == pytest.approx(wanted, abs=1e-6))
