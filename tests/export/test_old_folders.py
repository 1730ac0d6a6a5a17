"""Output folders from the first release, and from a game that has since been moved."""

import hashlib
import json
import shutil

import pytest

import carver
from tests.builders import archives, sounds
from tests.builders.payloads import ima_blocks, noise
from tests.support import messages, outputs_in, wav_bytes, write_files

APC = sounds.apc(noise(200))
WAV = sounds.wav(noise(2000))
OGG = sounds.by_libsndfile("OGG", "VORBIS")
TAG = b"ID3\3\0\0\0\0\0\2\0\0"


def first_release_wrote(install, source, output, action, encoding, start=None, **facts):
    """One file, with the journal and the manifest that the first release gave it."""
    path = (install.path / source).resolve()
    status = (write_files(install.out, {output: b"wrong"}) / output).stat()
    key = f"{path.parent}/{source}\0None\0{output}\0{action}"
    id = hashlib.blake2s(key.encode(), digest_size=8).hexdigest()
    origin = f"{path.stat().st_size}@{path.stat().st_mtime_ns}"
    stamp = f"{origin} {start or facts['offset']}+{facts['size']} {encoding}"
    record = json.dumps([id, output, stamp, status.st_size, status.st_mtime_ns, None])
    entry = {"source": str(path), "member": None, "extent": "exact", "warnings": [], **facts}
    manifest = {"schema": 1, "sounds": [{**entry, "output": output, "id": id}], "problems": []}
    journal = f'{{"version": 1}}\n{record}'
    files = {".carver/journal": journal.encode(), "manifest.json": json.dumps(manifest).encode()}
    write_files(install.out, files)


def listed(install):
    return [e["output"] for e in json.loads((install.out / "manifest.json").read_bytes())["sounds"]]


def test_a_corrected_decoding_is_written_again_under_its_name(install):
    install.add({"a.iss": (data := sounds.iss(ima_blocks(128)))})
    facts = {"name": "a", "offset": 0, "size": len(data), "frames": 240}
    first_release_wrote(install, "a.iss", "a.wav", "wav", "adpcm_ima_iss/auto/1/22050/64", **facts)
    result = install.extract()
    assert (result.outputs, result.written, result.problems) == (("a.wav",), 1, ())
    assert len(wav_bytes(install.out / "a.wav")) == 2 * 242
    assert install.extract().skipped == 1


@pytest.fixture
def renamed(install):
    """The tag used to cost the sound its name."""
    install.add({"a.ogg": TAG + OGG})
    facts = {"name": None, "format": "ogg", "offset": 12, "size": len(OGG), "frames": 6000}
    old = "a.ogg/0x0000000c.ogg"
    first_release_wrote(install, "a.ogg", old, "copy", "vorbis/auto/1/24000/0", **facts)
    return install.out / old


def test_a_renamed_sound_replaces_its_old_file_and_the_run_says_so(install, renamed):
    result = install.extract()
    assert list(outputs_in(install.out).values()) == [OGG]
    assert listed(install) == list(result.outputs)
    assert "corrected files replace it" in messages(result, "notice")
    assert install.extract().problems == ()


def test_an_old_file_that_was_edited_is_never_removed(install, renamed):
    renamed.write_bytes(b"the user's own work")
    assert install.extract().written == 1
    assert renamed.read_bytes() == b"the user's own work"


@pytest.mark.parametrize("options", [{"only": "wav"}, {"to": "flac"}, {"name": "x/{name}"}])
def test_a_run_that_does_not_make_its_successor_leaves_an_old_file(install, renamed, options):
    install.extract(**options)
    assert renamed.exists()


def test_the_parts_of_a_split_sound_replace_it(install):
    liar = WAV[:4] + (3036).to_bytes(4, "little") + WAV[8:40] + (3000).to_bytes(4, "little")
    install.add({"blob": b"x" + liar + WAV[44:] + WAV})
    facts = {"name": None, "format": "wav", "codec": "pcm_s16le", "frames": 1500}
    old, coding = "blob/0x00000001.wav", "pcm_s16le/auto/1/22050/0"
    first_release_wrote(install, "blob", old, "copy", coding, offset=1, size=3044, **facts)
    install.extract()
    assert listed(install) == [*outputs_in(install.out)] == [old, "blob/0x000007fd.wav"]
    assert {wav_bytes(install.out / name) for name in listed(install)} == {noise(2000)}


def test_a_sound_in_raw_sectors_that_gains_its_name_is_replaced(install):
    image = archives.iso({"rain.wav": WAV})
    install.add({"cd.bin": archives.raw_cd(image)})
    facts = {"name": None, "format": "wav", "codec": "pcm_s16le", "frames": 1000, "offset": None}
    old, coding = f"cd.bin/0x{(start := image.index(WAV)):08x}.wav", "pcm_s16le/auto/1/22050/0"
    first_release_wrote(install, "cd.bin", old, "copy", coding, start, size=len(WAV), **facts)
    install.extract()
    assert outputs_in(install.out) == {"cd.bin/rain.wav": WAV}


@pytest.mark.parametrize("to", ["auto", "flac"])
def test_the_files_of_a_moved_game_are_taken_over(install, tmp_path, to):
    first = install.extract({"a.apc": APC, "sub/b.wav": WAV}, to=to)
    shutil.move(install.path, moved := tmp_path / "moved")
    second = carver.extract(moved, install.out, to=to)
    assert (second.outputs, second.written, second.skipped) == (first.outputs, 0, 2)
    assert listed(install) == list(first.outputs)


@pytest.mark.parametrize(("other", "is_gone"), [(APC, False), (sounds.apc(noise(200, 1)), True)])
def test_another_game_with_like_paths_overwrites_nothing(install, tmp_path, other, is_gone):
    install.extract({"a.apc": APC})
    before = (install.out / "a.wav").read_bytes()
    if is_gone:
        shutil.rmtree(install.path)
    result = carver.extract(write_files(tmp_path / "other", {"a.apc": other}), install.out)
    assert (result.outputs, (install.out / "a.wav").read_bytes()) == (("a~2.wav",), before)


def test_junk_that_was_taken_for_a_sound_is_removed(install):
    install.add({"blob": b"x" + sounds.wav(b"") + b"some text that follows" * 9})
    facts = {
        "name": None,
        "format": "wav",
        "codec": "pcm_s16le",
        "frames": 99,
        "extent": "estimated",
    }
    old, coding = "blob/0x00000001.wav", "pcm_s16le/auto/1/22050/0"
    first_release_wrote(install, "blob", old, "wav", coding, offset=1, size=242, **facts)
    assert "so it is removed" in messages(install.extract(), "notice")
    assert (outputs_in(install.out), listed(install)) == ({}, [])
