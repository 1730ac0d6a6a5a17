"""The containers of game engines. `members` map a path to its bytes."""

import json
import lzma
import pickle
import struct
import zlib

from tests.builders import archives, banks, sounds
from tests.builders.banks import framed
from tests.builders.payloads import noise


def placed(members, start):
    """Each member's path as bytes, its offset and its data, if they lie back to back."""
    for path, data in members.items():
        yield path.encode(), start, data
        start += len(data)


def joined(members):
    return b"".join(members.values())


def lz4(data):
    import cramjam

    return bytes(cramjam.lz4.compress_block(data, store_size=False))


def _string(raw, order="<"):
    return struct.pack(f"{order}I", len(raw)) + raw + bytes(-len(raw) % 4)


def unity_clip(name, source, offset, size, order="<", format=1):
    tail = _string(source.encode(), order) + struct.pack(f"{order}QQi", offset, size, format)
    return 83, _string(name.encode(), order) + bytes(32) + tail


def old_unity_clip(name, data, offset=None):
    held = data if offset is None else struct.pack("<I", offset)
    return 83, _string(name.encode()) + struct.pack("<4xi8xI", 20, len(data)) + held


def unity_text(name, data):
    return 49, _string(name.encode()) + _string(data)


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
        return struct.pack("<I", 31) + _string(value)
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


def _audo(start, files):
    table, body = struct.pack("<I", len(files)), b""
    for data in files:
        table += struct.pack("<I", start + 12 + 4 * len(files) + len(body))
        body += _string(data)
    return b"AUDO" + framed([table + body], "<I")


def gamemaker_group(files):
    return b"FORM" + framed([_audo(8, files)], "<I")


def gamemaker(named, files):
    """`named` are (name, group, number); the number is -1 for an external file."""
    records_at = 32 + 4 * len(named)
    text, records = b"", b""
    for name, group, number in named:
        pointer = records_at + 36 * len(named) + 8 + len(text)
        records += struct.pack("<4I12xii", pointer, 0x64 + (number >= 0), 0, pointer, group, number)
        text += name.encode() + b"\0"
    pointers = struct.pack(
        f"<I{len(named)}I", len(named), *range(records_at, records_at + len(records), 36)
    )
    chunks = (
        b"GEN8\4\0\0\0\0\x11\0\0"
        + b"SOND"
        + framed([pointers + records], "<I")
        + b"STRG"
        + framed([text], "<I")
    )
    return b"FORM" + framed([chunks + _audo(8 + len(chunks), files)], "<I")


def rpa(members, protocol=2, key=0x42424242, index=None):
    start = 34 if key else 25
    listed = {
        p.decode(): [(at ^ key, len(data) ^ key, b"")] for p, at, data in placed(members, start)
    }
    end = start + len(joined(members))
    line = b"RPA-3.0 %016x %08x\n" % (end, key) if key else b"RPA-2.0 %016x\n" % end
    return line + joined(members) + zlib.compress(index or pickle.dumps(listed, protocol))


def vpk(members, version=2, preload=0, split=False, stem="pak01"):
    tree, bodies, size = [], [], 0
    for path, data in members.items():
        folder, _, file = path.rpartition("/")
        name, _, extension = file.rpartition(".")
        first, rest = data[:preload], data[preload:]
        record = struct.pack(
            "<IHHIIH", zlib.crc32(data), len(first), 0 if split else 0x7FFF, size, len(rest), 0xFFFF
        )
        tree.append(f"{extension}\0{folder or ' '}\0{name}\0".encode() + record + first + b"\0\0")
        bodies.append(rest)
        size += len(rest)
    listed, body = b"".join(tree) + b"\0", b"".join(bodies)
    header = struct.pack("<III", 0x55AA1234, version, len(listed)) + struct.pack(
        "<I12x", size * (not split)
    ) * (version == 2)
    if split:
        return {f"{stem}_dir.vpk": header + listed, f"{stem}_000.vpk": body}
    return {f"{stem}_dir.vpk": header + listed + body}


def bsa(members, version=104, packed=False, named_data=False, folder=b"sound\\fx"):
    import cramjam

    stored = {}
    for name, data in members.items():
        pack = cramjam.lz4.compress if version == 105 else zlib.compress
        path = framed([folder + b"\\" + name.encode()], "B") * (named_data and version > 103)
        stored[name] = path + (struct.pack("<I", len(data)) + bytes(pack(data)) if packed else data)
    names = b"".join(name.encode() + b"\0" for name in members)
    head = struct.pack(
        "<4s5I12x", b"BSA", version, 36, 3 | 4 * packed | 256 * named_data, 1, len(members)
    )
    head += (
        struct.pack("<8xI4x", len(members))
        + bytes(8 * (version == 105))
        + framed([folder + b"\0"], "B")
    )
    start = len(head) + 16 * len(members) + len(names)
    return (
        head
        + b"".join(struct.pack("<8xII", len(d), at) for _, at, d in placed(stored, start))
        + names
        + joined(stored)
    )


def morrowind(members):
    table = b"".join(struct.pack("<II", len(data), at) for _, at, data in placed(members, 0))
    names = {name: name.encode() + b"\0" for name in members}
    table += b"".join(struct.pack("<I", at) for _, at, _ in placed(names, 0)) + joined(names)
    return (
        struct.pack("<III", 256, len(table), len(members))
        + table
        + bytes(8 * len(members))
        + joined(members)
    )


def ba2(members, version=1, pack=None):
    extra = {2: bytes(8), 3: struct.pack("<8xI", 3)}.get(version, b"")
    stored = {name: pack(data) if pack else data for name, data in members.items()}
    start = 24 + len(extra) + 36 * len(members)
    records = b"".join(
        struct.pack("<16xQIII", at, len(data) * bool(pack), len(members[path.decode()]), 0xBAADF00D)
        for path, at, data in placed(stored, start)
    )
    header = struct.pack(
        "<4sI4sIQ", b"BTDX", version, b"GNRL", len(members), start + len(joined(stored))
    )
    return header + extra + records + joined(stored) + framed([name.encode() for name in members])


def unreal_pak(members, version=11, method="", encrypted=False, step=100):
    def text(value):
        return framed([value.encode() + b"\0"], "<I")

    pack = {"": bytes, "Zstd": archives.zstd, "LZ4": lz4}.get(method, zlib.compress)
    body, plain, encoded, directory = b"", b"", b"", b""
    for path, data in members.items():
        blocks = [pack(data[at : at + step]) for at in range(0, len(data), step)]
        stored, listed, at = (
            b"".join(blocks),
            b"",
            57 + 16 * len(blocks) + len(body) * (version < 5),
        )
        for block in blocks if method else ():
            listed, at = listed + struct.pack("<QQ", at, at + len(block)), at + len(block)
        record = struct.pack("<QQI20x", len(stored), len(data), bool(method))
        record += (struct.pack("<I", len(blocks)) + listed) * bool(method) + struct.pack(
            "<BI", 0, step
        )
        plain += text(path) + struct.pack("<Q", len(body)) + record
        directory += text(path) + struct.pack("<i", len(encoded))
        encoded += struct.pack(
            "<4I",
            7 << 29 | bool(method) * (1 << 23 | len(blocks) << 6) | 63,
            step,
            len(body),
            len(data),
        )
        sizes = [len(stored), *(map(len, blocks) if len(blocks) > 1 else ())] if method else []
        encoded += struct.pack(f"<{len(sizes)}I", *sizes)
        body += bytes(8) + record + stored
    index, start = text("../../../Game/") + struct.pack("<I", len(members)), len(body)
    if version >= 10:
        directory = struct.pack("<I", 1) + text("/") + struct.pack("<I", len(members)) + directory
        plain = (
            struct.pack("<12xIQQ20x", 1, start, len(directory)) + framed([encoded], "<I") + bytes(4)
        )
        body += directory
    footer = struct.pack(
        "<B4sIQQ20x", encrypted, b"\xe1\x12\x6f\x5a", version, len(body), len(index + plain)
    )
    return (
        body
        + index
        + plain
        + footer
        + bytes(version == 9)
        + method.encode().ljust(160, b"\0") * (version >= 8)
    )


def unreal_sound(data, stem="named", cuts=(), indexed=False, kind=b"SoundWave"):
    """With `cuts` it is streamed: the first part is inline, and the rest is padded in a .ubulk."""
    tag = b"\xc1\x83\x2a\x9e"
    files = {f"{stem}.uexp": b"", f"{stem}.uasset": tag + noise(40) + framed([kind + b"\0"], "<I")}
    held = struct.pack("<III8x", 0x48, len(data), len(data)) + data
    if cuts:
        first, *rest = (data[a:b] for a, b in zip((0, *cuts), (*cuts, len(data)), strict=True))
        held, bulk = struct.pack("<I", 1 + len(rest)), b""
        for part in (first, *rest):
            padded = part if part is first else part + bytes(77)
            flags = 0x48 if part is first else 0x501
            header = struct.pack("<IIII8x", 1, flags, len(padded), len(padded))
            held += struct.pack("<II", 1 + 4 * (part is first), 9) if indexed else header
            held += padded * (part is first) + struct.pack("<II", len(padded), len(part))
            bulk += padded * (part is not first)
        held = held[:4] + bytes(8 * indexed) + held[4:]
        files[f"{stem}.ubulk"] = bulk
    return {**files, f"{stem}.uexp": noise(90) + held + noise(16) + tag}


def asar(members, unpacked=()):
    root = {"files": {}}
    for path, at, data in [*placed(members, 0), *((name.encode(), None, b"") for name in unpacked)]:
        node = root
        for part in path.decode().split("/"):
            node = node.setdefault("files", {}).setdefault(part, {})
        node.update(
            {"size": len(data), **({"unpacked": True} if at is None else {"offset": str(at)})}
        )
    text = _string(json.dumps(root, separators=(",", ":")).encode())
    return struct.pack("<III", 4, len(text) + 4, len(text)) + text + joined(members)


def specimens(apc):
    members, wav = {"sfx/a.apc": apc, "b.apc": apc}, sounds.wav(noise(64))
    clip = banks.fsb5([("", noise(64), 32, 1, {})])
    assets = unity_assets(
        [(28, noise(40)), unity_clip("named", "a.resource", 0, len(clip))], trees=True
    )
    sample = godot_resource(
        ("AudioStreamWAV", {"data": noise(64), "format": 1, "loop_mode": 1, "loop_end": 9})
    )
    return {
        "unity_web": {"a.data": unity_web(members)},
        "unity_bundle": {
            "a.bundle": unity_bundle({"a.assets": assets, "a.resource": clip}, step=256)
        },
        "unity_assets": {"a.assets": assets, "a.resource": clip},
        "unity_textures": {
            "a.assets.resS": noise(50) + wav,
            "a.assets": assets,
            "a.resource": clip,
        },
        "unity_split": {"a.apc.split0": apc[:100], "a.apc.split1": apc[100:]},
        "godot_pack": {"a.pck": godot_pack(members)},
        "godot_sound": {"a.oggvorbisstr": godot_ogg(banks.vorbis(), loop=1), "b.sample": sample},
        "godot_import": {
            "named.wav.import": godot_import(".import/x.sample"),
            ".import/x.sample": sample,
        },
        "gamemaker": {"data.win": gamemaker([("named", 0, 0)], [wav])},
        "rpa": {"a.rpa": rpa(members)},
        "vpk": vpk(members, preload=40, split=True),
        "bsa": {"a.bsa": bsa({"a.apc": apc}, packed=True, named_data=True)},
        "bsa_morrowind": {"a.bsa": morrowind(members)},
        "ba2": {"a.ba2": ba2(members, pack=zlib.compress)},
        "fuz": {"named.fuz": b"FUZE" + struct.pack("<II", 1, 3) + b"lip" + wav},
        "unreal_pak": {"a.pak": unreal_pak(members, method="Zlib")},
        "unreal_sound": unreal_sound(wav, cuts=(60, 80)),
        "asar": {"a.asar": asar(members)},
    }
