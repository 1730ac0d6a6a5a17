"""The consoles' sounds, against what vgmstream r2117 makes of the same built files."""

import hashlib

import pytest

from tests.builders import banks, consoles, ea, nintendo
from tests.builders.nintendo import DSP, IMA, PCM8, PCM16
from tests.builders.payloads import noise
from tests.support import messages

_WII_PAIRS = {0x8F: nintendo.pairs(0, ">"), 0x90: nintendo.pairs(1, ">")}
FILES = {
    "dsp.brstm": nintendo.brstm(),
    "six.brstm": nintendo.brstm(DSP, 6),
    "pcm16.brstm": nintendo.brstm(PCM16),
    "pcm8.brstm": nintendo.brstm(PCM8, 1),
    "early.brstm": nintendo.brstm(is_early=True),
    "big.bfstm": nintendo.bfstm(),
    "pcm16.bfstm": nintendo.bfstm(PCM16, order="<"),
    "dsp.bcstm": nintendo.bfstm(order="<", magic=b"CSTM"),
    "dsp.bfwav": nintendo.bfwav(),
    "big.bfwav": nintendo.bfwav(PCM16, order=">"),
    "ima.bcwav": nintendo.bfwav(IMA, magic=b"CWAV"),
    "dsp.brwav": nintendo.brwav(),
    "pcm16.brwav": nintendo.brwav(PCM16),
    "a.bns": nintendo.brwav(magic=b"BNS "),
    "dsp.bwav": nintendo.bwav(),
    "pcm.bwav": nintendo.bwav(0),
    "a.dsp": nintendo.dsp(),
    "a.mcadpcm": nintendo.mcadpcm(),
    "afc.ast": nintendo.ast(),
    "pcm.ast": nintendo.ast(1),
    "a.hps": nintendo.hps(),
    "a.thp": nintendo.thp(),
    **{f"{codec}.swav": nintendo.swav(codec) for codec in range(3)},
    **{f"{codec}.strm": nintendo.strm(codec) for codec in range(3)},
    "psx.ads": consoles.sshd(),
    "pcm.ads": consoles.sshd(1),
    **{f"{codec}.msf": consoles.msf(codec) for codec in (0, 1, 3)},
    **{f"{magic}.vag": consoles.stereo_vag(magic.encode()) for magic in ("VAGp", "VAG2", "pGAV")},
    "psx.scd": consoles.scd_of_psx(),
    "dsp.scd": consoles.scd_of_dsp(),
    "pcm.scd": consoles.scd((1, 2, b"", noise(800))),
    "pc_pcm.asf": ea.schl(0, {}, "stereo_pcm"),
    "pc_xa.asf": ea.schl(0, {0x83: 7}, "stereo_xa", bytes(8)),
    "pc_ima.asf": ea.schl(0, {0x83: 2}, "ima", b"\x10\1\5\0\x20\2\7\0"),
    "pc_1.asf": ea.schl(0, {0x80: 1}, "xa", bytes(4)),
    "pc_2.asf": ea.schl(0, {0x80: 2}, "xa_with_plain"),
    "generic.asf": ea.schl(None, {0x80: 3}, "xa_with_plain", order=">"),
    "ps1.asf": ea.schl(1, {}, "psx", bytes(4)),
    "ps2.asf": ea.schl(5, {0x80: 2}, "psx"),
    "gamecube.asf": ea.schl(6, {0x80: 2}, "pcm", order=">"),
    "wii.asf": ea.schl(16, {0x80: 3, **_WII_PAIRS}, "dsp", order=">"),
    "xa_1.bnk": ea.bnk(0, {0x80: 1}, "xa"),
    "xa_2.bnk": ea.bnk(0, {0x80: 2}, "xa_with_plain"),
    "ps2.bnk": ea.bnk(5, {0x80: 2}, "psx"),
    "ima.sng": ea.eacs_stream(),
    "pcm.sng": ea.eacs_stream(0),
    "alone.eas": ea.eacs(),
    "a.snr": ea.snr()["a.snr"],
    "a.sps": ea.sps(),
    "a.xa": ea.maxis_xa(),
}
# For each file: the start of the SHA-256 of its samples, and its loop.
BY_VGMSTREAM = {
    "dsp.brstm": ("f5c842c3", 140, 1000),
    "six.brstm": ("bbb20e9a", 140, 1000),
    "pcm16.brstm": ("d1f08562", 140, 1000),
    "pcm8.brstm": ("ec8724b3", 140, 1000),
    "early.brstm": ("f5c842c3", 140, 1000),
    "big.bfstm": ("f5c842c3", 140, 1000),
    "pcm16.bfstm": ("66a8a8ed", 140, 1000),
    "dsp.bcstm": ("f5c842c3", 140, 1000),
    "dsp.bfwav": ("f5c842c3", 140, 1000),
    "big.bfwav": ("d1f08562", 140, 1000),
    "ima.bcwav": ("80f54d10", 140, 1000),
    "dsp.brwav": ("f5c842c3", 140, 1000),
    "pcm16.brwav": ("d1f08562", 140, 1000),
    "a.bns": ("f5c842c3", 140, 1000),
    "dsp.bwav": ("1d6260ac", 140, 1000),
    "pcm.bwav": ("66a8a8ed", 140, 1000),
    "a.dsp": ("7df9a660", 140, 1000),
    "a.mcadpcm": ("e6d7324a", 140, 1000),
    "afc.ast": ("9bd0c236", 140, 1000),
    "pcm.ast": ("d1f08562", 140, 1000),
    "a.hps": ("f5c842c3", 140, 1000),
    "a.thp": ("b8b13c20", None, None),
    "0.swav": ("ec8724b3", 40, 1000),
    "1.swav": ("177bf8c8", 20, 1000),
    "2.swav": ("4bdb93a5", 72, 1000),
    "0.strm": ("7c927d33", 140, 1000),
    "1.strm": ("66a8a8ed", 140, 1000),
    "2.strm": ("c2a06be7", 140, 1000),
    "psx.ads": ("5cf0d384", None, None),
    "pcm.ads": ("d35f531b", None, None),
    "0.msf": ("ba1445c0", 16, 96),
    "1.msf": ("2e9d6895", 16, 96),
    "3.msf": ("5cf0d384", 56, 336),
    "VAGp.vag": ("e46bbbbe", None, None),
    "VAG2.vag": ("23cf2dd7", None, None),
    "pGAV.vag": ("e46bbbbe", None, None),
    "psx.scd": ("5cf0d384", 56, 280),
    "dsp.scd": ("e6d7324a", 64, 321),
    "pcm.scd": ("78423d54", 16, 80),
    "pc_pcm.asf": ("83d79b4f", 28, 501),
    "pc_xa.asf": ("c597102a", 28, 501),
    "pc_ima.asf": ("da00a0c6", 28, 501),
    "pc_1.asf": ("64241bfa", 28, 501),
    "pc_2.asf": ("0df6d3c2", 28, 501),
    "generic.asf": ("0df6d3c2", 28, 501),
    "ps1.asf": ("60195560", 28, 501),
    "ps2.asf": ("60195560", 28, 501),
    "gamecube.asf": ("c0fdce22", 28, 501),
    "wii.asf": ("8371ee6d", 28, 501),
    "xa_1.bnk": ("1ee1ff86", None, None),
    "xa_2.bnk": ("872912e1", None, None),
    "ps2.bnk": ("f1b6ae89", None, None),
    "ima.sng": ("31ee8c65", 28, 128),
    "pcm.sng": ("282e64b0", 28, 128),
    "alone.eas": ("0a91f23b", 28, 128),
    "a.snr": ("559ce4c5", None, None),
    "a.sps": ("559ce4c5", None, None),
    "a.xa": ("1ee1ff86", None, None),
}
_WITHOUT_MAGIC = (".dsp", ".mcadpcm", "alone.eas", ".snr", ".sps")


def facts(sound):
    digest = hashlib.sha256(sound.decode().astype("<i2").tobytes()).hexdigest()[:8]
    return digest, sound.tags.get("loop_start"), sound.tags.get("loop_end")


@pytest.mark.parametrize("name", FILES)
def test_it_decodes_and_loops_as_in_vgmstream(install, name):
    [sound] = install.sounds({name: FILES[name]})
    assert facts(sound) == BY_VGMSTREAM[name]
    assert (sound.extent, sound.name) == ("exact", name.partition(".")[0])


def test_those_with_a_magic_are_found_in_a_blob_with_their_exact_length(install):
    names = [name for name in FILES if not name.endswith(_WITHOUT_MAGIC)]
    blob = b"".join(noise(301, name) + FILES[name] for name in names) + noise(99)
    found = install.sounds({"blob": blob})
    assert [facts(sound) for sound in found] == [BY_VGMSTREAM[name] for name in names]
    for name, sound in zip(names, found, strict=True):
        assert sound.size == len(FILES[name]) or name.endswith((".bnk", ".scd")), name


def test_a_little_endian_brstm_equals_a_big_endian_one(install):
    [sound] = install.sounds({"a.brstm": nintendo.brstm(order="<")})
    assert facts(sound) == BY_VGMSTREAM["dsp.brstm"]


def test_a_streamed_snr_takes_its_blocks_from_the_sns(install):
    [sound] = install.sounds(ea.snr(is_streamed=True))
    assert (facts(sound), sound.name) == (BY_VGMSTREAM["a.snr"], "a")
    assert sound.source.endswith("a.sns")


def test_switch_opus_keeps_its_packets_behind_any_header(install):
    own, behind = install.sounds(
        {"a.opus": nintendo.switch_opus(), "b.lopus": b"OPUS" + bytes(28) + nintendo.switch_opus()}
    )
    assert (own.name, behind.name, own.frames) == ("a", "b", 4800)
    assert (own.tags["loop_start"], own.tags["loop_end"]) == (140, 4000)
    assert own.decode().any() and (own.decode() == behind.decode()).all()
    assert install.extract().outputs == ("a.opus", "b.opus")


def test_each_channel_of_an_opus_bwav_is_a_file_of_its_own(install):
    both, one = install.sounds({"a.bwav": nintendo.bwav(2), "b.opus": nintendo.switch_opus()})
    assert both.decode().shape == (1000, 2)
    assert abs(both.decode() - one.decode()[:1000]).max() <= 1


def test_a_bank_of_the_playstation_2_may_be_split_or_joined(install):
    files = consoles.hd_bd()
    found = install.sounds({**files, "b.hbd": b"".join(files.values())})
    assert [(s.name, s.sample_rate, s.frames, s.tags.get("loop_start")) for s in found] == [
        (f"{stem}_{number}", rate, frames, loop)
        for stem in "ab"
        for number, rate, frames, loop in (("000", 22050, 280, None), ("001", 32000, 364, 84))
    ]


def test_an_scd_of_several_codecs_numbers_its_sounds(install):
    ogg, entries = banks.vorbis(), [(-1, 0, b"", b""), (1, 1, b"", noise(800))]
    entries.append((6, 1, b"\2" + bytes(31) + ogg[:100], ogg[100:]))
    entries.append((6, 1, b"\2\0\x55" + bytes(29), noise(300)))
    result = install.scan({"a.scd": consoles.scd(*entries)})
    assert [(s.name, s.codec) for s in result.sounds] == [("a_01", "pcm_s16le"), ("a_02", "vorbis")]
    assert result.ok and "encrypted" in messages(result, "notice")


def test_the_waves_of_a_sound_archive_come_out_with_a_notice(install):
    result = install.scan({"a.bfsar": b"FSAR\xff\xfe" + bytes(90) + 2 * nintendo.bfwav()})
    assert [facts(sound) for sound in result.sounds] == 2 * [BY_VGMSTREAM["dsp.bfwav"]]
    assert result.ok and "without names" in messages(result, "notice")


def test_a_codec_that_is_left_out_is_copied_with_a_notice(install):
    result = install.extract({"a.asf": ea.schl(0, {0x80: 1, 0xA0: 4}, "xa")})
    assert result.outputs == ("a.sng",) and "microtalk" in messages(result, "notice")


def test_a_project_of_visual_studio_is_no_dsp(install):
    assert install.sounds({"a.dsp": b"# Microsoft Developer Studio Project File\r\n" * 9}) == ()
