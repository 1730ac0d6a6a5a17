"""Sony's streams and packages, the Xbox's disc, and Square Enix's SCD."""

import lzma
import zlib
from itertools import accumulate
from struct import pack

import cramjam

from tests.builders import archives, nintendo
from tests.builders.nintendo_archives import laid_out
from tests.builders.payloads import in_turns, noise, padded, psx_frames


def _psx(count):
    return [psx_frames(count, seed, {}) for seed in (0, 1)]


def sshd(codec=16):
    body = in_turns(_psx(16), 128) if codec != 1 else noise(1024)
    return pack("<4s5I2i4sI", b"SShd", 24, codec, 32000, 2, 128, -1, -1, b"SSbd", len(body)) + body


def msf(codec=3, body=None, loop=(64, 320)):
    body = body or (in_turns(_psx(16), 16) if codec == 3 else noise(1024))
    fields = (codec, 2, len(body), 44100, 0x11, *loop)
    return pack(">4s7I", b"MSFC", *fields) + b"\xff" * 32 + body


def stereo_vag(magic):
    # vgmstream does not clamp its history, so these frames are too quiet to clip.
    left, right = (bytearray(each) for each in _psx(600))
    left[::16] = right[::16] = bytes(head & 0xF0 | 9 for head in left[::16])
    if magic == b"VAG2":
        body = in_turns([padded(left, 2048), padded(right, 2048)], 2048)
        return pack(">4s4I44x", magic, 0x40000000, 0, len(body) // 2, 32000) + body
    header = pack(">4s4I28x", magic, 0x20, 0, len(left), 32000)
    if magic == b"pGAV":
        header = pack("<4s4I12x16s", magic, 0x20, 0, 2 * len(left), 32000, b"Stereo")
    return in_turns([padded(header + each, 0x1000) for each in (left, right)], 0x1000)


def hd_bd():
    waves = [bytes(16) + psx_frames(9), bytes(16) + psx_frames(12, flags={2: 6, 11: 3})]
    table = pack("<8s4I", b"IECSigaV", 40, 1, 24, 32) + pack(
        "<IHBxIHBx", 0, 22050, 0, 160, 32000, 1
    )
    header = pack("<8sI4x8s3I3iI", b"IECSsreV", 16, b"IECSdaeH", 64, 120, 368, -1, -1, -1, 80)
    return {"a.hd": header.ljust(80, b"\xff") + table, "a.bd": b"".join(waves)}


def scd(*entries, order="<"):
    """Each entry is its codec, its channels, its extra bytes and its audio."""
    records = {
        number: pack(f"{order}3Ii4I", len(body), channels, 32000, codec, 64, 320, len(extra), 0)
        + extra
        + body
        for number, (codec, channels, extra, body) in enumerate(entries)
    }
    offsets, body = laid_out(records, 128, 1)
    header = pack(f"{order}8sI2BHI", b"SEDBSSCF", 3, order == ">", 4, 48, 128 + len(body))
    tables = pack(f"{order}4H2I16x{len(offsets)}I", 0, 0, len(offsets), 0, 0, 80, *offsets)
    return (header.ljust(48, b"\0") + tables).ljust(128, b"\0") + body


def scd_of_psx():
    return scd((3, 2, b"", in_turns(_psx(16), 16)))


def scd_of_dsp():
    channels = [padded(nintendo.dsp(n), 2048) for n in (0, 1)]
    return scd((10, 2, b"", in_turns(channels, 2048)), order=">")


def pbp(sound, last=b""):
    parts = [b"\0PSF", b"", b"", b"", b"", sound, b"~PSP", last]
    starts = list(accumulate(map(len, parts), initial=40))[:8]
    return pack("<4s9I", b"\0PBP", 0x10000, *starts) + b"".join(parts)


def cso(image, magic=b"CISO", shift=0):
    position = 24 + 4 * (len(image) // 2048 + 1)
    table, body = b"", bytes(-position % (1 << shift))
    for at in range(0, len(image), 2048):
        block = image[at : at + 2048]
        packed = zlib.compress(block, wbits=-15)
        if magic == b"ZISO":
            packed = bytes(cramjam.lz4.compress_block(block, store_size=False))
        table += pack("<I", position + len(body) >> shift | (len(packed) >= 2048) << 31)
        body += padded(block if len(packed) >= 2048 else packed, 1 << shift)
    table += pack("<I", position + len(body) >> shift)
    return pack("<4sIQI2B2x", magic, 24, len(image), 2048, 1, shift) + table + body


def psarc(members, method=b"zlib", flags=0, always_compress=False):
    def compress(block):
        packed = (
            zlib.compress(block) if method == b"zlib" else lzma.compress(block, lzma.FORMAT_ALONE)
        )
        return packed if always_compress else min(block, packed, key=len)

    files = ["\n".join(f"/{name}" for name in members).encode(), *members.values()]
    blocks = [
        [compress(data[at : at + 65536]) for at in range(0, len(data), 65536)] for data in files
    ]
    sizes = [len(block) for each in blocks for block in each]
    start, table, first = 32 + 30 * len(files) + 2 * len(sizes), b"", 0
    for data, each in zip(files, blocks, strict=True):
        table += (
            pack(">16xI", first) + len(data).to_bytes(5) + (start + sum(sizes[:first])).to_bytes(5)
        )
        first += len(each)
    header = pack(">4s2H4s5I", b"PSAR", 1, 4, method, start, 30, len(files), 65536, flags)
    table += b"".join(pack(">H", size & 0xFFFF) for size in sizes)
    return header + table + b"".join(block for each in blocks for block in each)


def xiso(members):
    offsets, body = laid_out(members, 35 * 2048, 2048)
    folder = b""
    for at, (name, data) in zip(offsets, members.items(), strict=True):
        right = 0 if at == offsets[-1] else (len(folder) + 17 + len(name)) // 4
        folder += padded(
            pack("<2H2I2B", 0, right, at // 2048, len(data), 0x20, len(name)) + name.encode(), 4
        )
    root, magic = pack("<2H2I2B3s", 0, 0, 34, 2048, 0x10, 3, b"snd"), b"MICROSOFT*XBOX*MEDIA"
    volume = (magic + pack("<2I", 33, 2048)).ljust(2028, b"\0") + magic
    return bytes(65536) + volume + root.ljust(2048, b"\xff") + folder.ljust(2048, b"\xff") + body


def specimens(members):
    return {
        "sshd": {"a.ads": sshd()},
        "msf": {"a.msf": msf()},
        "hd_bd": hd_bd(),
        "scd": {"a.scd": scd_of_psx()},
        "pbp": {"a.pbp": pbp(members["a.apc"])},
        "cso": {"a.cso": cso(archives.iso(members))},
        "psarc": {"a.psarc": psarc({**members, "c.txt": bytes(999)})},
        "xiso": {"a.xiso": xiso(members)},
    }
