import http.client
import os
import struct
import subprocess
import sys
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest

from tests.builders import archives, classics, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, outputs_in

LONG_NAME = "vo_chapter03_harbour_master_greeting_after_the_storm_take_02"
LONG_WORDS = "You have missed the night ferry, and there is no other boat until the fog has lifted."
LOOP = sounds.chunk(b"smpl", struct.pack("<15I", *[0] * 7, 1, 0, 0, 0, 11025, 22049, 0, 0))
LINE = {
    "0.xrc": archives.xrc("Pier", {f"{LONG_NAME}.iss": LONG_WORDS}),
    f"{LONG_NAME}.iss": sounds.iss(noise(6400)),
}
GAME = {
    **outputs_in(EXAMPLE),
    "music/long.apc": sounds.apc(noise(600 * 22050), channels=2),
    "music/looped.wav": sounds.wav(noise(88200), after=LOOP),
    "music/tune.mid": classics.midi(),
    "music/x.big": archives.big({"<img src=x onerror=alert(1)>.apc": sounds.apc(noise(999))}),
    "talk/00.xarc": archives.xarc(LINE),
    "talk/cut.apc": sounds.apc(noise(999))[:-99],
}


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


@pytest.fixture
def open_page(browser, install, serve):
    """Browses some files. A script error, a dialog or a request to elsewhere fails the test."""
    page, faults = browser.new_page(), []

    def browse(files, *options, before="", waits=True):
        page.server = server = serve(install.add(files), *options, before=before)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog))
        page.on(
            "request", lambda r: r.url.startswith((server.address, "data:")) or faults.append(r)
        )
        page.goto(server.address)
        if waits:
            page.wait_for_selector("body:not(.scanning)")
        return page

    yield browse
    page.close()
    assert faults == []


@pytest.fixture
def page(open_page):
    return open_page(GAME)


def row(page, search):
    page.fill("#search", search)
    return page.locator("#rows .row").first
