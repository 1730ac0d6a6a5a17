"""CRI's sounds, banks and archives."""

import struct
from functools import cache

from tests.builders import sounds
from tests.builders.payloads import noise
from tests.builders.sounds import wave_format


def adx_frames(count):
    data = bytearray(noise(18 * count))
    data[::18] = bytes(count)
    return bytes(data)


def adx(body, version=3, history=(0, 0), loop=None, encryption=0):
    extra = struct.pack(">4x2h4x", *history) if version == 4 else b""
    extra += struct.pack(">4xII4xI4x", 1, *loop) if loop else b""
    fields = (
        0x8000,
        22 + len(extra),
        3,
        18,
        4,
        1,
        22050,
        len(body) // 18 * 32,
        500,
        version,
        encryption,
    )
    return (
        struct.pack(">HH4BIIHBB", *fields) + extra + b"(c)CRI" + body + b"\x80\1\0\x0e" + bytes(14)
    )


@cache
def hca(frames=3000, key=None):
    import cridecoder
    import numpy as np

    tone = (np.sin(np.arange(frames) / 9) * 9000).astype("<i2").tobytes()
    return cridecoder.encode_hca_bytes(
        sounds.wav(tone, wave_format(rate=44100)), encryption_key=key
    )


def utf(rows):
    """A table of numbers, text and bytes."""
    strings, data, cells = bytearray(b"<NULL>\0"), bytearray(), b""

    def text(value):
        strings.extend(value.encode() + b"\0")
        return struct.pack(">I", len(strings) - len(value.encode()) - 1)

    kinds = {int: 4, str: 10, bytes: 11}
    columns = b"".join(
        bytes([0x50 | kinds[type(value)]]) + text(key) for key, value in rows[0].items()
    )
    for value in (value for row in rows for value in row.values()):
        if isinstance(value, bytes):
            cells += struct.pack(">II", len(data), len(value))
            data += value
        else:
            cells += text(value) if isinstance(value, str) else struct.pack(">I", value)
    rows_at = 24 + len(columns)
    places = (rows_at, rows_at + len(cells), rows_at + len(cells + strings))
    body = struct.pack(">HHIIIHHI", 1, *places, 0, len(rows[0]), len(cells) // len(rows), len(rows))
    body += columns + cells + strings + data
    return b"@UTF" + struct.pack(">I", len(body)) + body


def awb(members, subkey=0):
    start = 16 + 2 * len(members) + 4 * (len(members) + 1)
    offsets, body = [start], b""
    for data in members.values():
        body += bytes(-(start + len(body)) % 32) + data
        offsets.append(start + len(body))
    codes = f"<4sBBHIHH{len(members)}H{len(offsets)}I"
    return struct.pack(codes, b"AFS2", 1, 4, 2, len(members), 32, subkey, *members, *offsets) + body


def acb(cues, embedded=None):
    """`cues` map a name to (streaming, id). Each goes by a sequence, track and synth."""
    numbers = range(len(cues))
    tables = {
        "CueTable": [{"ReferenceType": 3, "ReferenceIndex": n} for n in numbers],
        "CueNameTable": [{"CueName": name, "CueIndex": n} for n, name in enumerate(cues)],
        "SequenceTable": [{"NumTracks": 1, "TrackIndex": struct.pack(">H", n)} for n in numbers],
        "TrackTable": [{"EventIndex": n} for n in numbers],
        "TrackEventTable": [{"Command": struct.pack(">HBHH", 2000, 4, 2, n)} for n in numbers],
        "SynthTable": [{"ReferenceItems": struct.pack(">4H", 1, n, 2, n)} for n in numbers],
        "WaveformTable": [
            {"Streaming": s, "MemoryAwbId": id, "StreamAwbId": id} for s, id in cues.values()
        ],
    }
    return utf(
        [
            {
                **{name: utf(rows) for name, rows in tables.items()},
                "AwbFile": awb(embedded) if embedded else b"",
            }
        ]
    )


def afs(members):
    start = 16 + 8 * len(members)
    table = body = b""
    for data in members.values():
        table, body = table + struct.pack("<II", start + len(body), len(data)), body + data
    names = b"".join(name.encode().ljust(48, b"\0") for name in members)
    return (
        struct.pack("<4sI", b"AFS", len(members))
        + table
        + struct.pack("<II", start + len(body), len(names))
        + body
        + names
    )


def crilayla(data):
    """Literals, and a copy wherever the bytes repeat those three further on."""
    rest, bits, at = data[:255:-1], "", 0
    while at < len(rest):
        run = 0
        while (
            at >= 3 and at + run < len(rest) and rest[at + run] == rest[at + run - 3] and run < 12
        ):
            run += 1
        length = f"{run - 3:02b}" if run < 6 else f"11{run - 6:03b}"
        bits += f"1{0:013b}{length}" if run >= 3 else f"0{rest[at]:08b}"
        at += run if run >= 3 else 1
    size = -(-len(bits) // 8)
    packed = int(bits.ljust(8 * size, "0"), 2).to_bytes(size, "little")
    return struct.pack("<8sII", b"CRILAYLA", len(rest), size) + packed + data[:256]


def cpk(members, numbered=False, masked=False):
    def packet(tag, rows):
        table = utf(rows)
        if masked:
            table = bytes(byte ^ 0x5F * 0x15**n % 256 for n, byte in enumerate(table))
        return (struct.pack("<4s4xQ", tag, len(table)) + table).ljust(512, b"\0")

    rows, body = [], b""
    for id, (path, data) in enumerate(members.items()):
        folder, _, name = path.rpartition("/")
        rows.append(
            {
                "DirName": folder,
                "FileName": name,
                "FileSize": len(data),
                "FileOffset": 512 + len(body),
                "ID": id,
            }
        )
        body += data + bytes(-len(data) % 16)
    header = {"ContentOffset": 1024, "ItocOffset" if numbered else "TocOffset": 512, "Align": 16}
    directory = packet(b"ITOC", [{"DataL": utf(rows)}]) if numbered else packet(b"TOC ", rows)
    return packet(b"CPK ", [header]) + directory + body


def usm_chunk(tag, payload, track=0, type=0):
    padding = -len(payload) % 32
    fields = (tag, 24 + len(payload) + padding, 24, padding, track, type)
    return struct.pack(">4sIxBHB2xB16x", *fields) + payload + bytes(padding)


def usm(*tracks, step=720):
    chunks = [usm_chunk(b"CRID", utf([{"stmid": b"@SFA" if tracks else b"@SFV"}]), type=1)]
    chunks += [usm_chunk(b"@SFA", b"about it", track, 1) for track in range(len(tracks))]
    for at in range(0, max(map(len, tracks), default=1), step):
        chunks.append(usm_chunk(b"@SFV", noise(100, at)))
        for number, track in enumerate(tracks):
            chunks.append(usm_chunk(b"@SFA", track[at : at + step], number))
    return b"".join(chunks)


def keyed_frames(frames, number):
    """ADX's cipher of type 9."""
    out, rest = bytearray(frames), number - 1
    mask, factor, step = rest >> 27 & 0x7FFF, rest >> 12 & 0x7FFC | 1, rest << 1 & 0x7FFF | 1
    for at in range(0, len(out), 18):
        out[at : at + 2] = (int.from_bytes(out[at : at + 2]) ^ mask).to_bytes(2)
        mask = (mask * factor + step) & 0x7FFF
    return bytes(out)
