"""The consoles' archives, discs, ROMs and compression."""

from functools import partial

import pytest

import carver
from tests.builders import archives, consoles, ea, nintendo, sounds
from tests.builders import nintendo_archives as build
from tests.builders.payloads import noise
from tests.support import messages, outputs_in

WAV = sounds.wav(noise(300) + bytes(2000) + noise(40) * 9 + noise(7) * 2)
MEMBERS = {"door.wav": WAV, "theme.brstm": nintendo.brstm()}
IN_A_FOLDER = [
    *(build.u8, build.gamecube, build.rarc, build.sarc, build.nds, build.narc, build.romfs),
    *(partial(build.sarc, order=">"), consoles.xiso),
]


@pytest.mark.parametrize("archive", IN_A_FOLDER)
def test_an_archive_gives_its_members_under_their_paths(install, archive):
    found = install.sounds({"a": archive(MEMBERS)})
    assert [each.member for each in found] == ["snd/door.wav", "snd/theme.brstm"]
    carver.unpack(install.path, install.out)
    assert outputs_in(install.out) == {f"a/snd/{name}": data for name, data in MEMBERS.items()}


@pytest.mark.parametrize("compress", [build.yaz0, build.lz10, build.lz11, ea.refpack])
def test_a_compressed_file_keeps_its_name(install, compress):
    packed = compress(WAV)
    assert len(packed) < len(WAV) // 2
    assert install.extract({"door.bin": packed}).outputs == ("door.wav",)
    assert outputs_in(install.out) == {"door.wav": WAV}


def test_files_that_only_begin_like_compressed_ones_are_searched(install):
    files = {
        f"{n}.bin": bytes([0x10 + n % 2, 0, 16, 0, 0]) + noise(600, n) + WAV for n in range(40)
    }
    assert [sound.size for sound in install.sounds(files)] == 40 * [len(WAV)]


@pytest.mark.parametrize("method", [b"zlib", b"lzma"])
def test_psarc_expands_its_blocks(install, method):
    long = sounds.wav(noise(70_000) + bytes(140_000))
    install.extract({"a.psarc": consoles.psarc({"snd/a.wav": long, "b.wav": WAV}, method)})
    assert outputs_in(install.out) == {"a.psarc/b.wav": WAV, "a.psarc/snd/a.wav": long}


def test_psarc_expands_blocks_that_compression_made_longer(install):
    dense = sounds.wav(noise(200))
    install.extract({"a.psarc": consoles.psarc({"b.wav": dense}, always_compress=True)})
    assert outputs_in(install.out) == {"a.psarc/b.wav": dense}


@pytest.mark.parametrize(("magic", "shift"), [(b"CISO", 0), (b"CISO", 2), (b"ZISO", 2)])
def test_a_compressed_psp_image_is_read_in_place(install, magic, shift):
    image = archives.iso({"a.wav": sounds.wav(noise(9000) + bytes(9000))})
    packed, plain = install.sounds({"a.cso": consoles.cso(image, magic, shift), "b.iso": image})
    assert packed.name == plain.name and (packed.decode() == plain.decode()).all()


def test_the_games_partition_of_a_whole_xbox_disc_is_found(install):
    disc = archives.iso({"video.txt": b"warning"}) + noise(1 << 19) + consoles.xiso(MEMBERS)
    assert [each.name for each in install.sounds({"a.iso": disc})] == ["door", "theme"]


def test_from_a_rom_to_named_sounds(install):
    rom = build.nds({"sound.sdat": build.sdat({"STRM_THEME": nintendo.strm()})})
    assert install.extract({"a.nds": rom}).outputs == ("a.nds/snd/sound.sdat/STRM_THEME.wav",)


def test_a_wave_that_two_names_share_is_written_once(install):
    [sound] = install.sounds({"a.bars": build.bars(["open", "shut"], nintendo.bfwav())})
    assert sound.name == "open+shut"


@pytest.mark.parametrize(
    "data", [consoles.psarc(MEMBERS, flags=4)[:60], consoles.pbp(b"", b"NPUMDIMG" + noise(99))]
)
def test_what_is_encrypted_gets_a_notice(install, data):
    result = install.scan({"a": data})
    assert result.ok and "encrypted" in messages(result, "notice")


@pytest.mark.parametrize("scheme", [0x10, 0x11])
def test_data_that_only_begins_like_lz_loads_no_kernel(install, monkeypatch, in_process, scheme):
    """Its first copy is possible, and its second reaches back too far."""
    monkeypatch.setattr("carver.codecs.lz_consoles.expand", None)
    picture = bytes([scheme, 0, 15, 0, 0x60, 1, 0x20, 0, 0x2F, 0xFF]) + noise(300)
    result = install.scan({"picture": picture})
    assert (result.sounds, result.problems) == ((), ())
