"""The banks of FMOD and Wwise."""

import io
import struct
import zlib
from functools import cache

from tests.builders import sounds
from tests.builders.sounds import chunk


@cache
def vorbis(frames=9000):
    """An Ogg at a rate for which libvorbis takes the block sizes that FMOD has."""
    return sounds.by_libsndfile("OGG", "VORBIS", frames, 44100)


def noisy_vorbis(frames):
    import numpy as np
    import soundfile

    file, samples = io.BytesIO(), np.random.default_rng(0).uniform(-0.3, 0.3, frames)
    with soundfile.SoundFile(file, "w", 44100, 1, format="OGG") as writer:
        for at in range(0, frames, 1 << 15):  # libvorbis puts a whole write on the stack
            writer.write(samples[at : at + (1 << 15)])
    return file.getvalue()


def framed(packets, code="<H"):
    return b"".join(struct.pack(code, len(packet)) + packet for packet in packets)


def fsb5(samples, codec=2, flags=0, version=1):
    """`samples` are (name, data, frames, channels, chunks), at 44,100 Hz."""
    headers, names, offsets, bodies, size = [], b"", b"", [], 0
    for name, data, frames, channels, chunks in samples:
        chunks = {1: bytes([channels]), **chunks} if channels > 2 else chunks
        word = bool(chunks) | 8 << 1 | (channels == 2) << 5 | size // 32 << 7 | frames << 34
        headers.append(struct.pack("<Q", word))
        for number, (kind, body) in enumerate(chunks.items(), 1):
            headers.append(
                struct.pack("<I", (number < len(chunks)) | len(body) << 1 | kind << 25) + body
            )
        if name:
            offsets += struct.pack("<I", 4 * len(samples) + len(names))
            names += name.encode() + b"\0"
        bodies.append(data + bytes(-len(data) % 32))
        size += len(bodies[-1])
    table = b"".join(headers)
    fields = (version, len(samples), len(table), len(offsets + names), size, codec, 0, flags)
    header = struct.pack("<4s8I", b"FSB5", *fields).ljust(60 if version else 64, b"\0")
    return b"".join([header, table, offsets, names, *bodies])


def fsb5_vorbis(name, ogg, frames, **chunks):
    _, _, setup, *packets = sounds.packets_of(ogg)
    return (
        name,
        framed(packets),
        frames,
        1,
        {11: struct.pack("<I", zlib.crc32(setup)), **chunks.get("more", {})},
    )


def fsb4(samples, flags=0, magic=b"FSB4"):
    """`samples` are (name, data, frames, channels, mode)."""
    headers = b""
    for name, data, frames, channels, mode in samples:
        if headers and flags & 2:
            headers += struct.pack("<II", frames, len(data))
        else:
            fields = (80, name.encode(), frames, len(data), 2, frames - 3, mode, 22050, channels)
            headers += struct.pack("<H30s6I6xH16x", *fields)
    version, size = (0x40000, 48) if magic == b"FSB4" else (0x30001, 24)
    body = b""
    for _, data, *_ in samples:
        body += bytes(-(size + len(headers + body)) % 32 if flags & 64 else 0) + data
    header = struct.pack("<4s5I", magic, len(samples), len(headers), len(body), version, flags)
    return header.ljust(size, b"\0") + headers + body


def studio_bank(*inner):
    start = 12 + 16 + 12 + 12 + 8 * len(inner) + 8 + 6
    places = b""
    for each in inner:
        places, start = places + struct.pack("<II", start, len(each)), start + len(each)
    project = chunk(b"LIST", b"PROJ" + chunk(b"SNDH", bytes(4) + places))
    data = chunk(b"SND ", bytes(6) + b"".join(inner))
    return chunk(b"RIFF", b"FEV " + chunk(b"FMT ", struct.pack("<II", 0x65, 0)) + project + data)


def wem(
    body, tag=0xFFFE, channels=1, block=2, extra=bytes(8), more=(), order="<", bits=16, rate=48000
):
    form = struct.pack(f"{order}HHIIHH", tag, channels, rate, rate, block, bits) + extra
    parts = ((b"fmt ", form), *more, (b"data", body))
    chunks = b"".join(name + struct.pack(f"{order}I", len(data)) + data for name, data in parts)
    return (
        (b"RIFF" if order == "<" else b"RIFX")
        + struct.pack(f"{order}I", len(chunks) + 4)
        + b"WAVE"
        + chunks
    )


def _bits(*fields):
    value = size = 0
    for field, width in fields:
        value, size = value | field << size, size + width
    return value.to_bytes(-(-size // 8), "little")


# One codebook from Wwise's library, and a floor, residue and mapping that use nothing else.
STRIPPED_SETUP = _bits(
    *((0, 8), (0, 10), (0, 6), (1, 5), (0, 4), (0, 3), (0, 2), (0, 8), (1, 2), (7, 4), (33, 7)),
    *((0, 6), (1, 2), (0, 24), (0, 24), (15, 24), (0, 6), (0, 8), (0, 4), (0, 6), (0, 28)),
    *((1, 6), (0, 9), (1, 9)),
)


def wem_vorbis(packets, frames, setup=STRIPPED_SETUP, order="<"):
    head = framed([setup], f"{order}H")
    extra = struct.pack(f"{order}H6xII8xII16xBB", 48, frames, 0xD9, 0, len(head), 8, 11)
    return wem(head + framed(packets, f"{order}H"), 0xFFFF, 1, 0, extra, order=order, bits=0)


def wem_with_headers(ogg, frames):
    """The oldest kind, which keeps Vorbis's three headers."""
    packets = [struct.pack("<I4x", len(each)) + each for each in sounds.packets_of(ogg)]
    vorb = struct.pack("<I20xII8x", frames, 0, sum(map(len, packets[:3])))
    return wem(b"".join(packets), 0xFFFF, 1, 0, bytes(8), [(b"vorb", vorb)], bits=0, rate=44100)


def bnk(media, order="<"):
    table, bodies, size = [], [], 0
    for id, data in media.items():
        table.append(struct.pack(f"{order}III", id, size, len(data)))
        bodies.append(data + bytes(-len(data) % 16))
        size += len(bodies[-1])
    parts = {
        b"BKHD": struct.pack(f"{order}II8x", 134, 7),
        b"DIDX": b"".join(table),
        b"DATA": b"".join(bodies),
    }
    return b"".join(tag + struct.pack(f"{order}I", len(body)) + body for tag, body in parts.items())


def pck(banks, streams, order="<"):
    """Each is a list of (id, language, data); language 1 is french."""
    text = "sfx\0french\0".encode("utf-16-le" if order == "<" else "utf-16-be")
    languages = struct.pack(f"{order}5I", 2, 20, 0, 28, 1) + text
    start = 28 + len(languages) + 12 + 20 * len(banks + streams)
    tables, body = [], b""
    for entries in (banks, streams, []):
        tables.append(struct.pack(f"{order}I", len(entries)))
        for id, language, data in entries:
            tables[-1] += struct.pack(f"{order}5I", id, 1, len(data), start + len(body), language)
            body += data
    header = struct.pack(f"{order}4s6I", b"AKPK", start - 8, 1, len(languages), *map(len, tables))
    return header + languages + b"".join(tables) + body


def soundbanks_info(names):
    files = "".join(
        f'<File Id="{id}" Language="SFX"><ShortName>{n}</ShortName></File>'
        for id, n in names.items()
    )
    return f"<SoundBanksInfo><StreamedFiles>{files}</StreamedFiles></SoundBanksInfo>".encode()
