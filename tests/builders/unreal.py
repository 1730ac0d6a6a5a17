"""Unreal's containers, packages and sounds."""

import math
import struct
import zlib

from tests.builders import archives, sounds
from tests.builders.banks import framed
from tests.builders.payloads import noise
from tests.builders.tables import lz4

KEY = bytes(range(100, 132))
SOUND_WAVE = bytes.fromhex("8d498e626462f244")
WWISE_MEDIA = bytes.fromhex("2934521677031f61")
TEXTURE = b"texture!"


def oodle(raw):
    """A Kraken block that says that its bytes are stored as they are."""
    return b"\xcc\x06" + raw


_PACKERS = {"": bytes, "Zlib": zlib.compress, "Zstd": archives.zstd, "LZ4": lz4, "Oodle": oodle}


def text(value):
    return framed([value.encode() + b"\0"], "<I")


def encrypt(raw, key, nonce=b""):
    from Cryptodome.Cipher import AES

    raw += bytes(-len(raw) % 16)
    if nonce:
        return AES.new(key, AES.MODE_CTR, nonce=nonce).encrypt(raw)
    return AES.new(key, AES.MODE_ECB).encrypt(raw)


def unreal_pak(members, version=11, method="", encrypted=False, step=100, key=None):
    """With a `key` the members are encrypted, and with `encrypted` the index too."""

    def hidden(raw, is_wanted=True):
        return encrypt(raw, key) if key and is_wanted else raw

    pack = _PACKERS[method]
    body, plain, encoded, directory = b"", b"", b"", b""
    for path, data in members.items():
        blocks = [pack(data[at : at + step]) for at in range(0, len(data), step)]
        stored = b"".join(map(hidden, blocks)) if method else hidden(data)
        listed, at = b"", 57 + 16 * len(blocks) + len(body) * (version < 5)
        for block in blocks if method else ():
            listed, at = listed + struct.pack("<QQ", at, at + len(block)), at + len(hidden(block))
        record = struct.pack("<QQI20x", len(stored), len(data), bool(method))
        record += (struct.pack("<I", len(blocks)) + listed) * bool(method) + struct.pack(
            "<BI", bool(key), step
        )
        plain += text(path) + struct.pack("<Q", len(body)) + record
        directory += text(path) + struct.pack("<i", len(encoded))
        encoded += struct.pack(
            "<4I",
            7 << 29 | bool(key) << 22 | bool(method) * (1 << 23 | len(blocks) << 6) | 63,
            step,
            len(body),
            len(data),
        )
        sizes = (
            [len(stored), *(map(len, blocks) if len(blocks) > 1 or key else ())] if method else []
        )
        encoded += struct.pack(f"<{len(sizes)}I", *sizes)
        body += bytes(8) + record + stored
    index, start = text("../../../Game/") + struct.pack("<I", len(members)), len(body)
    if version >= 10:
        directory = struct.pack("<I", 1) + text("/") + struct.pack("<I", len(members)) + directory
        directory = hidden(directory, encrypted)
        plain = (
            struct.pack("<12xIQQ20x", 1, start, len(directory)) + framed([encoded], "<I") + bytes(4)
        )
        body += directory
    index, plain = hidden(index + plain, encrypted), b""
    footer = struct.pack(
        "<B4sIQQ20x", encrypted, b"\xe1\x12\x6f\x5a", version, len(body), len(index + plain)
    )
    return (
        body
        + index
        + plain
        + footer
        + bytes(version == 9)
        + method.encode().ljust(160, b"\0") * (version >= 8)
    )


def unreal_sound(data, stem="named", cuts=(), indexed=False, kind=b"SoundWave"):
    """With `cuts` it is streamed: the first part is inline, and the rest is padded in a .ubulk."""
    tag = b"\xc1\x83\x2a\x9e"
    files = {f"{stem}.uexp": b"", f"{stem}.uasset": tag + noise(40) + framed([kind + b"\0"], "<I")}
    held = struct.pack("<III8x", 0x48, len(data), len(data)) + data
    if cuts:
        first, *rest = (data[a:b] for a, b in zip((0, *cuts), (*cuts, len(data)), strict=True))
        held, bulk = struct.pack("<I", 1 + len(rest)), b""
        for part in (first, *rest):
            padded = part if part is first else part + bytes(77)
            flags = 0x48 if part is first else 0x501
            header = struct.pack("<IIII8x", 1, flags, len(padded), len(padded))
            held += struct.pack("<II", 1 + 4 * (part is first), 9) if indexed else header
            held += padded * (part is first) + struct.pack("<II", len(padded), len(part))
            bulk += padded * (part is not first)
        held = held[:4] + bytes(8) + held[4:]
        files[f"{stem}.ubulk"] = bulk
    return {**files, f"{stem}.uexp": noise(90) + held + noise(16) + tag}


def zen_package(kind, body, is_old=False):
    exports = struct.pack("<QQ16x8s32x", 0, len(body), kind)
    if is_old:
        return struct.pack("<24xI12x3I12x", 64, 64, 64, 136) + exports + body
    return struct.pack("<II16x4I24x", 0, 136, 64, 64, 64, 136) + exports + body


def zen_sound(data, stem="named", cuts=(60,), kind=SOUND_WAVE, is_old=False):
    files = unreal_sound(data, stem, cuts, indexed=not is_old)
    files[f"{stem}.uasset"] = zen_package(kind, files.pop(f"{stem}.uexp"), is_old)
    return files


def directory_of(paths):
    """Every file lies in one folder below the root, and its chunk has its own number."""
    none, count = 0xFFFFFFFF, len(paths)
    folders = struct.pack("<9I", 2, none, 1, none, none, 0, none, none, 0 if count else none)
    files = b"".join(
        struct.pack("<3I", n + 1, n + 1 if n + 1 < count else none, n) for n in range(count)
    )
    names = struct.pack("<I", count + 1) + b"".join(map(text, ["Audio", *paths]))
    return text("../../../Game/") + folders + struct.pack("<I", count) + files + names


def utoc(paths, sizes, blocks, step, method="Zlib", key=None, nonces=(), partition=0, named=True):
    """`blocks` are (offset, stored size, size). Each chunk begins a block."""
    ids, ranges, start, packages = [], [], 0, {}
    for path, size in zip(paths, sizes, strict=True):
        stem, _, extension = path.rpartition(".")
        package = packages.setdefault(stem, len(packages))
        ids.append(struct.pack("<Q3xB", package, {"uasset": 1, "ubulk": 2}.get(extension, 7)))
        ranges.append(start.to_bytes(5) + size.to_bytes(5))
        start += size + -size % step
    table = b"".join(
        (at | stored << 40 | size << 64 | bool(method) << 88).to_bytes(12, "little")
        for at, stored, size in blocks
    )
    directory = directory_of(paths) if named else b""
    if key:
        directory = encrypt(directory, key, nonces[-1] if nonces else b"")
    header = b"-==--==--==--==-" + struct.pack(
        "<I9I24xBB2xIQ8xI",
        10 if nonces else 5,
        *(144, len(paths), len(blocks), 12, 1, 32, step, len(directory)),
        blocks[-1][0] // partition + 1 if partition else 1,
        *(1 | 2 * bool(key) | 8 * named, 1 + bool(nonces), 0, partition or 2**64 - 1, len(nonces)),
    )
    tables = [header.ljust(144, b"\0"), *ids, *ranges, table, *nonces]
    return b"".join([*tables, method.encode().ljust(32, b"\0"), directory])


def iostore(members, method="Zlib", key=None, counter=False, partition=0, named=True, step=256):
    parts, blocks, nonces = [b""], [], []
    for data in members.values():
        for at in range(0, len(data), step):
            nonces += [noise(12, len(blocks))] * counter
            stored = packed = _PACKERS[method](data[at : at + step])
            if key:
                stored = encrypt(packed, key, nonces[-1] if counter else b"")
            if partition and len(parts[-1]) + len(stored) > partition:
                parts.append(b"")
            offset = (len(parts) - 1) * partition + len(parts[-1])
            blocks.append((offset, len(packed), len(data[at : at + step])))
            parts[-1] += stored
    nonces += [b"of directory"] * counter
    sizes = map(len, members.values())
    index = utoc(list(members), sizes, blocks, step, method, key, nonces, partition, named)
    return {"a.utoc": index, **{f"a_s{n}.ucas" if n else "a.ucas": p for n, p in enumerate(parts)}}


def editor_asset(wave, form):
    names = b"\xc1\x83\x2a\x9e" + noise(40) + text("SoundWave") + text("NumChannels")
    names = names.replace(text("SoundWave"), b"\0" + text("SoundWave"))
    if form == "zlib":
        packed = zlib.compress(wave)
        sizes = struct.pack("<Q", 1 << 17) + struct.pack("<QQ", len(packed), len(wave)) * 2
        return names + b"\xc1\x83\x2a\x9e\0\0\0\0" + sizes + packed
    if form == "lz4":
        packed = lz4(wave)
        fields = (b"\xb7\x75\x63\x62", 4, 18, 1, len(wave), 68 + len(packed), len(packed))
        return names + struct.pack(">4s4xB2xBIQQ32xI", *fields) + packed
    return names + wave + noise(30)


def _bink_packet(channels, size, bands, seed):
    """Two coefficients as floats, and groups of each kind."""
    fields, codes = [], iter(noise(1 << 15, seed))
    for channel in range(channels):
        if not channel % 2:
            fields.append((0, -sum(width for _, width in fields) % 32 + 2))
        fields += [(12 | next(codes) << 20 | (next(codes) & 1) << 28, 29) for _ in range(2)]
        fields += [(20 + next(codes) % 20, 7) for _ in range(bands)]
        done = 2
        while done < size:
            is_run, width = next(codes) % 2, next(codes) % 5
            fields += [(1 | 2 << 1, 5) if is_run else (0, 1), (width, 4)]
            count = min(32 if is_run else 8, size - done)
            values = [next(codes) % (1 << width) for _ in range(count)]
            fields += [(value, width) for value in values]
            fields += [(next(codes) & 1, 1) for value in values if value]
            done += count
    bits = "".join(f"{value:0{width}b}"[::-1] for value, width in fields if width)
    return int(bits[::-1], 2).to_bytes(-(-len(bits) // 32) * 4, "little")


def bink_audio(packets=4, channels=1, rate=22050, seek=False):
    size, bands = {11025: (512, 20), 22050: (1024, 23), 44100: (2048, 25)}[rate]
    made = [_bink_packet(channels, size, bands, seed) for seed in range(min(packets, 8))]
    *whole, last = (made[number % 8] for number in range(packets))
    body = b"".join(b"\x99\x99" + struct.pack("<H", len(each)) + each for each in whole)
    body += b"\x99\x99\xff\xff" + struct.pack("<HH", len(last), 100) + last
    frames = (packets - 1) * size * 15 // 16 + 100
    fields = (b"ABEU", 1, channels, rate, frames, max(map(len, made)), 1, 28 + len(body))
    return struct.pack("<4sBB2xIIHHI4x", *fields) + _SEEK * seek + body


_SEEK = b"SEEK" + struct.pack("<7xI", 2) + b"\1\0\2\0"


def opus_packets():
    tone = [round(9000 * math.sin(n / 20)) for n in range(9600)]
    return sounds.opus_packets(tone)


def unreal_opus(form="new"):
    packets = opus_packets()
    if form == "new":
        fields = (b"UEOPUS", 1, 48000, 48000, 9000, len(packets), 312, 100)
        halves = framed(packets[:4], "<H"), framed(packets[4:], "<H")
        return struct.pack("<9sBIIQIII4x", *fields) + _SEEK + _SEEK.join(halves)
    lead = struct.pack("<H", 960) * (form == "counted")
    body = b"".join(struct.pack("<H", len(each)) + lead + each for each in packets)
    return struct.pack("<8sHIBH", b"UE4OPUS", 48000, 9000, 1, len(packets)) + body


def unreal_adpcm(blocks, channels, frames):
    form = sounds.ms_format(1, 22050, 512)
    form = form[:2] + struct.pack("<H", channels) + form[4:50] + struct.pack("<I", frames)
    return sounds.wav(blocks, form)


def specimens(members, wav):
    sound = zen_sound(wav)
    return {
        "unreal_pak": {"a.pak": unreal_pak(members, method="Zlib")},
        "unreal_sound": unreal_sound(wav, cuts=(60, 80)),
        "iostore": iostore({**sound, **members}),
        "unreal_zen": sound,
        "unreal_bink": {"a.binka": bink_audio()},
        "unreal_opus": {"a.ueopus": unreal_opus()},
        "unreal_rad": {"a.rada": b"ADAR\0\0\0\0\0\1" + noise(60)},
    }
