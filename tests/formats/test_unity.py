import gzip
import struct

import brotli
import cramjam
import pytest

import carver
from tests.builders import archives, banks, sounds, unity
from tests.builders.payloads import noise
from tests.builders.unity import unity_assets, unity_bundle, unity_clip
from tests.support import messages, wav_bytes

CLIP = banks.fsb5([("", noise(64), 32, 1, {})])
WAV = sounds.wav(noise(64))


def assets(source="a.resource", version=22, order="<", trees=False):
    clip = unity_clip("door", source, 16, len(CLIP), order)
    return unity_assets([(28, noise(40)), clip], version, order, trees)


PLAYER = {"a.assets": assets(), "a.resource": bytes(16) + CLIP}
NODES = {"CAB-1": assets("archive:/CAB-1/CAB-1.resource"), "CAB-1.resource": bytes(16) + CLIP}


@pytest.mark.parametrize("version", range(14, 27))
@pytest.mark.parametrize(("order", "trees"), [("<", False), ("<", True), (">", True)])
def test_serialized_files_since_unity_5(install, version, order, trees):
    files = {**PLAYER, "a.assets": assets(version=version, order=order, trees=trees)}
    assert [(sound.name, sound.frames) for sound in install.sounds(files)] == [("door", 32)]


@pytest.mark.parametrize("version", [9, 11, 12, 13])
def test_older_clips_lie_inside_or_in_a_stream_file(install, version):
    clips = [unity.old_unity_clip("in", WAV), unity.old_unity_clip("out", WAV, 3)]
    files = {"a.assets": unity_assets(clips, version), "a.assets.resS": b"xyz" + WAV}
    assert install.extract(files).outputs == ("a.assets/in.wav", "a.assets/out.wav")


@pytest.mark.parametrize("given", ["", "a.assets", "a.resource"])
def test_a_clip_is_listed_once_with_its_name_whichever_file_is_given(install, given):
    result = carver.extract(install.add(PLAYER) / given, install.out)
    assert (result.problems, result.outputs) == ((), ("a.assets/door.wav",))
    assert wav_bytes(install.out / "a.assets/door.wav") == noise(64)


def split(files):
    return {
        f"{name}.split{number}": part
        for name, data in files.items()
        for number, part in enumerate((data[:90], data[90:]))
    }


PACKAGES = {
    "stored": lambda: unity_bundle(NODES, 0),
    "lzma": lambda: unity_bundle(NODES, 1),
    "lzma blocks": lambda: unity_bundle(NODES, 1, 100),
    "lz4": lambda: unity_bundle(NODES, 2, 100),
    "format 6": lambda: unity_bundle(NODES, format=6, engine=b"2017.4.1f1"),
    "table last": lambda: unity_bundle(NODES, flags=0x80),
    "aligned": lambda: unity_bundle(NODES, flags=0x200),
    "in a blob": lambda: noise(99) + unity_bundle(NODES) + noise(99),
    "UnityWeb": lambda: unity.old_unity_bundle(NODES),
    "UnityRaw": lambda: unity.old_unity_bundle(NODES, b"UnityRaw"),
    "WebGL": lambda: unity.unity_web(PLAYER),
    "WebGL.gz": lambda: gzip.compress(unity.unity_web(PLAYER)),
    "WebGL.br": lambda: brotli.compress(unity.unity_web(PLAYER)),
    "apk": lambda: archives.zip_of({f"assets/bin/Data/{n}": d for n, d in PLAYER.items()}),
    "split apk": lambda: archives.zip_of(split(PLAYER)),
}


@pytest.mark.parametrize("package", PACKAGES)
def test_packages(install, package):
    result = install.extract({package: PACKAGES[package]()})
    assert (result.problems, [sound.name for sound in result.sounds]) == ((), ["door"])
    assert "CAB-" not in result.outputs[0]
    assert wav_bytes(install.out / result.outputs[0]) == noise(64)


def test_a_players_bundle_names_the_sounds_beside_it(install):
    files = {"data.unity3d": unity_bundle({"a.assets": assets()}), "a.resource": bytes(16) + CLIP}
    assert [sound.name for sound in install.sounds(files)] == ["door"]


def test_aac_is_copied_as_m4a(install):
    m4a = sounds.by_pyav("ipod", "aac")
    clip = unity_clip("song", "a.resource", 0, len(m4a), format=7)
    install.extract({"a.assets": unity_assets([clip]), "a.resource": m4a})
    assert (install.out / "a.assets/song.m4a").read_bytes() == m4a


def test_a_bank_in_a_text_asset_nests(install):
    bank = banks.studio_bank(banks.fsb5([("click", noise(64), 32, 1, {})]))
    result = install.extract({"a.assets": unity_assets([unity.unity_text("Master", bank)])})
    assert result.outputs == ("a.assets/Master.bytes/click.wav",)


def test_the_blocks_of_textures_are_not_expanded(install, in_process, monkeypatch):
    calls, expand = [], cramjam.lz4.decompress_block_into
    monkeypatch.setattr(
        cramjam.lz4, "decompress_block_into", lambda *given: calls.append(1) or expand(*given)
    )
    bundle = unity_bundle({**NODES, "CAB-1.resS": noise(100 << 12)}, step=1 << 12)
    assert len(install.sounds({"a.bundle": bundle})) == 1
    assert 0 < len(calls) <= 10


@pytest.mark.parametrize(
    ("files", "notice"),
    [
        ({"a.assets": assets()}, "a.resource, which is not beside it"),
        ({"a.bundle": unity_bundle(NODES, flags=0x400)}, "encrypted"),
        ({"a.bundle": unity_bundle(NODES, format=30)[:-9]}, "does not know"),
        ({"a.assets": assets()[:8] + struct.pack(">I", 40) + assets()[12:]}, "does not know"),
    ],
)
def test_what_is_closed_gets_one_notice(install, files, notice):
    result = install.scan(files)
    assert len(result.problems) == 1 and notice in messages(result, "notice")
