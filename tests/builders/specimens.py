"""One small install for each built-in signature. The first file is the one that it parses."""

import bz2
import gzip
import lzma
import struct
import zlib
from functools import cache

import brotli

from tests.builders import (
    archives,
    banks,
    classics,
    consoles,
    cri,
    ea,
    engines,
    flash,
    godot,
    movies,
    nintendo,
    nintendo_archives,
    oni,
    others,
    shelved,
    sounds,
    unity,
    unreal,
    xact,
)
from tests.builders.payloads import ima4_packets, ima_blocks, ms_blocks, noise, psx_frames, speech
from tests.builders.sounds import wave_format

CUE = b"""FILE "a.bin" BINARY
  TRACK 01 AUDIO
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    INDEX 01 00:00:01
"""


@cache
def specimens():
    apc = sounds.apc(noise(200))
    iss = sounds.iss(ima_blocks(200))
    wss = sounds.wss(noise(30) * 6, coding=8)
    members = {"a.apc": apc, "b.wss": wss}
    pc = oni.level([("SNDDa.aif", ms_blocks(600), oni.retail(sounds.ms_format()))])
    tree = archives.xrc("Pier", {"a.iss": "Hello"})
    return {
        "iss": {"a.iss": iss},
        "xarc": {"a.xarc": archives.xarc({"a.xrc": tree, "a.iss": iss})},
        "apc": {"a.apc": apc},
        "hnm": {"a.hnm": sounds.hnm(apc)},
        "zik": {"a.zik": noise(200)},
        "bf": {"a.bf": archives.bf(members)},
        "big": {"a.big": archives.big(members)},
        "wss": {"a.wss": wss},
        "pbo": {"a.pbo": archives.pbo(members, {"prefix": "x"}, packed=["b.wss"])},
        "sndd": pc,
        "sndd_ps2": oni.ps2_sounds([psx_frames(9), psx_frames(8)], resident=[1], folder="."),
        "sndd_orphan": {**pc, "level3_Final.dat": bytes(64) + pc["level3_Final.dat"][64:]},
        "wav": {"a.wav": sounds.wav(ms_blocks(300, 1, 128), sounds.ms_format(1, 22050, 128))},
        "aiff": {"a.aifc": sounds.aifc(ima4_packets(6))},
        "vag": {"a.vag": sounds.vag(psx_frames(12))},
        "psx": {"a.bin": psx_frames(64)},
        "pcm": {"a.snd": speech(12_000)},
        "ogg": {"a.ogg": sounds.by_libsndfile("OGG", "VORBIS")},
        "flac": {"a.flac": sounds.by_libsndfile("FLAC", "PCM_16")},
        "mp3": {"a.mp3": b"ID3\3" + bytes(6) + sounds.by_libsndfile("MP3", "MPEG_LAYER_III")},
        "wavpack": {"a.wv": sounds.by_pyav("wv", "wavpack", 600)},
        "m4a": {"a.m4a": sounds.by_pyav("ipod", "aac")},
        "aac": {"a.aac": sounds.by_pyav("adts", "aac")},
        "wma": {"a.wma": sounds.by_pyav("asf", "wmav2")},
        "tar": {"a.tar": archives.tar_of(members)[:3072]},
        "gzip": {"a.apc.gz": gzip.compress(apc, mtime=0)},
        "bzip2": {"a.apc.bz2": bz2.compress(apc)},
        "xz": {"a.apc.xz": lzma.compress(apc)},
        "lzma": {"a.apc.lzma": lzma.compress(apc, lzma.FORMAT_ALONE)},
        "zstd": {"a.apc.zst": archives.zstd(apc)},
        "brotli": {"a.apc.br": brotli.compress(apc)},
        **_banks(),
        **_engines(apc),
        **classics.specimens(apc),
        **nintendo.specimens(),
        **nintendo_archives.specimens(members),
        **ea.specimens(members),
        **consoles.specimens(members),
        **others.specimens(),
        **movies.specimens(),
        **shelved.specimens(members),
        "zip": {"a.zip": archives.zip_of(members)},
        "iso": {"a.iso": archives.iso(members)},
        "raw_cd": {"a.bin": archives.raw_cd(archives.iso(members))},
        "cdda": {"a.cue": CUE, "a.bin": noise(2 * 2352)},
    }


def _banks():
    pcm, voice, small = (
        noise(96),
        banks.wem(ima_blocks(72, 1, 36), 2, 1, 36, bits=4),
        cri.adx(cri.adx_frames(20)),
    )
    wave = (pcm, 0, 1, 2, 1, 48)
    return {
        "fsb5": {
            "a.fsb": banks.fsb5(
                [
                    banks.fsb5_vorbis("a", banks.vorbis(), 9000),
                    banks.fsb5_vorbis("b", banks.vorbis(), 9000),
                ],
                15,
            )
        },
        "fsb4": {
            "a.fsb": banks.fsb4(
                [("a", pcm, 48, 1, 2), ("b", ima_blocks(72, 1, 36), 128, 1, 0x400000)]
            )
        },
        "fev": {
            "a.bank": banks.studio_bank(
                banks.fsb5([("a", noise(280), 512, 1, {3: struct.pack("<II", 5, 99)})], 16)
            )
        },
        "wem": {"1.wem": banks.wem_with_headers(banks.vorbis(), 9000)},
        "bnk": {
            "a.bnk": banks.bnk(
                {
                    1: voice,
                    2: banks.wem(noise(72), 0x8311, 1, 36, bits=4).replace(noise(72), bytes(72)),
                }
            )
        },
        "pck": {"a.pck": banks.pck([(5, 0, banks.bnk({1: voice}))], [(2, 1, banks.wem(pcm))])},
        "wwise_names": {
            "SoundbanksInfo.xml": banks.soundbanks_info({1: "named.wav"}),
            "1.wem": voice,
        },
        "xwb": {"a.xwb": xact.xwb([wave, (noise(96), 0, 2, 2, 0, 48, 4, 20)], names=[b"a", b"b"])},
        "xsb": {"a.xsb": xact.xsb((b"named", 0), (b"other", [1, 2])), "b.xwb": xact.xwb([wave])},
        "xwma": {"a.xwm": xact.xwma(xact.SILENT_WMA * 2, 929)},
        "xnb": {"a.xnb": xact.xnb(wave_format(), pcm, (4, 20))},
        "adx": {"a.adx": cri.adx(cri.adx_frames(8), 4, (5, 6), (10, 200))},
        "hca": {"a.hca": cri.hca()},
        "awb": {"a.awb": cri.awb({3: small, 4: small})},
        "acb": {"a.acb": cri.acb({"named": (0, 7)}, {7: small})},
        "usm": {"a.usm": cri.usm(cri.adx(cri.adx_frames(60)))},
        "afs": {"a.afs": cri.afs({"a.adx": small, "b.adx": small})},
        "cpk": {"a.cpk": cri.cpk({"a/b.adx": small, "c.adx": cri.crilayla(small)})},
    }


def _engines(apc):
    members, wav = {"sfx/a.apc": apc, "b.apc": apc}, sounds.wav(noise(64))
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III")
    clip = banks.fsb5([("", noise(64), 32, 1, {})])
    assets = unity.unity_assets(
        [(28, noise(40)), unity.unity_clip("named", "a.resource", 0, len(clip))], trees=True
    )
    sample = godot.godot_resource(
        ("AudioStreamWAV", {"data": noise(64), "format": 1, "loop_mode": 1, "loop_end": 9})
    )
    return {
        "unity_web": {"a.data": unity.unity_web(members)},
        "unity_bundle": {
            "a.bundle": unity.unity_bundle({"a.assets": assets, "a.resource": clip}, step=256)
        },
        "unity_assets": {"a.assets": assets, "a.resource": clip},
        "unity_textures": {
            "a.assets.resS": noise(50) + wav,
            "a.assets": assets,
            "a.resource": clip,
        },
        "unity_split": {"a.apc.split0": apc[:100], "a.apc.split1": apc[100:]},
        "godot_pack": {"a.pck": godot.godot_pack(members)},
        "godot_sound": {
            "a.oggvorbisstr": godot.godot_ogg(banks.vorbis(), loop=1),
            "b.sample": sample,
        },
        "godot_text": {"named.tres": godot.godot_text(noise(64))},
        "godot_import": {
            "named.wav.import": godot.godot_import(".import/x.sample"),
            ".import/x.sample": sample,
        },
        "gamemaker": {"data.win": engines.gamemaker([("named", 0, 0)], [wav])},
        "rpa": {"a.rpa": engines.rpa(members)},
        "vpk": engines.vpk(members, preload=40, split=True),
        "bsa": {"a.bsa": engines.bsa({"a.apc": apc}, packed=True, named_data=True)},
        "bsa_morrowind": {"a.bsa": engines.morrowind(members)},
        "ba2": {"a.ba2": engines.ba2(members, pack=zlib.compress)},
        "source2": {"named.vsnd_c": engines.source2(noise(400))},
        "fuz": {"named.fuz": b"FUZE" + struct.pack("<II", 1, 3) + b"lip" + wav},
        **unreal.specimens(members, wav),
        "rpg_maker": {
            "audio/named.ogg_": flash.rpg_maker(banks.vorbis()),
            "data/System.json": flash.system_json(),
        },
        "rpg_maker_picture": {"a.png_": flash.rpg_maker(others.png())},
        "swf": {"a.swf": flash.swf([flash.sound(1, 0x26, 0, mp3), flash.names({1: "a"})], b"FWS")},
        "asar": {"a.asar": engines.asar(members)},
    }
