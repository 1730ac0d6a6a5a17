"""Sound files."""

import io
import struct

from tests.builders.payloads import MS_PAIRS


def apc(body, channels=1, rate=22050, frames=None, start=(0, 0)):
    frames = len(body) * 2 // channels if frames is None else frames
    return b"CRYO_APC1.20" + struct.pack("<IIiiI", frames, rate, *start, channels - 1) + body


def iss(body, channels=1, block_size=64, name=b"voice", divisor=2, count=0):
    fields = (block_size, name, count, channels - 1, divisor, len(body))
    return b"IMA_ADPCM_Sound %d %s %d %d 1 %d 0 1.000 %d " % fields + body


def iss_pcm(body, channels=1, width=1):
    return b"Sound plain %d %d %d 2 0 1.000 " % (len(body), channels - 1, width) + body


def wave_format(tag=1, channels=1, rate=22050, bits=16, block_size=None):
    block_size = channels * bits // 8 if block_size is None else block_size
    return struct.pack("<HHIIHH", tag, channels, rate, rate * block_size, block_size, bits)


def ms_format(channels=1, rate=22050, block_size=512, pairs=MS_PAIRS):
    frames = 2 + (block_size - 7 * channels) * 2 // channels
    extra = struct.pack(f"<HHH{len(pairs)}h", 4 + 2 * len(pairs), frames, len(pairs) // 2, *pairs)
    return wave_format(2, channels, rate, 4, block_size) + extra


def wss(body, coding=0, channels=1, bits=16, rate=44100, hint=0):
    form = wave_format(1, channels, rate, bits) + struct.pack("<H", hint)
    return b"WSS0" + struct.pack("<I", coding) + form + body


def chunk(name, body, order="<"):
    return name + struct.pack(f"{order}I", len(body)) + body + bytes(len(body) % 2)


def wav(body, form=None, before=b"", after=b""):
    chunks = chunk(b"fmt ", form or wave_format()) + before + chunk(b"data", body) + after
    return chunk(b"RIFF", b"WAVE" + chunks)


def aifc(body, compression=b"ima4", channels=1):
    common = struct.pack(">HIHHQ4sH", channels, 0, 16, 16397, 22050 << 49, compression, 0)
    chunks = chunk(b"COMM", common, ">") + chunk(b"SSND", bytes(8) + body, ">")
    return chunk(b"FORM", b"AIFC" + chunks, ">")


def vag(body, name=b"laser", magic=b"VAGp", size=None):
    return struct.pack(">4sIIII12x16s", magic, 0x20, 0, size or len(body), 22050, name) + body


def movie(frames, magic=b"HNM6", bits=16):
    """`frames` is a list of frames, each a list of (tag, body)."""
    data = b""
    for chunks in frames:
        frame = b""
        for tag, body in chunks:
            padding = bytes(-len(body) % 4 if magic == b"HNM6" else 0)
            frame += struct.pack("<I2sH", len(body) + 8, tag, 0) + body + padding
        data += struct.pack("<I", len(frame) + 4) + frame
    fields = (magic, 640, 480, 68 + len(data), len(frames), bits, 2, b"-Copyright CRYO-")
    return struct.pack("<4s4xHHIH6xHH20x16s", *fields) + data + bytes(4)


def hnm(stream, piece=100):
    """An APC file, spread over the frames of a movie."""
    pieces = [stream[at : at + piece] for at in range(0, len(stream), piece)]
    return movie([[(b"BB" if n else b"AA", p), (b"IX", bytes(9))] for n, p in enumerate(pieces)])


def smacker():
    return struct.pack("<4sIII", b"SMK2", 320, 200, 10).ljust(200, b"\0")


def bink():
    return struct.pack("<4s6I", b"BIKi", 192, 10, 50, 10, 320, 200).ljust(200, b"\0")


def by_libsndfile(kind, subtype, frames=6000, rate=24000):
    """An Ogg, FLAC or MP3 of a tone."""
    import numpy as np
    import soundfile

    file = io.BytesIO()
    soundfile.write(file, np.sin(np.arange(frames) / 9) / 2, rate, subtype, format=kind)
    return file.getvalue()
