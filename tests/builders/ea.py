"""Electronic Arts' streams, banks and archives."""

from struct import pack

from tests.builders import nintendo
from tests.builders.nintendo_archives import laid_out, matches
from tests.builders.payloads import coded_frames, in_turns, noise, padded, psx_frames

FRAMES = 560
_HEADS = bytes(pair << 4 | shift for pair in range(4) for shift in range(6, 13))


def xa_frames(seed, count=10):
    return coded_frames(count, 15, _HEADS, seed)


def coded(codec, seed):
    """280 frames of one channel, or of both if the codec interleaves them."""
    if codec == "stereo_xa":
        return b"".join(bytes([0x12, 0x89]) + noise(28, f"{seed} {n}") for n in range(10))
    return {
        "xa": xa_frames(seed),
        "xa_with_plain": xa_frames(seed, 4) + b"\xee" + noise(60, seed) + xa_frames(seed, 5),
        "psx": psx_frames(10, seed, {}),
        "dsp": nintendo.channel(seed % 2)[160 * (seed // 2) :][:160],
        "pcm": noise(560, seed),
        "stereo_pcm": noise(1120, seed),
        "ima": noise(280, seed),
    }[codec]


def header(platform, tags):
    def value(each):
        return each if isinstance(each, bytes) else each.to_bytes(4)

    start = b"GSTR\1\0\0\0" if platform is None else pack("<2sH", b"PT", platform)
    body = b"".join(bytes([tag, len(value(each))]) + value(each) for tag, each in tags.items())
    return padded(start + b"\xfd" + body + b"\xff", 4)


def _chunk(tag, body):
    return pack("<4sI", tag, 8 + len(body)) + body


def schl(platform, tags, codec, lead=b"", order="<"):
    """`lead` comes before a block's audio, or in later versions before each channel's."""
    version = tags.get(0x80, 0)
    out = _chunk(b"SCHl", header(platform, {0x82: 2, 0x85: FRAMES, 0x86: 28, 0x87: 500, **tags}))
    out += _chunk(b"SCCl", pack(f"{order}I", 2))
    for block in (0, 2):
        parts = [coded(codec, block + n) for n in range(1 if codec[:3] in ("ste", "ima") else 2)]
        body = lead + b"".join(parts)
        if version:
            parts = [padded(lead + part, 4) for part in parts]
            body = pack(f"{order}2I", 0, len(parts[0])) + b"".join(parts)
        out += _chunk(b"SCDl", pack(f"{order}I", 280) + body)
    return out + _chunk(b"SCEl", b"")


def bnk(platform, tags, codec):
    parts = [coded(codec, n) for n in (0, 1)]
    tags = {**tags, 0x82: 2, 0x85: 280, 0x88: 128, 0x89: 128 + len(parts[0])}
    start = pack("<4sBxH3I2I", b"BNKl", 5, 2, 128, 0, 0, 0, 4) + header(platform, tags)
    return start.ljust(128, b"\0") + b"".join(parts)


def _eacs(codec, offset, channels=2):
    return pack("<4sI4B4i4x", b"EACS", 22050, 2, channels, codec, 0, FRAMES, 28, 100, offset)


def eacs_stream(codec=2):
    def audio(seed):
        state = pack("<5i", 280, 9, 12, 300, -300)
        return state + coded("ima", seed) if codec else coded("stereo_pcm", seed)

    first = _chunk(b"1SNh", _eacs(codec, 0) + audio(0))
    return first + _chunk(b"1SNd", audio(1)) + _chunk(b"1SNe", b"")


def eacs():
    return _eacs(0, 32, 1) + noise(2 * FRAMES)


def _xas_blocks(kind, last_kind):
    frames = bytearray(noise(76 * 8))
    for at in (76 * frame + 4 * group for frame in range(8) for group in range(4)):
        frames[at], frames[at + 2] = frames[at] & 0xF3, frames[at + 2] & 0xF3 | 8
    rows = ((kind, 256, frames[:304]), (last_kind, 200, frames[304:]))
    return b"".join(
        pack(">2I", each << 24 | 312, count) + bytes(body) for each, count, body in rows
    )


def snr(is_streamed=False):
    header = pack(">2I", 4 << 24 | 1 << 18 | 32000, is_streamed << 30 | 456)
    blocks = _xas_blocks(0, 0x80)
    if is_streamed:
        return {"a.snr": header, "a.sns": blocks}
    return {"a.snr": header + pack(">2I", 616, 456) + blocks[8:312] + blocks[320:]}


def sps():
    header = pack(">3I", 0x4800000C, 0x14 << 24 | 1 << 18 | 32000, 1 << 30 | 456)
    return header + _xas_blocks(0x44, 0x44) + b"\x45\0\0\4"


def maxis_xa(body=None):
    body = body or in_turns([xa_frames(0), xa_frames(1)], 1)
    size = len(body) // 15 * 56
    return pack("<4sI2H2I2H", b"XAI", size, 1, 2, 22050, 88200, 4, 16) + body


def big(members):
    offsets, body = laid_out(members, 256, 1)
    table = b"".join(
        pack(">2I", at, len(data)) + name.encode() + b"\0"
        for at, (name, data) in zip(offsets, members.items(), strict=True)
    )
    header = pack(">4s3I", b"BIGF", 256 + len(body), len(members), 16 + len(table))
    return (header + table).ljust(256, b"\0") + body


def refpack(data):
    out, held = bytearray(b"\x10\xfb" + len(data).to_bytes(3)), b""
    for step in matches(data, 1028):
        if isinstance(step, int):
            held += bytes([step])
            if len(held) == 4:
                out += b"\xe0" + held
                held = b""
            continue
        back, length, count = step[0] - 1, step[1], len(held)
        if length <= 10:
            command = [back >> 8 << 5 | length - 3 << 2 | count, back & 255]
        elif length <= 67:
            command = [0x80 | length - 4, count << 6 | back >> 8, back & 255]
        else:
            command = [0xC0 | length - 5 >> 8 << 2 | count, back >> 8, back & 255, length - 5 & 255]
        out += bytes(command) + held
        held = b""
    return bytes(out) + bytes([0xFC | len(held)]) + held


def specimens(members):
    return {
        "ea_schl": {"a.asf": schl(0, {0x80: 2}, "xa_with_plain")},
        "ea_bnk": {"a.bnk": bnk(0, {0x80: 1}, "xa")},
        "ea_eacs": {"a.eas": eacs_stream()},
        "ea_snr": snr(),
        "maxis_xa": {"a.xa": maxis_xa()},
        "ea_big": {"a.viv": big(members)},
        "refpack": {"a.qfs": refpack(maxis_xa())},
    }
