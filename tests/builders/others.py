"""Pictures, fonts, and the first bytes of what carver only names."""

import struct
import zlib

from tests.builders.payloads import noise


def png(pixels=b"\0" * 4, piece=1 << 30):
    def chunk(tag, body):
        return struct.pack(">I", len(body)) + tag + body + struct.pack(">I", zlib.crc32(tag + body))

    packed = zlib.compress(pixels, 0)
    pieces = b"".join(
        chunk(b"IDAT", packed[at : at + piece]) for at in range(0, len(packed), piece)
    )
    header = chunk(b"IHDR", struct.pack(">IIBB3x", 1, 1, 8, 2))
    return b"\x89PNG\r\n\x1a\n" + header + pieces + chunk(b"IEND", b"")


def jpeg(thumbnail=b""):
    scan = noise(300).replace(b"\xff", b"\xff\0") + b"\xff\xd0" + b"\x12"
    return (
        b"\xff\xd8\xff\xe1"
        + struct.pack(">H", 2 + len(thumbnail))
        + thumbnail
        + b"\xff\xda\0\2"
        + scan
        + b"\xff\xd9"
    )


def dds():
    """DXT1 of 16 by 8 pixels, and four smaller sizes."""
    header = struct.pack("<4s7I44xII4s", b"DDS ", 124, 0, 8, 16, 0, 0, 5, 32, 4, b"DXT1")
    return header.ljust(128, b"\0") + noise(64 + 16 + 8 + 8 + 8)


def bmp(pixels):
    return (
        struct.pack("<2sI4xIIiiHH24x", b"BM", 54 + len(pixels), 54, 40, len(pixels) // 4, 1, 1, 32)
        + pixels
    )


_NAMES = {"msi": "a.msi"}
NAMED_ONLY = {
    "msi": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "nsis": b"\xef\xbe\xad\xdeNullsoftInst",
    "mpq": b"MPQ\x1a\x20" + bytes(9),
    "installshield": b"ISc(",
    "rgssad": b"RGSSAD\0\1",
    "godot_encrypted": b"GDEC",
    "nintendo": b"FSAR\xfe\xff",
    "mo3": b"MO3\5",
    "console_encrypted": b"\x7fPKG",
    "dolphin_image": b"RVZ\1",
    "switch_romfs": struct.pack("<Q64xQ", 0x50, 0x200),
    "movie": b"PSMF0015",
}


def specimens():
    files = {
        "png": png(),
        "jpg": jpeg(),
        "dds": dds(),
        "bmp": bmp(noise(16)),
        "webp": b"RIFF\x10\0\0\0WEBPVP8L\4\0\0\0abcd",
        "gif": b"GIF89a" + noise(20) + b";",
        "ktx": b"\xabKTX 11\xbb" + noise(60),
        "vtf": b"VTF\0\7\0\0\0" + noise(60),
        "tga": struct.pack("<2xB9xHHBx", 2, 2, 2, 24) + noise(12),
        "ttf": struct.pack(">IH6x", 0x10000, 4)
        + struct.pack(">4s4xII", b"cmap", 76, 8) * 4
        + bytes(8),
    }
    named = {id: {_NAMES.get(id, "a"): start + noise(64)} for id, start in NAMED_ONLY.items()}
    return {**{id: {f"a.{id}": data} for id, data in files.items()}, **named}
