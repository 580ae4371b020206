"""A program run by the real command with --web, and a client for it."""

import os
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection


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
