"""The containers of the other engines. `members` map a path to its bytes."""

import json
import pickle
import struct
import zlib

from tests.builders.banks import framed
from tests.builders.tables import joined, padded_text, placed


def _audo(start, files):
    table, body = struct.pack("<I", len(files)), b""
    for data in files:
        table += struct.pack("<I", start + 12 + 4 * len(files) + len(body))
        body += padded_text(data)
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


def asar(members, unpacked=()):
    root = {"files": {}}
    for path, at, data in [*placed(members, 0), *((name.encode(), None, b"") for name in unpacked)]:
        node = root
        for part in path.decode().split("/"):
            node = node.setdefault("files", {}).setdefault(part, {})
        node.update(
            {"size": len(data), **({"unpacked": True} if at is None else {"offset": str(at)})}
        )
    text = padded_text(json.dumps(root, separators=(",", ":")).encode())
    return struct.pack("<III", 4, len(text) + 4, len(text)) + text + joined(members)


def source2(body, version=4, coding=0, frames=None, loop=-1, form=b"", packed=0):
    start = struct.pack("<HBB", 22050, coding, 1) if version == 4 else struct.pack("<I", packed)
    block = start + struct.pack("<iI8xIII", loop, frames or 0, 12, len(form), len(body)) + form
    header = struct.pack("<IHHII", 28 + len(block), 12, version, 8, 1)
    return header + b"DATA" + struct.pack("<II", 8, len(block)) + block + body
