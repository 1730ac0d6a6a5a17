"""Flash movies, and the files of RPG Maker."""

import lzma
import struct
import zlib

RPG_KEY = bytes(range(16, 32))


def tag(code, body=b""):
    if len(body) < 63:
        return struct.pack("<H", code << 6 | len(body)) + body
    return struct.pack("<HI", code << 6 | 63, len(body)) + body


def sound(id, format, frames, data):
    return tag(14, struct.pack("<HBI", id, format, frames) + bytes(2 * (format >> 4 == 2)) + data)


def stream(format, frames, pieces):
    lead = bytes(4 * (format >> 4 == 2))
    head = tag(45, struct.pack("<BBH", 0, format, frames))
    return head + b"".join(tag(19, lead + piece) + tag(1) for piece in pieces)


def names(named, code=56):
    listed = b"".join(struct.pack("<H", id) + name.encode() + b"\0" for id, name in named.items())
    return tag(code, struct.pack("<H", len(named)) + listed)


def swf(tags, magic=b"CWS"):
    body = b"\x78" + bytes(8) + b"\0\x18\1\0" + b"".join(tags) + tag(0)
    header = magic + struct.pack("<BI", 10, 8 + len(body))
    if magic == b"ZWS":
        packed = lzma.compress(body, lzma.FORMAT_ALONE)
        return header + struct.pack("<I", len(packed) - 13) + packed[:5] + packed[13:]
    return header + (zlib.compress(body) if magic == b"CWS" else body)


def rpg_maker(data, key=RPG_KEY):
    masked = bytes(a ^ b for a, b in zip(data, key, strict=False))
    return b"RPGMV\0\0\0\0\3\1\0\0\0\0\0" + masked + data[16:]


def system_json(key=RPG_KEY):
    return f'{{"gameTitle":"A","encryptionKey":"{key.hex()}"}}'.encode()
