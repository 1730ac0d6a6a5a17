"""The banks of XACT and XNA."""

import struct

from tests.builders.banks import framed
from tests.builders.sounds import chunk


def xwb(entries, order="<", version=46, names=(), bank=b"Waves"):
    """`entries` are (data, tag, channels, align, wide, frames, loop start, loop length)."""
    table = body = b""
    for data, tag, channels, align, wide, frames, *loop in entries:
        word = (
            tag | channels << 2 | 22050 << 5 if version > 34 else tag | channels << 1 | 22050 << 4
        )
        fields = (
            frames << 4,
            word | align << 23 | wide << 31,
            len(body),
            len(data),
            *(loop or (0, 0)),
        )
        table, body = table + struct.pack(f"{order}6I", *fields), body + data
    about = struct.pack(f"{order}II64s4I", 0, len(entries), bank, 24, 64, 4, 0)
    listed = b"".join(name.ljust(64, b"\0") for name in names)
    parts = [about, table, b"", listed, body] if version > 38 else [about, table, listed, b"", body]
    header = struct.pack(f"{order}4sI", b"WBND" if order == "<" else b"DNBW", version) + bytes(
        4 * (version >= 42)
    )
    at = len(header) + 40
    for part in parts:
        header, at = header + struct.pack(f"{order}II", at, len(part)), at + len(part)
    return header + b"".join(parts)


def xsb(simple, varied=(), bank=b"Waves"):
    """`simple` is a cue's name and its wave; `varied`, another's name and its waves."""
    names = [simple[0], *varied[:1]]
    data = bytearray(struct.pack("<4sH", b"SDBK", 46).ljust(0x50, b"\0"))

    def put(part):
        data.extend(part)
        return len(data) - len(part)

    sound = put(bytes(9) + struct.pack("<HB", simple[1], 0))
    waves = varied[1] if varied else ()
    table = put(
        struct.pack("<I4x", len(waves)) + b"".join(struct.pack("<H3x", each) for each in waves)
    )
    places = [
        put(struct.pack("<BI", 4, sound)),
        put(struct.pack("<BI10x", 0, table)),
        put(bank.ljust(64, b"\0")),
    ]
    places.append(put(b"".join([struct.pack("<I2x", put(name + b"\0")) for name in names])))
    struct.pack_into("<HH4xB6xII16xI4xI", data, 0x13, 1, len(names) - 1, 1, *places)
    return bytes(data)


def xnb(form, data, loop=(0, 0), platform=b"w", lz4=False, reader=b"SoundEffectReader"):
    name = b"Microsoft.Xna.Framework.Content." + reader
    body = (
        bytes([1, len(name)])
        + name
        + bytes(4)
        + b"\0\1"
        + framed([form, data], "<I")
        + struct.pack("<II4x", *loop)
    )
    if lz4:
        import cramjam

        body = bytes(cramjam.lz4.compress_block(body, store_size=True))
    return struct.pack("<3ssBBI", b"XNB", platform, 5, 64 * lz4, 10 + len(body)) + body


SILENT_WMA = b"\4".ljust(929, b"\0")  # four frames with no channel coded


def xwma(body, block, frames=1024):
    form = struct.pack("<HHIIHHH", 0x161, 1, 22050, 4000, block, 16, 0)
    parts = (
        chunk(b"fmt ", form) + chunk(b"dpds", struct.pack("<I", 2 * frames)) + chunk(b"data", body)
    )
    return chunk(b"RIFF", b"XWMA" + parts)
