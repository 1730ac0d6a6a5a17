"""Coded audio: seeded noise that is valid in each codec, and simple encoders for real tones."""

import math
import random
import struct

from tests import reference

MS_PAIRS = (256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232)


def noise(size, seed=0):
    return random.Random(f"{seed} {size}").randbytes(size)


def ima_blocks(size, channels=1, block_size=64, seed=0):
    data = bytearray(noise(size, seed))
    for start in range(0, size - 4 * channels + 1, block_size):
        for at in range(start, start + 4 * channels, 4):
            data[at + 2 : at + 4] = data[at + 2] % 89, 0
    return bytes(data)


def ms_blocks(size, channels=1, block_size=512, seed=0):
    # Small codes keep the delta within the range in which all decoders agree.
    data = bytearray(byte & 0xD3 if byte & 0x80 == 0 else byte | 0x6C for byte in noise(size, seed))
    data = bytearray(b & 0x33 if b % 3 else b | 0xCC | 0x11 for b in data)
    for start in range(0, size - 7 * channels + 1, block_size):
        for channel in range(channels):
            data[start + channel] = (start // block_size + channel + seed) % 7
            struct.pack_into("<h", data, start + channels + 2 * channel, 300)
    return bytes(data)


def ima4_packets(count, seed=0):
    data = bytearray(noise(34 * count, seed))
    data[0::34] = bytes(byte | 8 for byte in data[0::34])  # so that it cannot pass for MS ADPCM
    data[1::34] = bytes(byte & 0x80 | byte % 89 for byte in data[1::34])
    return bytes(data)


def psx_frames(count, seed=0, flags=None):
    """`flags` maps frame numbers to flags; by default the last frame ends the sound."""
    data = bytearray(noise(16 * count, seed))
    data[0::16] = bytes(byte % 5 << 4 | 4 + byte % 9 for byte in data[0::16])
    data[1::16] = bytes(count)
    for number, value in ({count - 1: 1} if flags is None else flags).items():
        data[16 * number + 1] = value
    return bytes(data)


def tone(seconds, pitch, shape, rate=22050):
    """Samples whose loudness follows `shape`, a function of the time from 0 to 1."""
    count = round(seconds * rate / 2) * 2
    angles = (2 * math.pi * pitch * n / rate for n in range(count))
    waves = (math.sin(angle) + math.sin(2 * angle) / 3 for angle in angles)
    return [round(18000 * shape(n / count) * wave) for n, wave in enumerate(waves)]


def pcm(samples):
    return struct.pack(f"<{len(samples)}h", *samples)


def ima_codes(samples, state=(0, 0)):
    codes = []
    for target in samples:
        codes.append(min(range(16), key=lambda c: abs(reference.ima_step(*state, c)[0] - target)))
        state = reference.ima_step(*state, codes[-1])
    return codes, state


def encode_apc(samples):
    codes = ima_codes(samples)[0]
    return bytes(high << 4 | low for high, low in zip(codes[::2], codes[1::2], strict=True))


def _low_first(codes):
    return bytes(high << 4 | low for low, high in zip(codes[::2], codes[1::2], strict=True))


def encode_iss(samples, block_size):
    data, index, per_block = b"", 0, (block_size - 4) * 2 + 1
    for start in range(0, len(samples), per_block):
        first, *rest = samples[start : start + per_block]
        data += struct.pack("<hH", first, index)
        codes, (_, index) = ima_codes(rest + [0] * (len(rest) % 2), (first, index))
        data += _low_first(codes)
    return data


def encode_ima4(samples):
    data, state = b"", (0, 0)
    for start in range(0, len(samples) - 63, 64):
        data += struct.pack(">h", state[0] & ~0x7F | state[1])
        codes, state = ima_codes(samples[start : start + 64], state)
        data += _low_first(codes)
    return data


def encode_wss(samples):
    steps = {reference.wss_step(byte, "engine"): byte for byte in range(256)}
    data, total = bytearray(), 0
    for target in samples:
        step = min(steps, key=lambda step: abs(total + step - target))
        data.append(steps[step])
        total += step
    return bytes(data)


def speech(frames, seed=0, codec="pcm_u8", channels=1):
    """Filtered noise, which is as smooth as a voice and never repeats."""
    import numpy as np

    white = np.random.default_rng(seed).normal(size=(frames + 15, channels))
    smooth = np.stack([np.convolve(each, np.hanning(16), "valid") for each in white.T], axis=1)
    samples = np.clip(smooth / smooth.std() * 6000, -32768, 32767)
    if "16" in codec:
        return samples.astype("<i2" if codec.endswith("le") else ">i2").tobytes()
    return ((samples // 256).astype(int) + (128 if codec == "pcm_u8" else 0)).astype("u1").tobytes()


def coded_frames(count, size, heads, seed=0):
    """ADPCM frames of `size` bytes, each of which begins with one of `heads`."""
    data = bytearray(noise(count * size, seed))
    data[::size] = bytes(heads[byte % len(heads)] for byte in data[::size])
    return bytes(data)


def padded(data, unit):
    return data + bytes(-len(data) % unit)


def in_turns(channels, size):
    return b"".join(
        each[at : at + size] for at in range(0, len(channels[0]), size) for each in channels
    )


def tune(seconds, rate):
    """Samples of a melody with two notes a second."""
    import numpy as np

    times = np.arange(rate // 2) / rate
    pitches = [220 * 2 ** (step / 12) for step in (0, 4, 7, 12, 9, 5, 2, 11)] * seconds
    notes = (
        sum(np.sin(2 * np.pi * pitch * k * times) / k for k in range(1, 6))
        for pitch in pitches[: 2 * seconds]
    )
    return np.concatenate([8000 * note * np.exp(-2 * times) for note in notes]).astype("<i2")
