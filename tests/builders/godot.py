"""Godot's packs and resources."""

import struct

from tests.builders import archives, sounds
from tests.builders.banks import framed
from tests.builders.tables import joined, padded_text, placed


def godot_pack(members, version=2, start=0, flags=0):
    """`start` is where it will lie in an executable."""
    size = 4 + sum(42 + len(path) + 4 * (version >= 2) for path in members)
    data_at = {0: 84 + size, 1: 84 + size, 2: 96 + size}.get(version, 112)
    table = struct.pack("<I", len(members))
    for path, at, data in placed(members, start + data_at if version < 2 else 0):
        table += (
            framed([b"res://" + path], "<I")
            + struct.pack("<QQ16x", at, len(data))
            + bytes(4 * (version >= 2))
        )
    header = struct.pack("<4s4I", b"GDPC", version, 4, 0, 0)
    base = data_at + start * (version == 2 and not flags & 2)
    if version >= 3:
        header += struct.pack("<IQQ", flags, base, data_at + len(joined(members)))
        return header.ljust(data_at, b"\0") + joined(members) + table
    header += struct.pack("<IQ", flags, base) * (version == 2) + bytes(64)
    return header + table + joined(members)


def _godot_value(value):
    if isinstance(value, bytes):
        return struct.pack("<I", 31) + padded_text(value)
    if isinstance(value, list):
        return struct.pack("<II", 30, len(value)) + b"".join(map(_godot_value, value))
    if isinstance(value, tuple):
        return struct.pack(f"<II{len(value)}q", 48, len(value), *value)
    if isinstance(value, range):  # a reference to another object
        return struct.pack("<III", 24, 2, value.start)
    return (
        struct.pack("<If", 4, value) if isinstance(value, float) else struct.pack("<Ii", 3, value)
    )


def godot_resource(*objects, packed=False):
    """`objects` are (class, properties), with the main one last."""

    def text(value):
        return framed([value.encode() + b"\0"], "<I")

    names = sorted({key for _, values in objects for key in values})
    head = (
        b"RSRC" * (not packed)
        + struct.pack("<5I", 0, 0, 4, 4, 5)
        + text(objects[-1][0])
        + bytes(64)
    )
    head += (
        struct.pack("<I", len(names))
        + b"".join(map(text, names))
        + struct.pack("<II", 0, len(objects))
    )
    start, body = len(head) + 22 * len(objects), b""
    for number, (kind, values) in enumerate(objects):
        head += text(f"local://{number}") + struct.pack("<Q", start + len(body))
        body += text(kind) + struct.pack("<I", len(values))
        body += b"".join(
            struct.pack("<I", names.index(k)) + _godot_value(v) for k, v in values.items()
        )
    if not packed:
        return head + body
    blocks = [
        archives.zstd((head + body)[at : at + 256]) for at in range(0, len(head + body) + 1, 256)
    ]
    sizes = struct.pack(
        f"<4s3I{len(blocks)}I", b"RSCC", 2, 256, len(head + body), *map(len, blocks)
    )
    return sizes + b"".join(blocks) + b"RSCC"


def godot_ogg(ogg, **values):
    positions, pages = zip(*sounds.ogg_packets(ogg), strict=True)
    sequence = {"packet_data": list(pages), "granule_positions": positions}
    return godot_resource(
        ("OggPacketSequence", sequence),
        ("AudioStreamOggVorbis", {"packet_sequence": range(1), **values}),
    )


def godot_import(resource):
    return f'[remap]\n\nimporter="wav"\npath="res://{resource}"\n'.encode()


def godot_text(samples):
    numbers = ", ".join(map(str, samples))
    head = '[gd_resource type="AudioStreamSample" format=2]\n\n[resource]\n'
    return f"{head}data = PoolByteArray( {numbers} )\nformat = 1\nmix_rate = 22050\n".encode()
