import http.client
import os
import subprocess
import sys
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


class Served:
    """`carver browse` in a process of its own."""

    def __init__(self, *arguments, before=""):
        start = ("-c", f"{before}\nfrom carver.cli import main; main()")
        self.process = subprocess.Popen(
            [sys.executable, *start, "browse", *map(str, arguments), "--no-open"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=os.name == "posix",
        )
        self.address = self.process.stdout.readline().decode().strip()
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def get(self, route, root=None, method="GET", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, (root or self.root) + route, headers=headers)
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def close(self):
        self.process.kill()
        assert b"Traceback" not in self.process.communicate(timeout=120)[1]


@pytest.fixture
def serve():
    servers = []
    yield lambda *given, **options: servers.append(Served(*given, **options)) or servers[-1]
    for server in servers:
        server.close()
