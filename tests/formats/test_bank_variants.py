"""The rarer layouts of XACT, Wwise, FMOD, CRI and XA, as vgmstream reads them."""

import struct

import numpy as np
import pytest

import carver
from tests.builders import banks, classics, cri, sounds, xact
from tests.builders.payloads import noise
from tests.builders.sounds import chunk, wave_format
from tests.support import messages, outputs_in

PCM = noise(960)
WAVE = (PCM, 0, 1, 2, 1, 480)
COEFFICIENTS = (1800, -700) * 8


def samples(sound):
    return sound.decode().tobytes()


def dsp_frames(count, seed):
    return b"".join(bytes([n % 8 << 4 | 2]) + noise(7, seed + n) for n in range(count))


def dsp_record(frames, order):
    """The 46 bytes from the coefficients on."""
    return struct.pack(f"{order}16hHH10x", *COEFFICIENTS, 0, frames[0])


def dsp_by_hand(frames):
    out, last, before = [], 0, 0
    for at in range(0, len(frames), 8):
        first, second = COEFFICIENTS[:2]
        for code in (byte >> shift & 15 for byte in frames[at + 1 : at + 8] for shift in (4, 0)):
            value = (
                ((code ^ 8) - 8 << (frames[at] & 15) << 11) + 1024 + first * last + second * before
            )
            last, before = min(max(value >> 11, -32768), 32767), last
            out.append(last)
    return out


@pytest.mark.parametrize(("version", "like"), [(0x10000, 46), (0x87, 41)])
def test_xact_banks_of_odd_versions(install, version, like):
    bank = xact.xwb([WAVE], version=like)
    [sound] = install.sounds({"a.xwb": bank[:4] + struct.pack("<I", version) + bank[8:]})
    assert samples(sound) == PCM


def test_an_xact_entry_that_holds_a_whole_file_is_not_taken_for_samples(install):
    [sound] = install.sounds({"a.xwb": xact.xwb([(sounds.wav(PCM), 0, 1, 2, 1, 502)])})
    assert samples(sound) == PCM


def test_an_xact_entry_with_the_dsp_of_the_switch(install):
    frames = dsp_frames(20, 0)
    header = struct.pack("<3I2H3I", 280, 320, 22050, 0, 0, 2, 319, 2) + dsp_record(frames, "<")
    bank = xact.xwb([(header.ljust(96, b"\0") + frames, 1, 1, 0, 1, 280)])
    [sound] = install.sounds({"a.xwb": bank})
    assert sound.decode()[:, 0].tolist() == dsp_by_hand(frames)


def test_xnb_content_of_other_readers(install):
    files = {
        "a.xnb": xact.xnb(wave_format(), banks.vorbis(), reader=b"SoundEffectFromOggReader"),
        "b.xnb": xact.xnb(b"", sounds.wav(PCM), reader=b"OwnReader"),
    }
    assert [sound.frames for sound in install.sounds(files)] == [9000, 480]


def test_an_xbox_xnb_has_little_endian_samples(install):
    form = struct.pack(">HHIIHHH", 1, 1, 22050, 44100, 2, 16, 0)
    [sound] = install.sounds({"a.xnb": xact.xnb(form, PCM, platform=b"x")})
    assert samples(sound) == PCM


def test_a_wwise_bank_from_before_the_index_chunk(install):
    wem = banks.wem(PCM)
    entry = struct.pack("<8xI4xII", 77, 0, len(wem))
    data = struct.pack("<I20xI4x", 1, len(entry)) + entry + wem
    bank = chunk(b"BKHD", struct.pack("<4I", 0, 0, 26, 7)) + chunk(b"DATA", data)
    [sound] = install.sounds({"a.bnk": bank})
    assert (sound.name, samples(sound)) == ("77", PCM)


def test_a_wwise_bank_with_a_long_header_keeps_its_names(install):
    bank = banks.bnk({5: banks.wem(PCM)})
    [sound] = install.sounds({"a.bnk": chunk(b"BKHD", bank[8:24] + bytes(300)) + bank[24:]})
    assert sound.name == "5"


@pytest.mark.parametrize("is_planar", [False, True])
def test_wwise_dsp_that_calls_itself_ms_adpcm(install, is_planar):
    left, right = dsp_frames(20, 0), dsp_frames(25, 100)[-160:]
    interleaved = b"".join(left[at : at + 8] + right[at : at + 8] for at in range(0, 160, 8))
    records = [(b"WiiH", dsp_record(left, ">") + dsp_record(right, ">"))]
    extra = struct.pack(">H10x", 10)
    wem = banks.wem(left + right if is_planar else interleaved, 2, 2, 16, extra, records, ">", 4)
    [sound] = install.sounds({"a.wem": wem})
    assert sound.decode().T.tolist() == [dsp_by_hand(left), dsp_by_hand(right)]


def test_fsb_floats_and_loops(install):
    floats = np.array([0, 0.5, -0.5, 0.25] * 20, "<f4").tobytes()
    bank = banks.fsb4([("floats", floats, 80, 1, 0x200000), ("once", PCM, 480, 1, 0x11)])
    first, second = install.sounds({"a.fsb": bank})
    assert first.decode()[:4, 0].tolist() == [0, 16384, -16384, 8192]
    assert (first.tags["loop_start"], "loop_start" in second.tags) == (2, False)


def test_fsb_mpeg_after_a_tag(install):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 6000, 22050)
    bank = banks.fsb4([("a", b"ID3\3" + bytes(6) + mp3, 6000, 1, 0x200)], magic=b"FSB3")
    [sound] = install.sounds({"a.fsb": bank})
    assert len(sound.decode()) == 6000


def test_a_picture_pack_is_no_encrypted_bank(install):
    assert "encrypted" not in messages(install.scan({"A.FSB": b"SHPI" + noise(400)}), "notice")


def test_crilayla_without_its_magic(install):
    adx = cri.adx(bytes(18 * 60))
    packed = bytes(8) + cri.crilayla(adx)[8:]
    row = {"DirName": "", "FileName": "a.adx", "FileSize": len(packed), "FileOffset": 512}
    table = cri.utf([{**row, "ExtractSize": len(adx), "ID": 0}])
    directory = (struct.pack("<4s4xQ", b"TOC ", len(table)) + table).ljust(512, b"\0")
    install.add({"a.cpk": cri.cpk({"a": b"1"})[:512] + directory + packed})
    carver.unpack(install.path, install.out)
    assert outputs_in(install.out) == {"a.cpk/a.adx": adx}


def test_each_streamed_bank_of_an_acb_numbers_its_own_waves(install):
    tables = {
        "CueTable": [{"ReferenceType": 1, "ReferenceIndex": n} for n in (0, 1)],
        "CueNameTable": [{"CueName": name, "CueIndex": n} for n, name in enumerate(("one", "two"))],
        "WaveformTable": [{"Streaming": 1, "StreamAwbPortNo": n, "StreamAwbId": 0} for n in (0, 1)],
        "StreamAwbHash": [{"Name": "first"}, {"Name": "second"}],
    }
    bank = cri.awb({0: cri.adx(cri.adx_frames(20))})
    sheet = cri.utf([{name: cri.utf(rows) for name, rows in tables.items()}])
    found = install.sounds({"cues.acb": sheet, "first.awb": bank, "second.awb": bank})
    assert [sound.name for sound in found] == ["one", "two"]


def test_xa_with_a_shift_of_13_and_a_wrong_copy(install):
    first = bytearray(classics.xa_sector(raw=True))
    first[21], first[24], first[28] = 9, 13, 13
    [sound] = install.sounds({"a.xa": bytes(first) + classics.xa_sector(seed=1, raw=True)})
    assert sound.frames == 2 * 2016


def test_an_xa_sound_ends_where_its_file_number_changes(install):
    sectors = [bytearray(classics.xa_sector(seed=n, raw=True)) for n in range(6)]
    for sector in sectors[2:4]:
        sector[16] = sector[20] = 2
    assert [sound.frames for sound in install.sounds({"a.xa": b"".join(sectors)})] == [2 * 2016] * 3
