"""Large, odd and damaged streams, and growth with the number of files."""

import gzip
import lzma
import os
import struct
import sys

import pytest

import carver
from carver.sources import streams
from tests.builders import archives, banks, sounds, unity, xact
from tests.builders.payloads import noise
from tests.support import messages, write_files

WAVS = {f"{n}.wav": sounds.wav(noise(3000, n)) for n in range(30)}
TAR = archives.tar_of(WAVS)
SILENCE = sounds.wav(bytes(4 << 20))


def test_skippable_zstd_frames_are_skipped(install):
    skippable = struct.pack("<II", 0x184D2A50, 4) + b"note"
    stream = skippable + archives.zstd(TAR[:9000]) + skippable + archives.zstd(TAR[9000:])
    assert len(install.sounds({"a.tar.zst": stream})) == 30


def test_a_dictionary_past_the_limit_is_not_called_damage(install):
    packed = lzma.compress(TAR, lzma.FORMAT_ALONE)
    assert (
        len(install.sounds({"a.tar.lzma": packed[:1] + struct.pack("<I", 1 << 28) + packed[5:]}))
        == 30
    )
    result = install.scan({"a.tar.lzma": packed[:1] + struct.pack("<I", 1 << 30) + packed[5:]})
    assert "256 MiB" in messages(result) and "damaged" not in messages(result)


def test_a_wrong_checksum_at_the_end_loses_no_sound(install):
    packed = gzip.compress(TAR)
    result = install.scan({"a.tar.gz": packed[:-8] + bytes(4) + packed[-4:]})
    assert len(result.sounds) == 30 and not result.ok


def test_small_streams_in_one_blob_share_one_allowance(install):
    result = install.scan(
        {"blob": b"x" + lzma.compress(SILENCE) + (b"y" + lzma.compress(SILENCE)) * 20}
    )
    assert 2 <= len(result.sounds) <= 6 and "past the limit" in messages(result)


def test_a_small_stream_inside_an_archive_has_the_allowance_too(install):
    assert (
        len(install.sounds({"a.zip": archives.zip_of({"a.wav.xz": lzma.compress(SILENCE)})})) == 1
    )


def test_a_solid_stream_is_expanded_once_for_all_that_follows(install, in_process, monkeypatch):
    passes, drain = [], streams._drain
    monkeypatch.setattr(streams, "_drain", lambda *given: passes.append(1) or drain(*given))
    large = archives.tar_of({"a.wav": sounds.wav(noise(1_500_000))})
    install.extract(
        {f"{n}.tar.gz": gzip.compress(large, 1) for n in range(8)}, report=True, dedupe=True
    )
    assert len(passes) == 8


def test_no_spool_outlives_its_run(install, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    with carver.workers.process.expendable():
        install.add({"a.gz": gzip.compress(sounds.wav(noise(1_500_000)), 1)})
        assert install.extract().written == 1 and os.listdir(temporary)
    install.scan(match="none")
    assert os.listdir(temporary) == []


def test_half_a_surrogate_pair_costs_no_manifest(install):
    package = banks.pck([], [(2, 1, banks.wem(noise(96)))]).replace(b"f\0r\0", b"\0\xd8r\0")
    assert install.extract({"a.pck": package}).ok and (install.out / "manifest.json").stat().st_size


def _xact_banks(count):
    wave, names = (noise(96), 0, 1, 2, 1, 48), [b"bank%d" % n for n in range(count)]
    files = {f"{n}.xwb": xact.xwb([wave], bank=name) for n, name in enumerate(names)}
    return files | {f"{n}.xsb": xact.xsb((b"cue", 0), bank=name) for n, name in enumerate(names)}


def _unity_player(count):
    clip = banks.fsb5([("", noise(64), 32, 1, {})])
    nodes = {
        f"s{n}.assets": unity.unity_assets([unity.unity_clip("a", f"s{n}.resource", 0, len(clip))])
        for n in range(count)
    }
    return {
        "data.unity3d": unity.unity_bundle(nodes),
        **{f"s{n}.resource": clip for n in range(count)},
    }


def _loose_files(count):
    return {
        f"{n}/{n}.{extension}": WAVS["0.wav"] for n in range(count) for extension in ("wav", "dat")
    }


@pytest.mark.parametrize("build", [_xact_banks, _unity_player, _loose_files])
@pytest.mark.parametrize("as_paths", [False, True])
def test_work_grows_in_step_with_the_input(tmp_path, in_process, build, as_paths):
    """Calls are counted, since a clock would make the test depend on the machine."""
    calls = []
    for count in (2, 20, 200):  # the first run loads the modules
        folder, made = write_files(tmp_path / str(count), build(count)), [0]
        paths = sorted(folder.iterdir()) if as_paths else folder
        sys.setprofile(lambda *_, made=made: made.__setitem__(0, made[0] + 1))
        try:
            found = carver.scan(paths, jobs=1)
        finally:
            sys.setprofile(None)
        assert len(found.sounds) >= count
        calls += made
    assert calls[2] < 12 * calls[1]
