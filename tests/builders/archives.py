"""Archives and disc images. `members` is a dict, or a list of (name, bytes)."""

import io
import struct
import tarfile
import zipfile
from pathlib import PurePosixPath


def _pairs(members):
    items = members.items() if isinstance(members, dict) else members
    return [(name.encode() if isinstance(name, str) else name, data) for name, data in items]


def _bodies(members):
    return b"".join(data for _, data in _pairs(members))


def xarc(members):
    table = b"".join(n + struct.pack("<xII", len(data), 0) for n, data in _pairs(members))
    return struct.pack("<III", 1, len(members), 12 + len(table)) + table + _bodies(members)


def _text(text):
    return struct.pack("<H", len(raw := text.encode("cp1252"))) + raw


def xrc_node(kind, label, text=None, children=()):
    payload = b"" if text is None else _text(text) + bytes(4)
    head = struct.pack("<BBH", kind, 0, 0) + _text(label) + struct.pack("<I", len(payload))
    return head + payload + struct.pack("<HH", len(children), 0) + b"".join(children)


def xrc(location, subtitles):
    """A location with one dialog; `subtitles` maps file names to their words."""
    lines = [xrc_node(29, "line", text, [xrc_node(16, "", n)]) for n, text in subtitles.items()]
    return xrc_node(3, location, None, [xrc_node(27, "Talk", None, lines)])


def bf(members, folder=b"SOUND"):
    table, offset = struct.pack("<II", 1, len(folder)) + folder, 0
    table += struct.pack("<II", 1, len(members))
    for name, data in _pairs(members):
        table += struct.pack("<I", len(name)) + name + struct.pack("<4I", 2, len(data), 0, offset)
        offset += len(data)
    return struct.pack("<24sII", b"CryoBF - 2.02\x1a", 32 + offset, 32) + _bodies(members) + table


def big_table(entries, body):
    """`entries` are (name, offset, size), which may overlap."""
    table = b"".join(
        struct.pack("<8I", len(name) + 1, 0, size, size, size, 0, offset, 0) + name + b"\0"
        for name, offset, size in entries
    )
    header = struct.pack("<16s4I", b"BigFile 1.00", len(entries), len(body), 32 + len(table), 0)
    return header + table + body


def big(members):
    entries, offset = [], 0
    for name, data in _pairs(members):
        entries.append((name, offset, len(data)))
        offset += len(data)
    return big_table(entries, _bodies(members))


def lzss(data):
    packed, at = bytearray(), 0
    while at < len(data):
        flags_at = len(packed)
        packed.append(0)
        for bit in range(8):
            if at >= len(data):
                break
            run = data[at : at + 18]
            found = data.rfind(run, max(at - 4095, 0), at + len(run) - 1) if len(run) > 2 else -1
            if found < 0:
                packed[flags_at] |= 1 << bit
                run = run[:1]
                packed += run
            else:
                packed += bytes([at - found & 255, at - found >> 8 << 4 | len(run) - 3])
            at += len(run)
    return bytes(packed) + struct.pack("<I", sum(data) & 0xFFFFFFFF)


def pbo(members, properties=None, packed=(), trailer=True):
    """With no `properties` it is the old kind, which has no magic."""
    parts, bodies = [], []
    if properties is not None:
        texts = b"".join(f"{key}\0{value}\0".encode() for key, value in properties.items())
        parts.append(b"\0sreV" + bytes(16) + texts + b"\0")
    for name, data in _pairs(members):
        is_packed = name.decode("latin-1") in packed
        bodies.append(lzss(data) if is_packed else data)
        fields = (b"srpC" * is_packed, len(data) * is_packed, len(bodies[-1]))
        parts.append(name + struct.pack("<x4sI8xI", *fields))
    return b"".join([*parts, bytes(21), *bodies, bytes(21 * trailer)])


def zip_of(members, method=zipfile.ZIP_DEFLATED, zip64=False):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            info = zipfile.ZipInfo(name)
            info.compress_type = method
            with archive.open(info, "w", force_zip64=zip64) as member:
                member.write(data)
    return file.getvalue()


def tar_of(members, format=tarfile.PAX_FORMAT):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=format) as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


def zstd(data):
    try:
        from compression import zstd as library
    except ImportError:
        from backports import zstd as library
    return library.compress(data)


def iso(members):
    """An image with Joliet names, made by pycdlib."""
    import pycdlib

    image = pycdlib.PyCdlib()
    image.new(joliet=3)
    folders = {folder for name in members for folder in PurePosixPath("/", name).parents}
    for folder in sorted(folders)[1:]:
        image.add_directory(joliet_path=str(folder))
    for number, (name, data) in enumerate(members.items()):
        image.add_fp(io.BytesIO(data), len(data), f"/F{number}.;1", joliet_path=f"/{name}")
    file = io.BytesIO()
    image.write_fp(file)
    image.close()
    return file.getvalue()


def raw_cd(image, mode=1, first=0):
    sectors = []
    for number, at in enumerate(range(0, len(image), 2048), 150 + first):
        address = bytes.fromhex(f"{number // 4500:02}{number // 75 % 60:02}{number % 75:02}")
        head = b"\0" + b"\xff" * 10 + b"\0" + address + bytes([mode]) + bytes(8 * (mode - 1))
        sectors.append((head + image[at : at + 2048]).ljust(2352, b"\xaa"))
    return b"".join(sectors)
