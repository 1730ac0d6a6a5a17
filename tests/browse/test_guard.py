"""The server lets nobody in but the user."""

import re
import socket

import pytest

from carver.browse.server import Server
from tests.browse.conftest import Served
from tests.builders import archives, sounds
from tests.support import cli, write_files

ROUTES = ["", "sounds.json", "progress.json", "waveforms.json?0", "audio/0", "download/0"]
ROUTES += ["download.zip?chosen=AQ"]
HOSTILE = 'a"\r\nSet-Cookie: x=1 <script>é'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    files = {"a.big": archives.big({f"{HOSTILE}.apc": sounds.apc(b"1234")}), "secret.txt": b"x"}
    served = Served(write_files(tmp_path_factory.mktemp("game"), files))
    served.get("sounds.json")
    yield served
    served.close()


def test_the_address_has_a_new_token_each_time(server, serve, tmp_path):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", server.address)
    assert serve(tmp_path).root != server.root


def test_it_binds_to_loopback_only(monkeypatch):
    bound = []

    def create_server(application, sockets, **options):
        with sockets[0] as listener:
            bound.append(listener.getsockname()[0])

    monkeypatch.setattr("carver.browse.server.create_server", create_server)
    Server(None, 0)
    assert bound == ["127.0.0.1"]


@pytest.mark.parametrize("route", ROUTES)
def test_each_route_needs_the_token_and_its_own_host_and_origin(server, route):
    own = f"localhost:{server.port}"
    assert server.get(route, Host=own, Origin=f"http://{own}").status == 200
    refused = [
        server.get(route, "/"),
        server.get(route, server.root[:-2] + "/"),
        server.get(route, "/%C3%A9/"),
        server.get(route, Host=f"elsewhere.invalid:{server.port}"),
        server.get(route, Host="127.0.0.1:1"),
        server.get(route, Origin="http://elsewhere.invalid"),
        server.get(route, Origin="null"),
    ]
    assert {(reply.status, server.root.encode() in reply.body) for reply in refused} == {
        (403, False)
    }


@pytest.mark.parametrize(
    "route",
    ["secret.txt", "audio/../secret.txt", "download/..%2Fsecret.txt", "audio/-1", "audio/1"],
)
def test_no_route_takes_a_path(server, route):
    assert server.get(route).status == 404


def test_nothing_can_be_sent_to_it(server):
    assert server.get("audio/0", method="POST").status == 405


def test_a_name_is_text_in_headers_and_in_the_page(server):
    headers = server.get("download/0").headers
    assert "Set-Cookie" not in headers
    assert re.fullmatch(
        r"attachment; filename=\"[\w .-]+\"; filename\*=UTF-8''[\w%.-]+",
        headers["Content-Disposition"],
    )
    assert "<script>é".encode() not in server.get("").body


@pytest.mark.parametrize("route", [*ROUTES, "nowhere"])
def test_each_reply_has_a_policy_and_sends_no_referrer(server, route):
    headers = server.get(route).headers
    assert headers["Referrer-Policy"] == "no-referrer"
    assert headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert "unsafe" not in headers["Content-Security-Policy"]


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("browse", tmp_path, "--no-open", "--port", taken.getsockname()[1])
    assert result.returncode == 2 and "cannot be used" in result.stderr
