"""Very large input, and input that would cost far more than its size."""

import json
import struct
import sys
import zipfile

import pytest

from carver.export import headers
from carver.model import Encoding
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import cli, linux_only, messages, outputs_in

APC = sounds.apc(noise(200))
CAPS = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
"""


def sparse(path, size, pieces):
    with open(path, "wb") as file:
        file.truncate(size)
        for offset, data in pieces.items():
            file.seek(offset)
            file.write(data)


def nested(depth):
    name, data = "a.apc", APC
    for _ in range(depth):
        name, data = "a.zip", archives.zip_of({name: data})
    return {name: data}


def zip_in_zip():
    inner = archives.zip_of({f"{n}.bin": bytes(8 << 20) for n in range(20)})
    return {"a.zip": archives.zip_of({"b.zip": inner})}


def overlapping():
    entries = [(b"%d" % n, n, 1 << 20) for n in range(20_000)]
    return {"a.big": archives.big_table(entries, bytes(2 << 20))}


def too_many_entries():
    count = 1_000_001
    return {"a.xarc": struct.pack("<III", 1, count, 12 + 9 * count) + bytes(9 * count)}


@pytest.mark.skipif(sys.platform != "linux", reason="needs cheap sparse files")
def test_sounds_across_2_and_4_gib_and_at_the_very_end(install):
    size = 5 << 30
    offsets = [2**31 - 100, 2**32 - 4, size - len(APC)]
    sparse(install.path / "huge", size, dict.fromkeys(offsets, APC))
    result = install.extract()
    (install.path / "huge").unlink()
    assert [sound.offset for sound in result.sounds] == offsets
    assert result.outputs[2] == "huge/0x13fffff18.wav"
    assert len(set(outputs_in(install.out).values())) == 1


def test_audio_past_4_gib_is_rf64(install):
    frames = 2**30 + 5
    header = headers.pcm_wav(Encoding("pcm_s16le", 2, 44100), frames)
    assert header[:20] == b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0"
    assert struct.unpack("<3Q", header[20:44]) == (4 * frames + 72, 4 * frames, frames)
    assert header.endswith(b"data\xff\xff\xff\xff")


def test_an_rf64_file_opens_in_another_reader(install, monkeypatch):
    import soundfile

    monkeypatch.setattr(headers, "needs_rf64", lambda size: size > 100)
    result = install.extract({"a.apc": APC})
    assert soundfile.info(install.out / "a.wav").format == "RF64"
    samples, _ = soundfile.read(install.out / "a.wav", dtype="int16", always_2d=True)
    assert samples.tolist() == result.sounds[0].decode().tolist()


def test_nesting_works_to_the_limit(install):
    [sound] = install.sounds(nested(8))
    assert (sound.member, len(sound.decode())) == ("a.zip/" * 7 + "a.apc", 400)


@linux_only
@pytest.mark.parametrize(
    ("build", "refusal"),
    [
        (lambda: nested(9), "inside 8 other archives, which is the limit"),
        (zip_in_zip, "would expand to 167.8 MB, past the limit"),
        (overlapping, "would expand to 21.0 GB, past the limit"),
        (too_many_entries, "more entries than the limit of 1,000,000"),
        (lambda: {"a.pbo": archives.pbo({"n" * 4097: APC}, {})}, "limit of 4,096 bytes"),
        (lambda: {"a.big": b"BigFile 1.00" + bytes(4) + b"\xff" * 99}, "more than its size can"),
    ],
)
def test_past_a_limit_comes_a_quick_refusal(install, build, refusal):
    result = cli("scan", install.add(build()), before=CAPS)
    assert result.returncode == 1
    assert refusal in result.stderr


@linux_only
def test_a_deflated_member_larger_than_memory(install):
    with (
        zipfile.ZipFile(install.path / "a.zip", "w", zipfile.ZIP_DEFLATED, True, 1) as archive,
        archive.open("disc.img", "w") as member,
    ):
        for piece in (*[bytes(1 << 20)] * 640, APC):
            member.write(piece)
    result = cli("scan", install.path, "--format", "json", before=CAPS)
    assert [sound["frames"] for sound in json.loads(result.stdout)["sounds"]] == [400]


@pytest.mark.skipif(sys.platform != "linux", reason="needs cheap sparse files")
def test_entries_that_share_one_range_cannot_fill_the_disk(install):
    size = 1 << 30
    entries = [(b"%d.apc" % n, 0, 32 + size) for n in range(20_000)]
    start = archives.big_table(entries, sounds.apc(b"", frames=2 * size))
    sparse(install.path / "a.big", len(start) + size, {0: start})
    result = install.extract()
    assert "20,000 files would take 85.9 TB" in messages(result)
    assert outputs_in(install.out) == {}
