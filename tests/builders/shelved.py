"""Installers, disc images and the archives that 7-Zip opens. `members` map a path to its bytes."""

import binascii
import hashlib
import io
import lzma
import struct
import zlib

from tests.builders import archives
from tests.builders.tables import joined, placed


def _number(value):
    return b"\xff" + struct.pack("<Q", value)


def seven_z(members):
    """Stored, in one folder."""
    body, count = joined(members), _number(len(members))
    sizes = b"".join(_number(len(data)) for data in list(members.values())[:-1])
    crcs = b"".join(struct.pack("<I", zlib.crc32(data)) for data in members.values())
    names = b"\0" + "".join(f"{name}\0" for name in members).encode("utf-16-le")
    table = b"\1\4\6\0\1\x09" + _number(len(body)) + b"\0\7\x0b\1\0\1\1\0\x0c" + _number(len(body))
    table += b"\0\x08\x0d" + count + b"\x09" + sizes + b"\x0a\1" + crcs + b"\0\0"
    table += b"\5" + count + b"\x11" + _number(len(names)) + names + b"\0\0"
    start = struct.pack("<QQI", len(body), len(table), zlib.crc32(table))
    return b"7z\xbc\xaf\x27\x1c\0\4" + struct.pack("<I", zlib.crc32(start)) + start + body + table


def rar(members):
    """Version 4, stored."""

    def block(type, flags, body):
        rest = struct.pack("<BHH", type, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(rest) & 0xFFFF) + rest

    out = b"Rar!\x1a\7\0" + block(0x73, 0, bytes(6))
    for name, data in members.items():
        fields = (len(data), len(data), 2, zlib.crc32(data), 0, 20, 0x30, len(name), 32)
        out += block(0x74, 0x8000, struct.pack("<IIBIIBBHI", *fields) + name.encode()) + data
    return out + block(0x7B, 0x4000, b"")


def cab(members):
    files = b"".join(
        struct.pack("<II6xH", len(data), at, 32) + name + b"\0"
        for name, at, data in placed(members, 0)
    )
    body = joined(members)
    block = struct.pack("<4xHH", len(body), len(body)) + body
    fields = (b"MSCF", 44 + len(files) + len(block), 44, 3, 1, 1, len(members), 44 + len(files), 1)
    return struct.pack("<4s4xI4xI4xBBHH6xIH2x", *fields) + files + block


def _inno_block(raw):
    packed = lzma.compress(raw, lzma.FORMAT_ALONE)
    packed = packed[:5] + packed[13:]
    pieces = (packed[at : at + 4096] for at in range(0, len(packed), 4096))
    body = b"".join(struct.pack("<I", zlib.crc32(piece)) + piece for piece in pieces)
    header = struct.pack("<IB", len(body), 1)
    return struct.pack("<I", zlib.crc32(header)) + header + body


def inno(members, slice_size=0, part_size=0, flags=128):
    """Version 5.5.7, with one solid chunk. `part_size` cuts the files as GOG does."""
    stored = []  # the path, the two calls and the bytes of each entry
    for path, data in members.items():
        path, md5 = path.replace("/", "\\"), hashlib.md5(data).hexdigest()
        parts = [data[at : at + part_size] for at in range(0, len(data), part_size or len(data))]
        for number, part in enumerate(parts if part_size else ()):
            before = "" if number else f"before_install('{md5}', '{path}', {len(parts)})"
            after = f"after_install('{md5}', 1, {len(part)})"
            stored.append((f"{{tmp}}\\{md5}{number}", after, before, zlib.compress(part)))
        if not part_size:
            stored.append((f"{{app}}\\{path}", "", "", data))
    filters = [{"id": lzma.FILTER_LZMA2, "dict_size": 1 << 20}]
    chunk = b"\x10" + lzma.compress(
        b"".join(e[3] for e in stored), lzma.FORMAT_RAW, filters=filters
    )
    body, names, locations, offset = b"zlb\x1a" + chunk, b"other fields", b"", 0
    slices = [body[at : at + slice_size] for at in range(0, len(body), slice_size or len(body))]
    for number, (path, after, before, data) in enumerate(stored):
        texts = [each.encode("utf-16-le") for each in ("", path, *[""] * 6, after, before)]
        names += b"".join(struct.pack("<I", len(each)) + each for each in texts)
        names += struct.pack("<20xII8x7x", number, 0)
        place = (0, len(slices) - 1, 12 * bool(slice_size), offset, len(data), len(chunk))
        locations += struct.pack("<3I3Q20s16xH", *place, hashlib.sha1(data).digest(), flags)
        offset += len(data)
    own = b"" if slice_size else body
    table = b"rDlPtS\xcd\xe6\xd7\x7b\x0b\x2a" + struct.pack(
        "<I16xII", 1, 64 + len(own), 0 if slice_size else 64
    )
    program = (b"MZP\0" + table + struct.pack("<I", zlib.crc32(table))).ljust(64, b"\0")
    title = b"Inno Setup Setup Data (5.5.7) (u)".ljust(64, b"\0")
    files = {"setup.exe": program + own + title + _inno_block(names) + _inno_block(locations)}
    for number, data in enumerate(slices if slice_size else (), 1):
        files[f"setup-{number}.bin"] = b"idska32\x1a" + struct.pack("<I", 12 + len(data)) + data
    return files


def chd(data, tracks=(), codec=b"zlib", unit=2048):
    """Every symbol of its map has four bits. `tracks` are the texts of the metadata."""
    size, records = 8 * unit, b""
    for number, text in enumerate(tracks, 1):
        following = 124 + len(records) + 16 + len(text) if number < len(tracks) else 0
        records += struct.pack(">4sIQ", b"CHT2", len(text), following) + text.encode()
    hunks = [data[at : at + size].ljust(size, b"\0") for at in range(0, len(data), size)]
    first = 124 + len(records)
    if codec:
        packed = [
            archives.zstd(h) if codec == b"zstd" else zlib.compress(h, wbits=-15) for h in hunks
        ]
        bits = "0100" * 16 + "0000" * len(hunks)
        for hunk, stored in zip(hunks, packed, strict=True):
            bits += f"{len(stored):016b}{binascii.crc_hqx(hunk, 0xFFFF):016b}"
        listed = int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))
        table = struct.pack(">I6s2xB3x", len(listed), first.to_bytes(6), 16) + listed
    else:
        packed = [bytes(size - first), *hunks]
        table = struct.pack(f">{len(hunks)}I", *range(1, len(hunks) + 1))
    body = b"".join(packed)
    fields = (
        b"MComprHD",
        124,
        5,
        codec,
        len(data),
        first + len(body),
        124 * bool(tracks),
        size,
        unit,
    )
    return struct.pack(">8sII16sQQQII60x", *fields) + records + body + table


def cd_chd(raw_track, audio):
    """A raw data track, and an audio track with a gap of two sectors."""
    data = b""
    for track in (raw_track, bytes(2 * 2352) + audio):
        data += b"".join(track[at : at + 2352] + bytes(96) for at in range(0, len(track), 2352))
        data += bytes(-len(data) % (4 * 2448))
    tracks = [
        f"TRACK:1 TYPE:MODE2_RAW SUBTYPE:NONE FRAMES:{len(raw_track) // 2352}",
        f"TRACK:2 TYPE:AUDIO FRAMES:{2 + len(audio) // 2352} PREGAP:2 PGTYPE:VAUDIO",
    ]
    return chd(data, tracks, unit=2448)


def udf(members, is_alone=True):
    """From pycdlib, whose ISO 9660 part then lists nothing."""
    import pycdlib

    image, file = pycdlib.PyCdlib(), io.BytesIO()
    image.new(udf="2.60")
    for folder in {name.rpartition("/")[0] for name in members} - {""}:
        image.add_directory(udf_path=f"/{folder}")
    for name, data in members.items():
        image.add_fp(io.BytesIO(data), len(data), udf_path=f"/{name}")
    image.write_fp(file)
    raw = file.getvalue()
    if not is_alone:
        return raw
    return raw[:32768] + raw[36864:43008] + bytes(4096) + raw[43008:]


def specimens(members):
    return {
        "7z": {"a.7z": seven_z(members)},
        "rar": {"a.rar": rar(members)},
        "cab": {"a.cab": cab(members)},
        "inno": inno(members, slice_size=200),
        "chd": {"a.chd": chd(archives.iso(members))},
        "udf": {"a.iso": udf(members)},
    }
