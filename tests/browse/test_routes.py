import base64
import http.client
import io
import json
import os
import signal
import wave
import zipfile
from pathlib import Path

import pytest

import carver
from tests.builders import banks, classics, cri, sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, HEED_CTRL_C, linux_only, needs, outputs_in, tool

APC = sounds.apc(noise(400_000))
MIXED = {
    "a.apc": APC,
    "b.fsb": banks.fsb5([banks.fsb5_vorbis("song", banks.vorbis(), 9000)] * 2, 15),
    "c.mid": classics.midi(),
    "d.hca": cri.hca(),
}


def test_the_scan_document_obeys_the_filters(serve):
    reply = serve(EXAMPLE, "--only", "cryo").get("sounds.json")
    assert json.loads(reply.body) == carver.scan(EXAMPLE, only="cryo").to_json()


def test_downloads_are_what_extract_writes_and_nothing_is_written(install, serve):
    outputs = install.extract(MIXED).outputs
    server, files = serve(install.path), outputs_in(install.out)
    assert [server.get(f"download/{n}").body for n in range(5)] == [files[n] for n in outputs]
    chosen = base64.urlsafe_b64encode(bytes([0b10110])).decode().rstrip("=")
    with zipfile.ZipFile(io.BytesIO(server.get(f"download.zip?chosen={chosen}").body)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            outputs[n]: files[outputs[n]] for n in (1, 2, 4)
        }
    assert outputs_in(install.path) == MIXED


@pytest.mark.parametrize(
    ("number", "media_type"), [(0, "audio/wav"), (1, "audio/ogg"), (4, "audio/wav")]
)
def test_audio_honours_range(install, serve, number, media_type):
    output = install.extract(MIXED).outputs[number]
    server, whole = serve(install.path), (install.out / output).read_bytes()
    reply, size = server.get(f"audio/{number}"), len(whole)
    assert (reply.headers["Content-Type"], reply.body) == (media_type, whole)
    for wanted, start, end in (
        ("3-50", 3, 51),
        (f"{size - 99}-", size - 99, size),
        ("-7", size - 7, size),
    ):
        reply = server.get(f"audio/{number}", Range=f"bytes={wanted}")
        assert (reply.status, reply.body) == (206, whole[start:end])
        assert reply.headers["Content-Range"] == f"bytes {start}-{end - 1}/{size}"
    assert server.get(f"audio/{number}", Range=f"bytes={size}-").status == 416


def test_what_cannot_be_played_says_why(install, serve):
    reply = serve(install.add(MIXED)).get("audio/3")
    assert (reply.status, reply.body) == (422, b"carver does not render sequenced music")


@pytest.mark.parametrize(
    ("change", "word"), [(Path.touch, b"changed"), (Path.unlink, b"is missing")]
)
def test_a_source_that_has_changed_or_gone_gives_a_message(install, serve, change, word):
    os.utime(install.add({"a.apc": APC}) / "a.apc", (1e9, 1e9))
    server = serve(install.path)
    assert server.get("waveforms.json?0").status == 200
    change(install.path / "a.apc")
    for reply in map(server.get, ("audio/0", "download/0")):
        assert reply.status == 409 and word in reply.body


def test_a_decoder_that_crashes_costs_one_request(install, serve, tmp_path):
    crash = "import os\ndef decode_hca_bytes(*given): os._exit(70)"
    (tmp_path / "cridecoder.py").write_text(crash)
    files = {"a.hca": cri.hca(), "b.wv": sounds.by_pyav("wv", "wavpack")}
    server = serve(install.add(files), before=f"import sys; sys.path.insert(0, {str(tmp_path)!r})")
    reply = server.get("audio/0")
    assert reply.status == 422 and b"crashed" in reply.body
    assert len(server.get("audio/1").body) == 44 + 24000


@linux_only
def test_ctrl_c_ends_it_and_leaves_no_process(install, serve):
    server = serve(install.add(MIXED), before=HEED_CTRL_C)
    assert server.get("audio/4").status == 200
    tasks = Path(f"/proc/{server.process.pid}/task").iterdir()
    children = [pid for task in tasks for pid in (task / "children").read_text().split()]
    os.killpg(server.process.pid, signal.SIGINT)
    assert server.process.wait(30) == 130
    assert children and not any(map(is_running, children))


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] not in "ZX"
    except OSError:
        return False


def test_paused_players_do_not_block_other_requests(install, serve):
    server = serve(install.add({"long.apc": sounds.apc(noise(3_000_000))}))
    paused = []
    try:
        for _ in range(20):
            connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
            paused.append(connection)
            connection.request("GET", server.root + "audio/0")
            assert connection.getresponse().read(4) == b"RIFF"
        assert server.get("audio/0", Range="bytes=0-3").body == b"RIFF"
    finally:
        for connection in paused:
            connection.close()


def test_a_downloaded_zip_opens_in_strict_readers(install, serve):
    server = serve(install.add(MIXED))
    chosen = base64.urlsafe_b64encode(bytes([0b11])).decode().rstrip("=")
    with zipfile.ZipFile(io.BytesIO(server.get(f"download.zip?chosen={chosen}").body)) as archive:
        assert len(archive.infolist()) == 2
        for entry in archive.infolist():
            # Java refuses a stored entry whose size comes after its data.
            assert entry.compress_type == zipfile.ZIP_DEFLATED
            assert entry.date_time[0] > 1980 and entry.external_attr >> 16 & 0o444 == 0o444


@needs("ffmpeg")
def test_a_wav_that_no_browser_decodes_is_played_as_pcm(install, serve):
    path = install.path / "a.wav"
    tool("ffmpeg", "-v", "error", "-f", "lavfi", "-i", "sine=d=0.5", "-c:a", "ac3", path)
    with wave.open(io.BytesIO(serve(install.path).get("audio/0").body)) as played:
        assert played.getnframes() >= 22050
