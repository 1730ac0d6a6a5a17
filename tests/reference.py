"""Slow, plain decoders that share no code or table with carver. Each gives one list a channel."""

import math
import struct

# fmt: off
IMA_STEPS = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73,
    80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494,
    544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499,
    2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442,
    11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
]
# fmt: on
NIBBLE_SIZES = [64, 256, 512, 1024, 2048, 4096, 8192]
NIBBLE_STEPS = [-size for size in reversed(NIBBLE_SIZES)] + [0, *NIBBLE_SIZES, 8192]


def clamp(value):
    return max(-32768, min(32767, value))


def ima_step(sample, index, code):
    step = IMA_STEPS[index]
    change = (
        step // 8 + step * (code >> 2 & 1) + step // 2 * (code >> 1 & 1) + step // 4 * (code & 1)
    )
    index += 2 * (code & 3) + 2 if code & 4 else -1
    return clamp(sample - change if code & 8 else sample + change), max(0, min(88, index))


def ima(codes, sample=0, index=0):
    samples = []
    for code in codes:
        sample, index = ima_step(sample, index, code)
        samples.append(sample)
    return samples


def high_first(data):
    return [code for byte in data for code in (byte >> 4, byte & 15)]


def low_first(data):
    return [code for byte in data for code in (byte & 15, byte >> 4)]


def apc(data, channels, start=(0, 0)):
    return [ima(high_first(data)[c::channels], start[c]) for c in range(channels)]


def iss(data, channels, block_size):
    out = [[] for _ in range(channels)]
    for at in range(0, len(data), block_size):
        body = data[at + 4 * channels : at + block_size]
        codes = low_first(body) if channels == 1 else high_first(body)
        for c in range(channels if at + 4 * channels <= len(data) else 0):
            first, index = struct.unpack_from("<hH", data, at + 4 * c)
            out[c] += [first, *ima(codes[c::channels], first, index)]
    return out


def psx(data):
    samples = [0, 0]
    for at in range(0, len(data), 16):
        one, two = [(0, 0), (60, 0), (115, -52), (98, -55), (122, -60)][data[at] >> 4]
        for code in low_first(data[at + 2 : at + 16]):
            residual = (code - 16 * (code > 7)) * 4096 // 2 ** (data[at] & 15)
            samples.append(clamp(residual + (samples[-1] * one + samples[-2] * two) // 64))
    return [samples[2:]]


def summed(steps, limit_sum=False):
    total, samples = 0, []
    for step in steps:
        total = clamp(total + step) if limit_sum else total + step
        samples.append(clamp(total))
    return samples


def wss_step(byte, table):
    code = byte - 256 * (byte > 127)
    size = {
        "engine": round(2 ** (15 * min(abs(code), 127) / 127)),
        "upward": math.ceil(1.0853122472763062 ** min(abs(code), 127)),
        "published": round(math.exp(abs(code) * math.log(10) / 28.12574042515172)),
    }[table]
    return size * ((code > 0) - (code < 0))


def wss_byte(data, channels, table):
    steps = [wss_step(byte, table) for byte in data]
    return [summed(steps[c::channels], table == "published") for c in range(channels)]


def wss_nibble(data, channels):
    return [summed(NIBBLE_STEPS[n] for n in high_first(data[c::channels])) for c in range(channels)]


def cryo_dpcm(data, channels):
    table, codes = struct.unpack("<256h", data[:512]), data[512:]
    out = [[0] for _ in range(channels)]
    for number, code in enumerate(codes):
        samples = out[number % channels]
        samples.append((samples[-1] + table[code] + 32768) % 65536 - 32768)
    return [samples[1:] for samples in out]


def signed(code, bits=4):
    return code - (code >> bits - 1 << bits)


def ima_blocks(data, channels, layout):
    """Blocks of 36 bytes a channel, as the Xbox, FMOD and Wwise lay them out."""
    out = [[] for _ in range(channels)]
    for at in range(0, len(data), 36 * channels):
        block = data[at : at + 36 * channels]
        for c in range(channels):
            head, body, run = block[4 * c : 4 * c + 4], block[4 * channels :], 4
            if layout == "fsb":
                head, run = block[2 * c :][:2] + block[2 * (channels + c) :][:2], 2
            body = b"".join(body[n : n + run] for n in range(run * c, len(body), run * channels))
            if layout.startswith("wwise"):
                head, body = block[36 * c :][:4], block[36 * c + 4 :][:32]
            sample = int.from_bytes(
                head[:2], "big" if layout == "wwise_be" else "little", signed=True
            )
            index = min(head[2], 88)
            out[c].append(sample)
            for code in low_first(body)[:63]:
                following, later = ima_step(sample, index, code)
                if layout.startswith("wwise"):
                    size = (2 * (code & 7) + 1) * IMA_STEPS[index] // 8
                    following = clamp(sample + (-size if code & 8 else size))
                out[c].append(sample := following)
                index = later
    return out


def dsp(data, pairs):
    samples = [0, 0]
    for at in range(0, len(data), 8):
        one, two = pairs[2 * (data[at] >> 4 & 7) :][:2]
        for code in high_first(data[at + 1 : at + 8]):
            scaled = signed(code) * 2 ** (data[at] & 15) * 2048
            samples.append(clamp((scaled + 1024 + one * samples[-1] + two * samples[-2]) // 2048))
    return samples[2:]


def adx(data, one, two, history=(0, 0)):
    """Version 4."""
    samples = [history[1], history[0]]
    for at in range(0, len(data), 18):
        for code in high_first(data[at + 2 : at + 18]):
            predicted = (one * samples[-1] + two * samples[-2]) // 4096
            samples.append(clamp(signed(code) * (data[at] * 256 + data[at + 1] + 1) + predicted))
    return samples[2:]


def xa8(groups):
    samples = [0, 0]
    for at in range(0, len(groups), 128):
        for unit in range(4):
            one, two = [(0, 0), (60, 0), (115, -52), (98, -55)][groups[at + unit] >> 4]
            for code in groups[at + 16 + unit : at + 128 : 4]:
                residual = signed(code, 8) * 256 // 2 ** (groups[at + unit] & 15)
                samples.append(clamp(residual + (samples[-1] * one + samples[-2] * two + 32) // 64))
    return samples[2:]
