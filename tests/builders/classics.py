"""Archives, sounds, music and movies of the 1990s."""

import struct

from tests.builders.payloads import noise, psx_frames
from tests.builders.sounds import chunk
from tests.builders.tables import joined, placed

SYNC = b"\0" + b"\xff" * 10 + b"\0"


def wad(members):
    table = b"".join(
        struct.pack("<II8s", at, len(data), name) for name, at, data in placed(members, 12)
    )
    return (
        struct.pack("<4sII", b"PWAD", len(members), 12 + len(joined(members)))
        + joined(members)
        + table
    )


def pak(members):
    table = b"".join(
        struct.pack("<56sII", name + b"\0junk", at, len(data))
        for name, at, data in placed(members, 12)
    )
    return (
        struct.pack("<4sII", b"PACK", 12 + len(joined(members)), len(table))
        + joined(members)
        + table
    )


def grp(members):
    table = b"".join(struct.pack("<12sI", name, len(data)) for name, _, data in placed(members, 0))
    return b"KenSilverman" + struct.pack("<I", len(members)) + table + joined(members)


def dmx(samples):
    return struct.pack("<HHI", 3, 11025, len(samples)) + samples


def voc(*blocks):
    """`blocks` are (type, body)."""
    body = b"".join(struct.pack("<I", kind | len(data) << 8) + data for kind, data in blocks)
    return b"Creative Voice File\x1a" + struct.pack("<HHH", 26, 0x114, 0x111F) + body + b"\0"


def au(body, coding=3, size=None):
    return struct.pack(">4s5I", b".snd", 24, size or len(body), coding, 8000, 1) + body


def svx(body, once=0, repeat=0, compression=0, more=b""):
    voice = chunk(b"VHDR", struct.pack(">IIIHBBI", once, repeat, 0, 8363, 1, compression, 0), ">")
    return chunk(b"FORM", b"8SVX" + voice + more + chunk(b"BODY", body, ">"), ">")


def aud(chunks, codec=99, flags=2, old=False):
    """`chunks` are (bytes, their decoded size)."""
    body = b"".join(struct.pack("<HHI", len(data), size, 0xDEAF) + data for data, size in chunks)
    decoded = b"" if old else struct.pack("<I", sum(size for _, size in chunks))
    return struct.pack("<HI", 22050, len(body)) + decoded + bytes([flags, codec]) + body


def xa_groups(seed):
    groups = b""
    for number in range(18):
        heads = bytes(byte & 0x30 | 4 + byte % 9 for byte in noise(8, seed * 18 + number))
        groups += heads[:4] * 2 + heads[4:] * 2 + noise(112, seed * 18 + number)
    return groups


def xa_sector(channel=0, seed=0, submode=0x64, coding=1, raw=False):
    sector = bytes([1, channel, submode, coding]) * 2 + xa_groups(seed) + bytes(24)
    return SYNC + b"\0\2\0\2" + sector if raw else sector


def vab(waves):
    sizes = struct.pack(f"<{1 + len(waves)}H", 0, *(len(wave) // 8 for wave in waves))
    header = struct.pack("<4sIII2xHHH8x", b"pBAV", 7, 0, 0, 1, len(waves), len(waves))
    programs = bytes([len(waves)]).ljust(2048, b"\0")
    # One tone for each wave, centred on middle C.
    tones = b"".join(struct.pack("<4xB17xH8x", 60, 1 + number) for number in range(len(waves)))
    return header + programs + tones.ljust(512, b"\0") + sizes.ljust(512, b"\0"), b"".join(waves)


def vagi(left, right, interleave):
    blocks = range(0, len(left), interleave)
    body = b"".join(
        side[at : at + interleave].ljust(interleave, b"\0")
        for at in blocks
        for side in (left, right)
    )
    header = b"VAGi" + struct.pack("<4xI", interleave) + struct.pack(">II", len(left), 44100)
    return header.ljust(2048, b"\0") + body


def midi(title=b"Theme"):
    track = (
        b"\0\xff\x51\3\7\xa1\x20\0\xff\3"
        + bytes([len(title)])
        + title
        + b"\0\x90\x40\x40\0\xff\x2f\0"
    )
    return (
        struct.pack(">4sIHHH", b"MThd", 6, 1, 2, 96)
        + (b"MTrk" + struct.pack(">I", len(track)) + track) * 2
    )


def mus():
    return struct.pack("<4s5H2xH", b"MUS\x1a", 4, 18, 1, 0, 1, 0) + b"\x10\x3c\0\x60"


def xmi():
    song = chunk(b"FORM", b"XMID" + chunk(b"EVNT", b"\xff\x2f\0\0", ">"), ">")
    return chunk(b"FORM", b"XDIR" + chunk(b"INFO", b"\2\0", ">"), ">") + chunk(
        b"CAT ", b"XMID" + song * 2, ">"
    )


def mod(tag=b"M.K.", channels=4):
    samples = struct.pack(">22xHBB4x", 20, 0, 64).ljust(930, b"\0")
    return (
        b"Theme".ljust(20, b"\0")
        + samples
        + b"\2\0\0\1".ljust(130, b"\0")
        + tag
        + bytes(2 * channels * 256)
        + noise(40)
    )


def s3m():
    header = struct.pack("<28sBB2x3H4xH4s", b"Theme", 26, 16, 2, 1, 1, 2, b"SCRM").ljust(98, b"\0")
    instrument = struct.pack("<B12xBHI11xB", 1, 0, 13, 20, 4).ljust(80, b"\0")
    return (
        (header + struct.pack("<HH", 7, 12)).ljust(112, b"\0")
        + instrument
        + b"\x08".ljust(16, b"\0")
        + noise(40)
    )


def xm():
    header = b"Extended Module: " + struct.pack(
        "<20sB20xHI6xHH", b"Theme", 26, 0x104, 20, 1, 1
    ).ljust(63, b"\0")
    instrument = struct.pack("<I23xH", 33, 1) + bytes(4) + struct.pack("<I36x", 40) + noise(40)
    return header + struct.pack("<I3xH", 9, 4) + b"\x80" * 4 + instrument + b"STPM" + b"ABCD\2\0ab"


def it():
    header = struct.pack("<4s28s4H", b"IMPM", b"Theme", 2, 0, 1, 1).ljust(194, b"\0") + struct.pack(
        "<II", 202, 282
    )
    sample = struct.pack("<4s14xB29xI20xI4x", b"IMPS", 1 | 8, 100, 294)
    return header + sample + struct.pack("<H6x4x", 4) + struct.pack("<H", 30) + noise(30)


def _smacker_packet(samples):
    """Eight-bit mono whose steps are 1 or -1, under a tree of those two."""
    bits = (
        "100"
        + "11"
        + "0"
        + f"{1:08b}"[::-1]
        + "0"
        + f"{255:08b}"[::-1]
        + "0"
        + f"{samples[0]:08b}"[::-1]
    )
    bits += "".join("0" if b > a else "1" for a, b in zip(samples, samples[1:], strict=False))  # noqa: RUF007
    return struct.pack("<I", len(samples)) + int(bits[::-1], 2).to_bytes(
        len(bits) // 8 + 1, "little"
    )


def smacker(tracks, frames=3):
    """`tracks` are (the flags, one frame's 8-bit samples); flag 128 compresses them."""
    frame = b""
    for flags, samples in tracks:
        packet = _smacker_packet(samples) if flags & 128 else samples
        frame += struct.pack("<I", len(packet) + 4) + packet
    frame += bytes(4 + -len(frame) % 4)
    rates = struct.pack(f"<{len(tracks)}I", *(22050 | (flags | 64) << 24 for flags, _ in tracks))
    header = struct.pack("<4s5I28xI4I", b"SMK2", 8, 8, frames, 100, 0, 4, 0, 0, 0, 0) + rates.ljust(
        32, b"\0"
    )
    kinds = bytes([(1 << len(tracks)) - 1 << 1]) * frames
    return header + struct.pack("<I", len(frame)) * frames + kinds + bytes(4) + frame * frames


def bink(tracks=1, frames=2):
    """Each packet is one block of silence."""
    frame = struct.pack("<II", 64, 2 * 960).ljust(68, b"\0") * tracks + bytes(8)
    start = 44 + 12 * tracks + 4 * (frames + 1)
    size = start + frames * len(frame)
    header = struct.pack(
        "<4s10I", b"BIKi", size - 8, frames, len(frame), frames, 8, 8, 15, 1, 0, tracks
    )
    header += (
        bytes(4 * tracks)
        + struct.pack("<HH", 22050, 0x1000) * tracks
        + struct.pack(f"<{tracks}I", *range(tracks))
    )
    return (
        header
        + struct.pack(f"<{frames + 1}I", *range(start, size + 1, len(frame)))
        + frame * frames
    )


ZIGZAG = bytes([128, 129, 130, 129, 128, 127] * 10)


def specimens(apc):
    members = {"A.APC": apc, "B.APC": apc}
    return {
        "wad": {"a.wad": wad({"DSPISTOL": dmx(noise(60)), "D_E1M1": mus()})},
        "dmx": {"a.lmp": dmx(noise(60))},
        "quake_pak": {"a.pak": pak(members)},
        "grp": {"a.grp": grp(members)},
        "voc": {"a.voc": voc((1, b"\xa5\1" + noise(40)), (2, noise(9)), (3, b"\x09\0\xa5"))},
        "8svx": {"a.8svx": svx(noise(60), 10, 20, 1)},
        "aud": {"a.aud": aud([(b"\x43" + noise(4) + b"\xc3", 12), (noise(9), 9)], 1, 0)},
        "au": {"a.au": au(noise(60))},
        "xa": {"a.xa": xa_sector() + xa_sector(1, 1)},
        "vab": {"a.vab": b"".join(vab([psx_frames(4), psx_frames(6)]))},
        "midi": {"a.mid": midi()},
        "mus": {"a.mus": mus()},
        "xmi": {"a.xmi": xmi()},
        "mod": {"a.mod": mod()},
        "s3m": {"a.s3m": s3m()},
        "xm": {"a.xm": xm()},
        "it": {"a.it": it()},
        "smacker": {"a.smk": smacker([(128, ZIGZAG), (0, noise(60))])},
        "bink": {"a.bik": bink()},
    }
