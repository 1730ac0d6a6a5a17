"""One small install for each built-in signature. The first file is the one that it parses."""

import bz2
import gzip
import lzma
from functools import cache

import brotli

from tests.builders import archives, banks, classics, engines, oni, others, sounds
from tests.builders.payloads import ima4_packets, ima_blocks, ms_blocks, noise, psx_frames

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
        "zstd": {"a.apc.zst": archives.zstd(apc)},
        "brotli": {"a.apc.br": brotli.compress(apc)},
        **banks.specimens(),
        **engines.specimens(apc),
        **classics.specimens(apc),
        **others.specimens(),
        "zip": {"a.zip": archives.zip_of(members)},
        "iso": {"a.iso": archives.iso(members)},
        "raw_cd": {"a.bin": archives.raw_cd(archives.iso(members))},
        "cdda": {"a.cue": CUE, "a.bin": noise(2 * 2352)},
    }
