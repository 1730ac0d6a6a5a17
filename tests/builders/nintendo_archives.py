"""Nintendo's archives, discs, ROMs and compression. Each puts its members in the folder `snd`."""

import zlib
from itertools import accumulate
from struct import pack

from tests.builders import nintendo
from tests.builders.payloads import padded


def laid_out(members, start, unit=32):
    """The offset of each member, and their bytes."""
    bodies = [padded(data, unit) for data in members.values()]
    return list(accumulate(map(len, bodies), initial=start))[:-1], b"".join(bodies)


def _names(names, unit=1):
    return laid_out({name: name.encode() + b"\0" for name in names}, 0, unit)


def _node_table(members, offsets):
    places, names = _names(["", "snd", *members])
    table = pack(">6I", 1 << 24, 0, 2 + len(members), 1 << 24 | places[1], 0, 2 + len(members))
    rows = zip(places[2:], offsets, map(len, members.values()), strict=True)
    return table + b"".join(pack(">3I", *row) for row in rows) + names


def u8(members):
    offsets, body = laid_out(members, 256)
    table = _node_table(members, offsets)
    return (pack(">4I16x", 0x55AA382D, 32, len(table), 256) + table).ljust(256, b"\0") + body


def gamecube(members):
    offsets, body = laid_out(members, 0x540)
    table = _node_table(members, offsets)
    header = pack(">6s22xI", b"GTSTE1", 0xC2339F3D).ljust(0x424, b"\0")
    return (header + pack(">2I20x", 0x440, len(table)) + table).ljust(0x540, b"\0") + body


def rarc(members):
    offsets, body = laid_out(members, 0)
    places, names = _names([".", "snd", *members])
    folders = pack(">4s6xHI4s6xHI", b"ROOT", 2, 0, b"SND ", len(members), 2)
    rows = [(2 << 24 | places[1], 1, 16), (2 << 24, 0, 16)]
    rows += zip(
        (1 << 24 | at for at in places[2:]), offsets, map(len, members.values()), strict=True
    )
    entries = b"".join(pack(">4x3I4x", *row) for row in rows)
    tables = pack(">6I8x", 2, 32, len(rows), 64, len(names), 64 + len(entries))
    tables = padded(tables + folders + entries + names, 32)
    sizes = (32 + len(tables) + len(body), 32, len(tables), len(body))
    return pack(">4s4I12x", b"RARC", *sizes) + tables + body


def sarc(members, order="<"):
    offsets, body = laid_out(members, 0)
    places, names = _names([f"snd/{name}" for name in members], 4)
    table = pack(f"{order}4s2HI", b"SFAT", 12, len(members), 101)
    for place, at, data in zip(places, offsets, members.values(), strict=True):
        table += pack(f"{order}4I", at, 1 << 24 | place // 4, at, at + len(data))
    table += pack(f"{order}4sH2x", b"SFNT", 8) + names
    sizes = (20 + len(table) + len(body), 20 + len(table))
    return pack(f"{order}4s2H2I4x", b"SARC", 20, 0xFEFF, *sizes) + table + body


def _ds_tables(members, start):
    offsets, body = laid_out(members, start, 4)
    files = b"".join(
        pack("<2I", at, at + len(d)) for at, d in zip(offsets, members.values(), strict=True)
    )
    names = pack("<I2HI2HB3sHx", 16, 0, 2, 23, 0, 0xF000, 0x83, b"snd", 0xF001)
    names += b"".join(bytes([len(name)]) + name.encode() for name in members) + b"\0"
    return files, padded(names, 4), body


def nds(members):
    files, names, body = _ds_tables(members, 1024)
    header = bytearray(b"TEST".ljust(0x15C, b"\0") + b"\x56\xcf")
    header[0x40:0x50] = pack("<4I", 512, len(names), 768, len(files))
    header[0x80:0x84] = pack("<I", 1024 + len(body))
    crc = 0xFFFF
    for bit in (byte >> n & 1 for byte in header for n in range(8)):
        crc = crc >> 1 ^ 0xA001 * ((crc ^ bit) & 1)
    parts = (bytes(header) + pack("<H", crc)).ljust(512, b"\0"), names.ljust(256, b"\0")
    return b"".join(parts) + files.ljust(256, b"\0") + body


def narc(members):
    files, names, body = _ds_tables(members, 0)
    blocks = {b"BTAF": pack("<I", len(members)) + files, b"BTNF": names, b"GMIF": body}
    rest = b"".join(tag + pack("<I", 8 + len(each)) + each for tag, each in blocks.items())
    return pack("<4s2HI2H", b"NARC", 0xFFFE, 0x100, 16 + len(rest), 16, 3) + rest


def romfs(members):
    offsets, body = laid_out(members, 0, 16)
    folders = pack("<6i6i", 0, -1, 24, -1, -1, 0, 0, -1, -1, 0, -1, 6) + "snd\0".encode("utf-16-le")
    files = b""
    for (name, data), at in zip(members.items(), offsets, strict=True):
        text = padded(name.encode("utf-16-le"), 4)
        following = -1 if at == offsets[-1] else len(files) + 32 + len(text)
        files += pack("<2i2Q2i", 24, following, at, len(data), -1, 2 * len(name)) + text
    files_at = 40 + len(folders)
    header = pack(
        "<10I",
        40,
        40,
        0,
        40,
        len(folders),
        files_at,
        0,
        files_at,
        len(files),
        files_at + len(files),
    )
    return pack("<4s2I64xI48x", b"IVFC", 0x10000, 32, 7) + header + folders + files + body


def sdat(streams):
    """`streams` are by name, without an extension."""

    def block(tag, entries):
        offsets, body = laid_out(entries, 72 + 4 * len(entries), 4)
        lists = pack(f"<8I24x{2 + len(entries)}I", *[64] * 7, 68, 0, len(entries), *offsets)
        return tag + pack("<I", 8 + len(lists) + len(body)) + lists + body

    symbols = block(b"SYMB", {name: name.encode() + b"\0" for name in streams})
    info = block(b"INFO", {name: pack("<H10x", n) for n, name in enumerate(streams)})
    table_at = 64 + len(symbols) + len(info)
    file_at = table_at + 12 + 16 * len(streams)
    offsets, body = laid_out(streams, file_at + 16, 4)
    table = pack("<4s2I", b"FAT ", file_at - table_at, len(streams))
    table += b"".join(
        pack("<2I8x", at, len(d)) for at, d in zip(offsets, streams.values(), strict=True)
    )
    places = (
        64,
        len(symbols),
        64 + len(symbols),
        len(info),
        table_at,
        len(table),
        file_at,
        16 + len(body),
    )
    header = pack("<4s2HI2H8I16x", b"SDAT", 0xFEFF, 0x100, file_at + 16 + len(body), 64, 4, *places)
    return (
        header
        + symbols
        + info
        + table
        + pack("<4s2I4x", b"FILE", 16 + len(body), len(streams))
        + body
    )


def bars(names, wave):
    """All the names share one wave."""
    records = {name: b"AMTA" + bytes(20) + b"\x41\x42" + name.encode() + b"\0" for name in names}
    offsets, body = laid_out(records, 16 + 12 * len(names), 4)
    wave_at = offsets[0] + len(body)
    header = pack("<4sI2HI", b"BARS", wave_at + len(wave), 0xFEFF, 0x101, len(names))
    header += b"".join(pack("<I", zlib.crc32(name.encode())) for name in names)
    return header + b"".join(pack("<2I", at, wave_at) for at in offsets) + body + wave


def matches(data, longest):
    """A greedy parse: each literal as its byte, and each copy as its distance and length."""
    at = 0
    while at < len(data):
        start, length = data.rfind(data[at : at + 3], max(at - 1000, 0), at + 2), 0
        while 0 <= start < at and length < min(longest, len(data) - at):
            if data[start + length] != data[at + length]:
                break
            length += 1
        yield (at - start, length) if length >= 3 else data[at]
        at += length if length >= 3 else 1


def _flagged(data, longest, command, literal_bit):
    out, steps = bytearray(), list(matches(data, longest))
    for group in (steps[at : at + 8] for at in range(0, len(steps), 8)):
        bits = [isinstance(each, int) == literal_bit for each in group]
        out += bytes([sum(bit << 7 - n for n, bit in enumerate(bits))])
        out += b"".join(
            bytes([e]) if isinstance(e, int) else command(e[0] - 1, e[1]) for e in group
        )
    return bytes(out)


def yaz0(data):
    def command(back, length):
        return (
            pack(">HB", back, length - 18) if length > 17 else pack(">H", length - 2 << 12 | back)
        )

    return pack(">4sI8x", b"Yaz0", len(data)) + _flagged(data, 273, command, True)


def lz10(data):
    body = _flagged(data, 18, lambda back, length: pack(">H", length - 3 << 12 | back), False)
    return pack("<I", len(data) << 8 | 0x10) + body


def lz11(data):
    def command(back, length):
        if length > 272:
            return pack(">I", 1 << 28 | length - 273 << 12 | back)
        return (
            (length - 17 << 12 | back).to_bytes(3)
            if length > 16
            else pack(">H", length - 1 << 12 | back)
        )

    return pack("<I", len(data) << 8 | 0x11) + _flagged(data, 65808, command, False)


def specimens(members):
    wave = nintendo.bfwav()
    archives = {
        "u8": u8,
        "gamecube": gamecube,
        "rarc": rarc,
        "sarc": sarc,
        "nds": nds,
        "narc": narc,
    }
    return {
        **{id: {f"a.{id}": build(members)} for id, build in archives.items()},
        "romfs": {"a.romfs": romfs(members)},
        "sdat": {"a.sdat": sdat({"theme": nintendo.strm()})},
        "bars": {"a.bars": bars(["door"], wave)},
        "yaz0": {"a.szs": yaz0(wave)},
        "lz77": {"a.lz": lz11(wave)},
        "imd5": {"named.bin": pack(">4sI24x", b"IMD5", len(wave)) + wave},
    }
