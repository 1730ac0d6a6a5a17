"""Seeded inputs, made by the tests' builders."""

import random
import struct
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from tests.builders import archives, ea, nintendo_archives, payloads, sounds
from tests.support import write_files

MIB = 1 << 20
MAGICS = ("CRYO_APC", "IMA_ADPCM_Sound ", "WSS0", "RIFF", "OggS", "VAGp", "fLaC", "HNM6")


@cache
def _bodies() -> tuple[bytes, bytes, bytes]:
    size = 1 << 16
    return payloads.noise(size), payloads.ima_blocks(size, 1, 2048), payloads.noise(size, 1)


def small_sound(number: int, least: int = 10_000, most: int = 30_000) -> tuple[str, bytes]:
    size = random.Random(number).randrange(least, most)
    apc, iss, wss = _bodies()
    if number % 3 == 0:
        return f"{number:06}.apc", sounds.apc(apc[:size])
    if number % 3 == 1:
        return f"{number:06}.iss", sounds.iss(iss[:size], 1, 2048)
    return f"{number:06}.wss", sounds.wss(wss[:size], coding=8)


def large_apcs(folder: Path) -> None:
    for number in range(16):
        body = payloads.noise(32 * MIB, number)
        write_files(folder, {f"{number}.apc": sounds.apc(body, channels=1 + number % 2)})


def small_sounds(folder: Path) -> None:
    """20,000 in groups of 250, of which half are folders and half are archives."""
    kinds = ((archives.xarc, "xarc"), (archives.bf, "bf"), (archives.pbo, "pbo"))
    for group in range(80):
        members = dict(small_sound(group * 250 + number) for number in range(250))
        pack, extension = kinds[group % 3]
        if group % 2:
            write_files(folder / str(group), members)
        else:
            write_files(folder, {f"{group}.{extension}": pack(members)})


def haystack(path: Path, mebibytes: int) -> None:
    """Random bytes, zeros and text in turn, with a sound in every two mebibytes."""
    chance = random.Random(0)
    words = ["Sound", *("".join(chance.choices("etaoinshrdlu", k=n % 9 + 1)) for n in range(999))]
    text = " ".join(chance.choices(words, k=MIB // 2)).encode()[: 2 * MIB]
    with path.open("wb") as file:
        for number in range(mebibytes // 2):
            kind = number % 3
            piece = bytearray(
                (bytes(2 * MIB), text)[kind] if kind < 2 else chance.randbytes(2 * MIB)
            )
            sound, at = small_sound(number)[1], chance.randrange(MIB)
            piece[at : at + len(sound)] = sound
            file.write(piece)


def codec_files(size: int) -> Iterator[tuple[str, bytes, bytes | None]]:
    """Each codec's name and file, and the same data in a file for FFmpeg if it has a decoder."""

    def filled(piece: bytes) -> bytes:
        return (piece * (size // len(piece) + 1))[: size - size % (2048 * 17 * 3)]

    noise, ima = filled(payloads.noise(MIB)), filled(payloads.ima_blocks(MIB, 1, 2048))
    ima_format = sounds.wave_format(0x11, 1, 22050, 4, 2048) + struct.pack("<HH", 2, 4089)
    ms = filled(payloads.ms_blocks(MIB, 1, 2048))
    shared = {
        "adpcm_ima_apc": sounds.apc(noise),
        "adpcm_ima_iss": sounds.iss(ima, 1, 2048),
        "adpcm_ima_wav": sounds.wav(ima, ima_format),
        "adpcm_ima_qt": sounds.aifc(filled(payloads.ima4_packets(30_000))),
        "adpcm_ms": sounds.wav(ms, sounds.ms_format(block_size=2048)),
        "pcm_u8": sounds.wav(noise, sounds.wave_format(bits=8)),
        "pcm_s16be": sounds.aifc(noise, b"NONE"),
        "pcm_s24le": sounds.wav(noise, sounds.wave_format(bits=24)),
    }
    for codec, data in shared.items():
        yield codec, data, data
    # FFmpeg reads a VAG 16 bytes at a time, which would time its demuxer and not its decoder.
    psx = filled(payloads.psx_frames(MIB // 16, flags={}))
    ads = struct.pack("<4s5I8x4sI", b"SShd", 24, 16, 22050, 1, 2048, b"SSbd", len(psx))
    yield "adpcm_psx", sounds.vag(psx), ads + psx
    afc = payloads.coded_frames(2048, 9, bytes(range(96))) * (size // 18432)
    blocks = (
        b"BLCK\0\0\x48\0" + bytes(24) + afc[at : at + 18432] for at in range(0, len(afc), 18432)
    )
    body = b"".join(blocks)
    ast = struct.pack(">4sI4H2I40x", b"STRM", len(body), 0, 16, 1, 0, 32000, len(afc) // 9 * 16)
    yield "adpcm_afc", ast + body, ast + body
    maxis = ea.maxis_xa(ea.xa_frames(0, 2000) * (size // 30_000))
    yield "adpcm_ea_maxis_xa", maxis, maxis
    xas = struct.pack(">2I", 8 + 76 * 512, 128 * 512) + noise[: 76 * 512]
    count = size // len(xas)
    header = struct.pack(">3I", 0x4800000C, 0x14 << 24 | 32000, 1 << 30 | 128 * 512 * count)
    yield "adpcm_ea_xas", header + (b"\x44" + xas[1:]) * count, None
    yield "wss_byte", sounds.wss(noise, coding=8), None
    yield "wss_nibble", sounds.wss(noise, coding=4), None
    pieces = (noise[at : at + MIB] for at in range(0, len(noise), MIB))
    yield "cryo_dpcm", sounds.movie([[(b"SD", piece)] for piece in pieces], b"HNM4"), None


def one_archive(folder: Path, count: int) -> None:
    members = dict(small_sound(number, 200, 600) for number in range(count))
    write_files(folder, {"all.pbo": archives.pbo(members, {})})


def one_folder(folder: Path, count: int) -> None:
    write_files(folder, dict(small_sound(number, 200, 600) for number in range(count)))


def lzss_member(folder: Path, size: int) -> None:
    body = b"".join(payloads.noise(40, number) * 2 for number in range(size // 80))
    write_files(folder, {"a.pbo": archives.pbo({"a.wss": sounds.wss(body)}, {}, ["a.wss"])})


def false_magics(folder: Path, size: int) -> None:
    piece = "".join(random.Random(0).choices(MAGICS, k=10_000)).encode()
    write_files(folder, {"blob": (piece * (size // len(piece) + 1))[:size]})


def speech_like(size: int) -> bytes:
    return bytes(sounds.wav(payloads.speech(50_000) * (size // 50_000), sounds.wave_format(bits=8)))


def lz_files(content: bytes) -> Iterator[tuple[str, bytes]]:
    yield "Yaz0", nintendo_archives.yaz0(content)
    yield "LZ11", nintendo_archives.lz11(content)
    yield "RefPack", ea.refpack(content)
