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
    return (
        struct.pack(
            ">4sIIII12x16s", magic, 0x20, 0, len(body) if size is None else size, 22050, name
        )
        + body
    )


def movie(frames, magic=b"HNM6", bits=16):
    """`frames` is a list of frames, each a list of (tag, body)."""
    data = b""
    for chunks in frames:
        frame = b""
        for tag, body in chunks:
            padding = bytes(-len(body) % 4 if magic.endswith(b"6") else 0)
            frame += struct.pack("<I2sH", len(body) + 8, tag, 0) + body + padding
        data += struct.pack("<I", len(frame) + 4) + frame
    fields = (magic, 640, 480, 68 + len(data), len(frames), bits, 2, b"-Copyright CRYO-")
    return struct.pack("<4s4xHHIH6xHH20x16s", *fields) + data + bytes(4)


def hnm(stream, piece=100):
    """An APC file, spread over the frames of a movie."""
    pieces = [stream[at : at + piece] for at in range(0, len(stream), piece)]
    return movie([[(b"BB" if n else b"AA", p), (b"IX", bytes(9))] for n, p in enumerate(pieces)])


def by_libsndfile(kind, subtype, frames=6000, rate=24000, **options):
    """An Ogg, FLAC or MP3 of a tone."""
    import numpy as np
    import soundfile

    file = io.BytesIO()
    soundfile.write(file, np.sin(np.arange(frames) / 9) / 2, rate, subtype, format=kind, **options)
    return file.getvalue()


def ogg_pages(data):
    pages, at = [], 0
    while at < len(data):
        end = at + 27 + data[at + 26] + sum(data[at + 27 : at + 27 + data[at + 26]])
        pages.append(data[at:end])
        at = end
    return pages


def ogg_packets(data):
    """For each page, its position and the packets that end on it."""
    found, begun = [], b""
    for page in ogg_pages(data):
        at, ended = 27 + page[26], []
        for size in page[27:at]:
            begun, at = begun + page[at : at + size], at + size
            if size < 255:
                ended.append(begun)
                begun = b""
        found.append((int.from_bytes(page[6:14], "little", signed=True), ended))
    return found


def packets_of(data):
    return [packet for _, ended in ogg_packets(data) for packet in ended]


def resealed(page, at=0, value=b""):
    """A page with some bytes changed, and its checksum worked out bit by bit."""
    page = bytearray(page)
    page[at : at + len(value)], page[22:26], crc = value, bytes(4), 0
    for byte in page:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104C11DB7 if crc >> 31 else 0)
    return bytes(page[:22] + struct.pack("<I", crc) + page[26:])


def ogg_page(flags, serial, sequence, body):
    header = struct.pack("<5sBqII4xBB", b"OggS", flags, 0, serial, sequence, 1, len(body))
    return resealed(header + body)


def by_pyav(container, codec, frames=12000, rate=24000):
    """A mono tone in a format that only FFmpeg writes."""
    import av
    import numpy as np

    file = io.BytesIO()
    with av.open(file, "w", container) as output:
        stream = output.add_stream(codec, rate, layout="mono")
        stream.bit_rate = 32000
        tone = (np.sin(np.arange(frames) / 9) * 16000).astype("<i2")[None]
        frame = av.AudioFrame.from_ndarray(tone, "s16", "mono")
        frame.rate, frame.pts = rate, 0
        output.mux([*stream.encode(frame), *stream.encode(None)])
    return file.getvalue()


def opus_packets(samples):
    """Mono at 48 kHz, in packets of 960 frames."""
    import av
    import numpy as np

    encoder = av.CodecContext.create("libopus", "w")
    encoder.sample_rate, encoder.layout, encoder.format = 48000, "mono", "s16"
    frame = av.AudioFrame.from_ndarray(np.array([samples], np.int16), "s16", "mono")
    frame.sample_rate = 48000
    return [bytes(packet) for packet in (*encoder.encode(frame), *encoder.encode(None))]
