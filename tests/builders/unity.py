"""Unity's files. `members` map a path to its bytes."""

import lzma
import struct

from tests.builders.tables import joined, lz4, padded_text, placed


def unity_clip(name, source, offset, size, order="<", format=1):
    tail = padded_text(source.encode(), order) + struct.pack(f"{order}QQi", offset, size, format)
    return 83, padded_text(name.encode(), order) + bytes(32) + tail


def old_unity_clip(name, data, offset=None):
    held = data if offset is None else struct.pack("<I", offset)
    return 83, padded_text(name.encode()) + struct.pack("<4xi8xI", 20, len(data)) + held


def unity_text(name, data):
    return 49, padded_text(name.encode()) + padded_text(data)


def _tree(version, order):
    if version in (9, 11):
        node = b"Type\0Name\0" + bytes(20)
        return node + struct.pack(f"{order}I", 1) + node + bytes(4)
    if version >= 23:
        return bytes(16) + struct.pack(f"{order}I", 9) + bytes(9) + bytes(4)
    tree = struct.pack(f"{order}II", 2, 5) + bytes(2 * (32 if version >= 19 else 24) + 5)
    return tree + bytes(4 * (version >= 21))


def unity_assets(objects, version=22, order="<", trees=False):
    """`objects` are (class, bytes)."""
    start, kinds = 48 if version >= 22 else 20, sorted({114, *(kind for kind, _ in objects)})
    meta = (
        b"2020.1.0f1\0"
        + bytes(4)
        + bytes([trees] * (version >= 13))
        + struct.pack(f"{order}I", len(kinds))
    )
    for kind in kinds:
        meta += struct.pack(f"{order}i", -1 if kind == 114 and version < 16 else kind)
        meta += b"\0" * (version >= 16) + b"\xff\xff" * (version >= 17)
        meta += bytes((32 if kind == 114 else 16) * (version >= 13))
        meta += _tree(version, order) if trees or version < 13 else b""
    meta += bytes(4 * (version < 14)) + struct.pack(f"{order}I", len(objects))
    body = b""
    for kind, data in objects:
        meta += bytes(-(start + len(meta)) % 4 + 8 if version >= 14 else 4)
        meta += struct.pack(
            f"{order}{'Q' if version >= 22 else 'I'}Ii", len(body), len(data), kinds.index(kind)
        )
        meta += struct.pack(f"{order}H", kind) * (version < 16) + bytes(
            2 * (version <= 16) + (version in (15, 16))
        )
        body += data + bytes(-len(data) % 8)
    data_at = start + len(meta) + -(start + len(meta)) % 16
    sizes = (len(meta), data_at + len(body))
    header = struct.pack(">4IB3x", *sizes, version, data_at, order == ">")
    if version >= 22:
        header = struct.pack(">8xI4x3QB7x", version, *sizes, data_at, order == ">")
    return (header + meta).ljust(data_at, b"\0") + body


def unity_header(blocks, nodes, flags=0, format=7, engine=b"2021.3.9f1"):
    """What comes before and after the blocks. `nodes` are (path, offset, size)."""
    table = (
        bytes(16)
        + struct.pack(">I", len(blocks))
        + b"".join(struct.pack(">IIH", *each) for each in blocks)
    )
    table += struct.pack(">I", len(nodes))
    table += b"".join(struct.pack(">QQI", at, size, 0) + path + b"\0" for path, at, size in nodes)
    stored, start = (
        lz4(table),
        b"UnityFS\0" + struct.pack(">I", format) + b"5.x.x\0" + engine + b"\0",
    )
    gap = bytes(-(len(start) + 20) % 16 * (format >= 7)) + stored * (not flags & 0x80)
    gap += bytes(-(len(start) + 20 + len(gap)) % 16 * bool(flags & 0x200))
    after = stored * bool(flags & 0x80)
    size = len(start) + 20 + len(gap) + sum(each[1] for each in blocks) + len(after)
    return start + struct.pack(">QIII", size, len(stored), len(table), flags | 2) + gap, after


def unity_bundle(members, method=2, step=1 << 17, **layout):
    def lzma_block(raw):
        packed = lzma.compress(raw, lzma.FORMAT_ALONE)
        return packed[:5] + packed[13:]

    whole = joined(members)
    raws = [whole[at : at + step] for at in range(0, len(whole), step)]
    stored = [(bytes, lzma_block, lz4)[method](raw) for raw in raws]
    blocks = [(len(raw), len(packed), method) for raw, packed in zip(raws, stored, strict=True)]
    nodes = [(path, at, len(data)) for path, at, data in placed(members, 0)]
    before, after = unity_header(blocks, nodes, **layout)
    return before + b"".join(stored) + after


def old_unity_bundle(members, magic=b"UnityWeb"):
    start = 4 + sum(len(path) + 9 for path in members)
    table = b"".join(
        path + struct.pack(">xII", at, len(data)) for path, at, data in placed(members, start)
    )
    body = struct.pack(">I", len(members)) + table + joined(members)
    header = (magic + b"\0\0\0\0\0033.x.x\0004.2.0f1\0" + struct.pack(">II", 0, 64)).ljust(
        64, b"\0"
    )
    return header + (lzma.compress(body, lzma.FORMAT_ALONE) if magic == b"UnityWeb" else body)


def unity_web(members):
    end = 20 + sum(12 + len(path) for path in members)
    table = b"".join(
        struct.pack("<III", at, len(data), len(path)) + path
        for path, at, data in placed(members, end)
    )
    return b"UnityWebData1.0\0" + struct.pack("<I", end) + table + joined(members)
