"""What was released keeps working. Files under fixtures/v1 are added to, never changed."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import carver
from tests.builders import sounds
from tests.builders.payloads import ima_blocks, noise
from tests.support import EXAMPLE, outputs_in
from tests.surface import surface

V1 = Path(__file__).parent / "fixtures" / "v1"
APC = sounds.apc(noise(200))


def manifest(install):
    return json.loads((install.out / "manifest.json").read_text("utf-8"))


def test_the_public_surface(install):
    install.extract({**outputs_in(EXAMPLE), "a.cab": b"ISc("})
    carver.unpack(install.path, install.out)
    pinned, now = set((V1 / "surface.txt").read_text().splitlines()), surface(manifest(install))
    assert sorted(pinned - now) == [], "this breaks programs written for a release"
    assert sorted(now - pinned) == [], "if this is meant to be public for good, pin it"


def test_a_version_1_manifest_opens_whole(install):
    old = json.loads((V1 / "manifest.json").read_text("utf-8"))
    install.out.mkdir()
    shutil.copy(V1 / "manifest.json", install.out)
    assert install.extract({"cut.apc": APC}).outputs == ("cut~2.wav",)
    assert manifest(install)["sounds"][:-1] == old["sounds"]
    assert manifest(install)["problems"] == old["problems"]


def test_a_version_1_journal_is_resumed(install):
    source = (install.add({"a.apc": APC}) / "a.apc").resolve()
    install.out.joinpath(".carver").mkdir(parents=True)
    (output := install.out / "earlier.wav").write_bytes(b"done")
    identity = f"{source.parent}/a.apc\0None\0a.wav\0wav".encode()
    record = [
        hashlib.blake2s(identity, digest_size=8).hexdigest(),
        "earlier.wav",
        f"232@{source.stat().st_mtime_ns} 0+232 adpcm_ima_apc/auto/1/22050/0",
        *(4, output.stat().st_mtime_ns, None),
    ]
    (install.out / ".carver" / "journal").write_text(f'{{"version": 1}}\n{json.dumps(record)}')
    result = install.extract()
    assert (result.outputs, result.skipped) == (("earlier.wav",), 1)


def test_a_manifest_from_a_later_release_is_left_alone(install):
    install.out.mkdir()
    (install.out / "manifest.json").write_text(text := '{"schema": 2, "sounds": 0, "problems": 0}')
    with pytest.raises(carver.UsageError, match="newer carver"):
        install.extract({"a.apc": APC})
    assert (install.out / "manifest.json").read_text() == text


def test_a_version_1_signature_file_opens_whole(install):
    bank = b"..BN?K" + (64).to_bytes(8, "big") + b"...intro\0\0\0\x20" + ima_blocks(64, 1, 32)
    files = {"blob": b"xACME\x40\x1f\0\0\1\0\2\0\0\0ab" + bank, "theme.mus": noise(400)}
    found = install.sounds(files, signatures=V1 / "signatures.yaml")
    assert [(s.format, s.name, s.sample_rate, s.frames) for s in found] == [
        ("acme", None, 8000, 1),
        ("bank", "intro", 11025, 114),
        ("music", "theme", 22050, 100),
    ]
