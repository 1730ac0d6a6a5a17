"""Nintendo's sounds. Each has FRAMES frames of seeded noise, and loops from LOOP."""

from struct import pack

from tests.builders import sounds
from tests.builders.payloads import coded_frames, in_turns, noise, padded

FRAMES, LOOP, RATE = 1000, 140, 32000
PAIRS = (0, 0, 2048, 0, 0, 2048, 1024, 1024, 3000, -1200, 1500, 300, -900, 100, 2500, -700)
PCM8, PCM16, DSP, IMA = range(4)
_HEADS = bytes(pair << 4 | shift for pair in range(8) for shift in range(2, 8))


def channel(number, codec=DSP):
    if codec == DSP:
        return coded_frames(-(-FRAMES // 14), 8, _HEADS, number)
    return noise({PCM8: FRAMES, PCM16: 2 * FRAMES, IMA: FRAMES // 2}[codec], number)


def pairs(number, order):
    return pack(f"{order}16h", *PAIRS[2 * number :], *PAIRS[: 2 * number])


def _state(number, codec, order):
    return (
        pack(f"{order}hB45x", 300, 9 + number) if codec == IMA else pairs(number, order) + bytes(16)
    )


def _nibble(frame):
    return frame // 14 * 16 + frame % 14 + 2


def _block(tag, body, order):
    body = padded(bytes(8) + body, 32)[8:]
    return pack(f"{order}4sI", tag, 8 + len(body)) + body


def _blocked(codec, channels, order):
    """The audio in turns of 256 bytes, and the six fields that describe those."""
    size, frames = len(channel(0, codec)), {PCM8: 256, PCM16: 128, DSP: 448, IMA: 512}[codec]
    whole, last = divmod(size, 256)
    audio = in_turns([padded(channel(n, codec), 32) for n in range(channels)], 256)
    fields = (whole + 1, 256, frames, last, FRAMES - whole * frames, last + -last % 32)
    return audio, pack(f"{order}6I", *fields)


def brstm(codec=DSP, channels=2, order=">", is_early=False):
    audio, blocks = _blocked(codec, channels, order)
    info = pack(f"{order}3BxH2x3I", codec, 1, channels, RATE, LOOP, FRAMES, 0x420) + blocks
    states = b"".join(_state(n, codec, order) for n in range(channels))
    if is_early:
        header, head = pack(">2H", 0x10, 2), info.ljust(48, b"\0") + states
    else:
        records = 0x60 + 8 * channels
        header = pack(f"{order}2H6I", 64, 2, 64, 0x3C0, 0, 0, 0x400, len(audio) + 32).ljust(
            52, b"\0"
        )
        head = pack(f"{order}6I", 1 << 24, 24, 1 << 24, 0x4C, 1 << 24, 0x5C) + info
        head = head.ljust(0x5C, b"\0") + pack("B3x", channels)
        head += b"".join(pack(f"{order}2I", 1 << 24, records + 56 * n) for n in range(channels))
        for n in range(channels):
            head += pack(f"{order}2I", 1 << 24, records + 56 * n + 8) + _state(n, codec, order)
    start = pack(
        f"{order}4sH2sI", b"RSTM", 0xFEFF, b"\0\1" if is_early else b"\1\0", 0x420 + len(audio)
    )
    return (start + header + _block(b"HEAD", head, order)).ljust(0x400, b"\0") + _block(
        b"DATA", pack(f"{order}I20x", 24) + audio, order
    )


def _with_blocks(magic, blocks, order):
    table, position = b"", 64
    for kind, block in blocks.items():
        table, position = (
            table + pack(f"{order}H2x2I", kind, position, len(block)),
            position + len(block),
        )
    header = pack(f"{order}4s2H2IH2x", magic, 0xFEFF, 64, 0x10100, position, len(blocks)) + table
    return header.ljust(64, b"\0") + b"".join(blocks.values())


def bfstm(codec=DSP, channels=2, order=">", magic=b"FSTM"):
    audio, blocks = _blocked(codec, channels, order)
    info = pack(f"{order}H2xIH2xiH2xI", 0x4100, 24, 0, -1, 0x101, 80)
    info += pack(f"{order}3Bx3I", codec, 1, channels, RATE, LOOP, FRAMES) + blocks
    info += pack(f"{order}2IH2x2I", 4, 448, 0x1F00, 24, channels)
    info += b"".join(
        pack(f"{order}H2xI", 0x4102, 4 + 8 * channels + 56 * n) for n in range(channels)
    )
    info += b"".join(
        pack(f"{order}H2xI", 0x300, 8) + _state(n, codec, order) for n in range(channels)
    )
    bodies = {0x4000: (b"INFO", info), 0x4001: (b"SEEK", b""), 0x4002: (b"DATA", bytes(24) + audio)}
    return _with_blocks(magic, {kind: _block(*each, order) for kind, each in bodies.items()}, order)


def bfwav(codec=DSP, channels=2, order="<", magic=b"FWAV"):
    audio = [padded(channel(n, codec), 32) for n in range(channels)]
    info = pack(f"{order}2B2x3I4xI", codec, 1, RATE, LOOP, FRAMES, channels)
    info += b"".join(
        pack(f"{order}H2xI", 0x7100, 4 + 8 * channels + 68 * n) for n in range(channels)
    )
    for n in range(channels):
        info += pack(f"{order}H2xIH2xI4x", 0x1F00, 24 + n * len(audio[0]), 0x300, 20)
        info += _state(n, codec, order)
    data = _block(b"DATA", bytes(24) + b"".join(audio), order)
    return _with_blocks(magic, {0x7000: _block(b"INFO", info, order), 0x7001: data}, order)


def brwav(codec=DSP, magic=b"RWAV"):
    audio, is_bns = [padded(channel(n, codec), 32) for n in range(2)], magic == b"BNS "
    loop = (LOOP, FRAMES) if is_bns else (_nibble(LOOP), _nibble(FRAMES))
    info = pack(">3BxH2x3I4x2I", 0 if is_bns else codec, 1, 2, RATE, *loop, 24, 32, 60)
    info += b"".join(pack(">2I20x", n * len(audio[0]), 88 + 48 * n) for n in range(2))
    info = _block(b"INFO", info + _state(0, DSP, ">") + _state(1, DSP, ">"), ">")
    data = _block(b"DATA", b"".join(audio), ">")
    sizes = (32 + len(info) + len(data), 32, 2, 32, len(info), 32 + len(info), len(data))
    return pack(">4s2HI2H4I", magic, 0xFEFF, 0x100 if is_bns else 0x102, *sizes) + info + data


def bwav(codec=1):
    audio = [switch_opus(1) if codec == 2 else channel(n, (PCM16, DSP)[codec]) for n in range(2)]
    header, rate = pack("<4s2HI2H", b"BWAV", 0xFEFF, 1, 0, 0, 2), 48000 if codec == 2 else RATE
    for n in range(2):
        at = 192 + n * len(audio[0])
        header += pack("<2H3I", codec, n, rate, FRAMES, FRAMES) + pairs(n, "<")
        header += pack("<5IH2h2x", at, at, 1, FRAMES, LOOP, audio[n][0], 100, -100)
    return header.ljust(192, b"\0") + b"".join(audio)


def switch_opus(channels=1):
    packets = sounds.packets_of(sounds.by_libsndfile("OGG", "OPUS", 4800, 48000))[2:]
    body = b"".join(pack(">I4x", len(each)) + each for each in packets)
    header = pack("<2IxB2x4IH2x", 0x80000001, 24, channels, 48000, 56, 0, 32, 312)
    context = pack("<2IxB2x3I", 0x80000003, 16, 1, 4800, LOOP, 4000)
    return header + context + pack("<2I", 0x80000004, len(body)) + body


def dsp(number=0, order=">"):
    audio = channel(number)
    loop = (_nibble(LOOP), _nibble(FRAMES - 1), 2)
    header = pack(f"{order}3I2H3I", FRAMES, _nibble(FRAMES), RATE, 1, 0, *loop) + pairs(
        number, order
    )
    return header + pack(f"{order}2H2hH26x", 0, audio[0], 50, -50, audio[LOOP // 14 * 8]) + audio


def mcadpcm():
    left, right = dsp(0, "<"), dsp(1, "<")
    return pack("<5I", 2, 20, len(left), 20 + len(left), len(right)) + left + right


def ast(codec=0):
    heads = bytes(shift << 4 | pair for shift in range(7) for pair in range(16))
    audio = [
        padded(channel(n, PCM16) if codec else coded_frames(64, 9, heads, n), 288) for n in (0, 1)
    ]
    body = b"".join(
        pack(">4sI24x", b"BLCK", 288) + audio[0][at : at + 288] + audio[1][at : at + 288]
        for at in range(0, len(audio[0]), 288)
    )
    fields = (codec, 16, 2, 0xFFFF, RATE, FRAMES, LOOP, FRAMES, 288)
    return pack(">4sI4H5I28x", b"STRM", len(body), *fields) + body


def hps():
    """Its second block is where the loop starts."""
    header = pack(">8s2I", b" HALPST", RATE, 2)
    header += b"".join(
        pack(">4I", 0x10000, 2, _nibble(FRAMES - 1), 2) + pairs(n, ">") + bytes(8) for n in (0, 1)
    )
    first = pack(">3I20x", 160, _nibble(LOOP - 1), 320) + channel(0)[:80] + channel(1)[:80]
    rest = channel(0)[80:] + channel(1)[80:]
    return header + first + pack(">3I20x", len(rest), _nibble(FRAMES - LOOP - 1), 320) + rest


def thp():
    frames = []
    for at in (0, 280):
        sound = pack(">2I", 280, 490) + pairs(0, ">") + pairs(1, ">") + pack(">4h", at, 5, -at, 7)
        sound += channel(0)[at : at + 280] + channel(1)[at : at + 280]
        frames.append(pack(">4I", 688, 688, 32, len(sound)) + noise(32) + sound)
    header = pack(">4s3If7I", b"THP", 0x10000, 688, 490, 30, 2, 688, 1376, 48, 0, 96, 784)
    tracks = pack(">I2B", 2, 0, 1) + b"\xff" * 14 + pack(">5I8x", 16, 16, 2, RATE, 980)
    return header + tracks + b"".join(frames)


def ds_file(magic, tag, body):
    return (
        pack("<4s2HI2H4sI", magic, 0xFEFF, 0x100, 24 + len(body), 16, 1, tag, 8 + len(body)) + body
    )


def _ds_wave(codec):
    audio = pack("<hBx", 300, 9) * (codec == 2) + channel(0, (PCM8, PCM16, IMA)[codec])
    return pack("<2B3HI", codec, 1, RATE, 523, 10, len(audio) // 4 - 10) + audio


def swav(codec=2):
    return ds_file(b"SWAV", b"DATA", _ds_wave(codec))


def swar():
    waves = [_ds_wave(2), _ds_wave(1)]
    return ds_file(b"SWAR", b"DATA", pack("<32x3I", 2, 68, 68 + len(waves[0])) + b"".join(waves))


def strm(codec=2):
    audio = [channel(n, (PCM8, PCM16, IMA)[codec]) for n in (0, 1)]
    if codec == 2:
        start = pack("<hBx", 300, 9)
        audio = [
            b"".join(start + each[at : at + 124] for at in range(0, 500, 124)) for each in audio
        ]
    whole, last = divmod(len(audio[0]), 128)
    frames, body = (128, 64, 248)[codec], in_turns(audio, 128)
    blocks = (whole + 1, 128, frames, last, FRAMES - whole * frames)
    head = pack("<2B3H8I32x", codec, 1, 2, RATE, 16, LOOP, FRAMES, 104, *blocks)
    header = pack("<4s2HI2H4sI", b"STRM", 0xFEFF, 0x100, 104 + len(body), 16, 2, b"HEAD", 80)
    return header + head + pack("<4sI", b"DATA", 8 + len(body)) + body


def sseq():
    return ds_file(b"SSEQ", b"DATA", pack("<I", 28) + b"\x3c\x7f\x30\x80\x30" * 9 + b"\xff\0\0")


def specimens():
    files = {
        "brstm": brstm(),
        "bfstm": bfstm(),
        "brwav": brwav(),
        "bfwav": bfwav(),
        "bwav": bwav(),
        "dsp": dsp(),
        "mcadpcm": mcadpcm(),
        "ast": ast(),
        "hps": hps(),
        "thp": thp(),
        "swav": swav(),
        "swar": swar(),
        "strm": strm(),
        "sseq": sseq(),
    }
    named = {id: {f"a.{id}": data} for id, data in files.items()}
    return {**named, "switch_opus": {"a.lopus": switch_opus()}}
