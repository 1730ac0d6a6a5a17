"""The banks of FMOD, Wwise, XACT and CRI."""

import io
import struct
import zlib
from functools import cache

from tests.builders import sounds
from tests.builders.payloads import ima_blocks, noise
from tests.builders.sounds import chunk, wave_format


@cache
def vorbis(frames=9000):
    """An Ogg at a rate for which libvorbis takes the block sizes that FMOD has."""
    return sounds.by_libsndfile("OGG", "VORBIS", frames, 44100)


def noisy_vorbis(frames):
    import numpy as np
    import soundfile

    file, samples = io.BytesIO(), np.random.default_rng(0).uniform(-0.3, 0.3, frames)
    with soundfile.SoundFile(file, "w", 44100, 1, format="OGG") as writer:
        for at in range(0, frames, 1 << 15):  # libvorbis puts a whole write on the stack
            writer.write(samples[at : at + (1 << 15)])
    return file.getvalue()


def framed(packets, code="<H"):
    return b"".join(struct.pack(code, len(packet)) + packet for packet in packets)


def fsb5(samples, codec=2, flags=0, version=1):
    """`samples` are (name, data, frames, channels, chunks), at 44,100 Hz."""
    headers, names, offsets, bodies, size = [], b"", b"", [], 0
    for name, data, frames, channels, chunks in samples:
        chunks = {1: bytes([channels]), **chunks} if channels > 2 else chunks
        word = bool(chunks) | 8 << 1 | (channels == 2) << 5 | size // 32 << 7 | frames << 34
        headers.append(struct.pack("<Q", word))
        for number, (kind, body) in enumerate(chunks.items(), 1):
            headers.append(
                struct.pack("<I", (number < len(chunks)) | len(body) << 1 | kind << 25) + body
            )
        if name:
            offsets += struct.pack("<I", 4 * len(samples) + len(names))
            names += name.encode() + b"\0"
        bodies.append(data + bytes(-len(data) % 32))
        size += len(bodies[-1])
    table = b"".join(headers)
    fields = (version, len(samples), len(table), len(offsets + names), size, codec, 0, flags)
    header = struct.pack("<4s8I", b"FSB5", *fields).ljust(60 if version else 64, b"\0")
    return b"".join([header, table, offsets, names, *bodies])


def fsb5_vorbis(name, ogg, frames, **chunks):
    _, _, setup, *packets = sounds.packets_of(ogg)
    return (
        name,
        framed(packets),
        frames,
        1,
        {11: struct.pack("<I", zlib.crc32(setup)), **chunks.get("more", {})},
    )


def fsb4(samples, flags=0, magic=b"FSB4"):
    """`samples` are (name, data, frames, channels, mode)."""
    headers = b""
    for name, data, frames, channels, mode in samples:
        if headers and flags & 2:
            headers += struct.pack("<II", frames, len(data))
        else:
            fields = (80, name.encode(), frames, len(data), 2, frames - 3, mode, 22050, channels)
            headers += struct.pack("<H30s6I6xH16x", *fields)
    version, size = (0x40000, 48) if magic == b"FSB4" else (0x30001, 24)
    body = b""
    for _, data, *_ in samples:
        body += bytes(-(size + len(headers + body)) % 32 if flags & 64 else 0) + data
    header = struct.pack("<4s5I", magic, len(samples), len(headers), len(body), version, flags)
    return header.ljust(size, b"\0") + headers + body


def studio_bank(*inner):
    start = 12 + 16 + 12 + 12 + 8 * len(inner) + 8 + 6
    places = b""
    for each in inner:
        places, start = places + struct.pack("<II", start, len(each)), start + len(each)
    project = chunk(b"LIST", b"PROJ" + chunk(b"SNDH", bytes(4) + places))
    data = chunk(b"SND ", bytes(6) + b"".join(inner))
    return chunk(b"RIFF", b"FEV " + chunk(b"FMT ", struct.pack("<II", 0x65, 0)) + project + data)


def wem(
    body, tag=0xFFFE, channels=1, block=2, extra=bytes(8), more=(), order="<", bits=16, rate=48000
):
    form = struct.pack(f"{order}HHIIHH", tag, channels, rate, rate, block, bits) + extra
    parts = ((b"fmt ", form), *more, (b"data", body))
    chunks = b"".join(name + struct.pack(f"{order}I", len(data)) + data for name, data in parts)
    return (
        (b"RIFF" if order == "<" else b"RIFX")
        + struct.pack(f"{order}I", len(chunks) + 4)
        + b"WAVE"
        + chunks
    )


def _bits(*fields):
    value = size = 0
    for field, width in fields:
        value, size = value | field << size, size + width
    return value.to_bytes(-(-size // 8), "little")


# One codebook from Wwise's library, and a floor, residue and mapping that use nothing else.
STRIPPED_SETUP = _bits(
    *((0, 8), (0, 10), (0, 6), (1, 5), (0, 4), (0, 3), (0, 2), (0, 8), (1, 2), (7, 4), (33, 7)),
    *((0, 6), (1, 2), (0, 24), (0, 24), (15, 24), (0, 6), (0, 8), (0, 4), (0, 6), (0, 28)),
    *((1, 6), (0, 9), (1, 9)),
)


def wem_vorbis(packets, frames, setup=STRIPPED_SETUP, order="<"):
    head = framed([setup], f"{order}H")
    extra = struct.pack(f"{order}H6xII8xII16xBB", 48, frames, 0xD9, 0, len(head), 8, 11)
    return wem(head + framed(packets, f"{order}H"), 0xFFFF, 1, 0, extra, order=order, bits=0)


def wem_with_headers(ogg, frames):
    """The oldest kind, which keeps Vorbis's three headers."""
    packets = [struct.pack("<I4x", len(each)) + each for each in sounds.packets_of(ogg)]
    vorb = struct.pack("<I20xII8x", frames, 0, sum(map(len, packets[:3])))
    return wem(b"".join(packets), 0xFFFF, 1, 0, bytes(8), [(b"vorb", vorb)], bits=0, rate=44100)


def bnk(media, order="<"):
    table, bodies, size = [], [], 0
    for id, data in media.items():
        table.append(struct.pack(f"{order}III", id, size, len(data)))
        bodies.append(data + bytes(-len(data) % 16))
        size += len(bodies[-1])
    parts = {
        b"BKHD": struct.pack(f"{order}II8x", 134, 7),
        b"DIDX": b"".join(table),
        b"DATA": b"".join(bodies),
    }
    return b"".join(tag + struct.pack(f"{order}I", len(body)) + body for tag, body in parts.items())


def pck(banks, streams, order="<"):
    """Each is a list of (id, language, data); language 1 is french."""
    text = "sfx\0french\0".encode("utf-16-le" if order == "<" else "utf-16-be")
    languages = struct.pack(f"{order}5I", 2, 20, 0, 28, 1) + text
    start = 28 + len(languages) + 12 + 20 * len(banks + streams)
    tables, body = [], b""
    for entries in (banks, streams, []):
        tables.append(struct.pack(f"{order}I", len(entries)))
        for id, language, data in entries:
            tables[-1] += struct.pack(f"{order}5I", id, 1, len(data), start + len(body), language)
            body += data
    header = struct.pack(f"{order}4s6I", b"AKPK", start - 8, 1, len(languages), *map(len, tables))
    return header + languages + b"".join(tables) + body


def soundbanks_info(names):
    files = "".join(
        f'<File Id="{id}" Language="SFX"><ShortName>{n}</ShortName></File>'
        for id, n in names.items()
    )
    return f"<SoundBanksInfo><StreamedFiles>{files}</StreamedFiles></SoundBanksInfo>".encode()


def xwb(entries, order="<", version=46, names=(), bank=b"Waves"):
    """`entries` are (data, tag, channels, align, wide, frames, loop start, loop length)."""
    table = body = b""
    for data, tag, channels, align, wide, frames, *loop in entries:
        word = (
            tag | channels << 2 | 22050 << 5 if version > 34 else tag | channels << 1 | 22050 << 4
        )
        fields = (
            frames << 4,
            word | align << 23 | wide << 31,
            len(body),
            len(data),
            *(loop or (0, 0)),
        )
        table, body = table + struct.pack(f"{order}6I", *fields), body + data
    about = struct.pack(f"{order}II64s4I", 0, len(entries), bank, 24, 64, 4, 0)
    listed = b"".join(name.ljust(64, b"\0") for name in names)
    parts = [about, table, b"", listed, body] if version > 38 else [about, table, listed, b"", body]
    header = struct.pack(f"{order}4sI", b"WBND" if order == "<" else b"DNBW", version) + bytes(
        4 * (version >= 42)
    )
    at = len(header) + 40
    for part in parts:
        header, at = header + struct.pack(f"{order}II", at, len(part)), at + len(part)
    return header + b"".join(parts)


def xsb(simple, varied=(), bank=b"Waves"):
    """`simple` is a cue's name and its wave; `varied`, another's name and its waves."""
    names = [simple[0], *varied[:1]]
    data = bytearray(struct.pack("<4sH", b"SDBK", 46).ljust(0x50, b"\0"))

    def put(part):
        data.extend(part)
        return len(data) - len(part)

    sound = put(bytes(9) + struct.pack("<HB", simple[1], 0))
    waves = varied[1] if varied else ()
    table = put(
        struct.pack("<I4x", len(waves)) + b"".join(struct.pack("<H3x", each) for each in waves)
    )
    places = [
        put(struct.pack("<BI", 4, sound)),
        put(struct.pack("<BI10x", 0, table)),
        put(bank.ljust(64, b"\0")),
    ]
    places.append(put(b"".join([struct.pack("<I2x", put(name + b"\0")) for name in names])))
    struct.pack_into("<HH4xB6xII16xI4xI", data, 0x13, 1, len(names) - 1, 1, *places)
    return bytes(data)


def xnb(form, data, loop=(0, 0), platform=b"w", lz4=False, reader=b"SoundEffectReader"):
    name = b"Microsoft.Xna.Framework.Content." + reader
    body = (
        bytes([1, len(name)])
        + name
        + bytes(4)
        + b"\0\1"
        + framed([form, data], "<I")
        + struct.pack("<II4x", *loop)
    )
    if lz4:
        import cramjam

        body = bytes(cramjam.lz4.compress_block(body, store_size=True))
    return struct.pack("<3ssBBI", b"XNB", platform, 5, 64 * lz4, 10 + len(body)) + body


SILENT_WMA = b"\4".ljust(929, b"\0")  # four frames with no channel coded


def xwma(body, block, frames=1024):
    form = struct.pack("<HHIIHHH", 0x161, 1, 22050, 4000, block, 16, 0)
    parts = (
        chunk(b"fmt ", form) + chunk(b"dpds", struct.pack("<I", 2 * frames)) + chunk(b"data", body)
    )
    return chunk(b"RIFF", b"XWMA" + parts)


def adx_frames(count):
    data = bytearray(noise(18 * count))
    data[::18] = bytes(count)
    return bytes(data)


def adx(body, version=3, history=(0, 0), loop=None, encryption=0):
    extra = struct.pack(">4x2h4x", *history) if version == 4 else b""
    extra += struct.pack(">4xII4xI4x", 1, *loop) if loop else b""
    fields = (
        0x8000,
        22 + len(extra),
        3,
        18,
        4,
        1,
        22050,
        len(body) // 18 * 32,
        500,
        version,
        encryption,
    )
    return (
        struct.pack(">HH4BIIHBB", *fields) + extra + b"(c)CRI" + body + b"\x80\1\0\x0e" + bytes(14)
    )


@cache
def hca(frames=3000):
    import cridecoder
    import numpy as np

    tone = (np.sin(np.arange(frames) / 9) * 9000).astype("<i2").tobytes()
    return cridecoder.encode_hca_bytes(sounds.wav(tone, wave_format(rate=44100)))


def utf(rows):
    """A table of numbers, text and bytes."""
    strings, data, cells = bytearray(b"<NULL>\0"), bytearray(), b""

    def text(value):
        strings.extend(value.encode() + b"\0")
        return struct.pack(">I", len(strings) - len(value.encode()) - 1)

    kinds = {int: 4, str: 10, bytes: 11}
    columns = b"".join(
        bytes([0x50 | kinds[type(value)]]) + text(key) for key, value in rows[0].items()
    )
    for value in (value for row in rows for value in row.values()):
        if isinstance(value, bytes):
            cells += struct.pack(">II", len(data), len(value))
            data += value
        else:
            cells += text(value) if isinstance(value, str) else struct.pack(">I", value)
    rows_at = 24 + len(columns)
    places = (rows_at, rows_at + len(cells), rows_at + len(cells + strings))
    body = struct.pack(">HHIIIHHI", 1, *places, 0, len(rows[0]), len(cells) // len(rows), len(rows))
    body += columns + cells + strings + data
    return b"@UTF" + struct.pack(">I", len(body)) + body


def awb(members):
    start = 16 + 2 * len(members) + 4 * (len(members) + 1)
    offsets, body = [start], b""
    for data in members.values():
        body += bytes(-(start + len(body)) % 32) + data
        offsets.append(start + len(body))
    codes = f"<4sBBHIHH{len(members)}H{len(offsets)}I"
    return struct.pack(codes, b"AFS2", 1, 4, 2, len(members), 32, 0, *members, *offsets) + body


def acb(cues, embedded=None):
    """`cues` map a name to (streaming, id). Each goes by a sequence, track and synth."""
    numbers = range(len(cues))
    tables = {
        "CueTable": [{"ReferenceType": 3, "ReferenceIndex": n} for n in numbers],
        "CueNameTable": [{"CueName": name, "CueIndex": n} for n, name in enumerate(cues)],
        "SequenceTable": [{"NumTracks": 1, "TrackIndex": struct.pack(">H", n)} for n in numbers],
        "TrackTable": [{"EventIndex": n} for n in numbers],
        "TrackEventTable": [{"Command": struct.pack(">HBHH", 2000, 4, 2, n)} for n in numbers],
        "SynthTable": [{"ReferenceItems": struct.pack(">4H", 1, n, 2, n)} for n in numbers],
        "WaveformTable": [
            {"Streaming": s, "MemoryAwbId": id, "StreamAwbId": id} for s, id in cues.values()
        ],
    }
    return utf(
        [
            {
                **{name: utf(rows) for name, rows in tables.items()},
                "AwbFile": awb(embedded) if embedded else b"",
            }
        ]
    )


def afs(members):
    start = 16 + 8 * len(members)
    table = body = b""
    for data in members.values():
        table, body = table + struct.pack("<II", start + len(body), len(data)), body + data
    names = b"".join(name.encode().ljust(48, b"\0") for name in members)
    return (
        struct.pack("<4sI", b"AFS", len(members))
        + table
        + struct.pack("<II", start + len(body), len(names))
        + body
        + names
    )


def crilayla(data):
    """Literals, and a copy wherever the bytes repeat those three further on."""
    rest, bits, at = data[:255:-1], "", 0
    while at < len(rest):
        run = 0
        while (
            at >= 3 and at + run < len(rest) and rest[at + run] == rest[at + run - 3] and run < 12
        ):
            run += 1
        length = f"{run - 3:02b}" if run < 6 else f"11{run - 6:03b}"
        bits += f"1{0:013b}{length}" if run >= 3 else f"0{rest[at]:08b}"
        at += run if run >= 3 else 1
    size = -(-len(bits) // 8)
    packed = int(bits.ljust(8 * size, "0"), 2).to_bytes(size, "little")
    return struct.pack("<8sII", b"CRILAYLA", len(rest), size) + packed + data[:256]


def cpk(members, numbered=False, masked=False):
    def packet(tag, rows):
        table = utf(rows)
        if masked:
            table = bytes(byte ^ 0x5F * 0x15**n % 256 for n, byte in enumerate(table))
        return (struct.pack("<4s4xQ", tag, len(table)) + table).ljust(512, b"\0")

    rows, body = [], b""
    for id, (path, data) in enumerate(members.items()):
        folder, _, name = path.rpartition("/")
        rows.append(
            {
                "DirName": folder,
                "FileName": name,
                "FileSize": len(data),
                "FileOffset": 512 + len(body),
                "ID": id,
            }
        )
        body += data + bytes(-len(data) % 16)
    header = {"ContentOffset": 1024, "ItocOffset" if numbered else "TocOffset": 512, "Align": 16}
    directory = packet(b"ITOC", [{"DataL": utf(rows)}]) if numbered else packet(b"TOC ", rows)
    return packet(b"CPK ", [header]) + directory + body


def specimens():
    pcm, voice, small = noise(96), wem(ima_blocks(72, 1, 36), 2, 1, 36, bits=4), adx(adx_frames(20))
    wave = (pcm, 0, 1, 2, 1, 48)
    return {
        "fsb5": {
            "a.fsb": fsb5([fsb5_vorbis("a", vorbis(), 9000), fsb5_vorbis("b", vorbis(), 9000)], 15)
        },
        "fsb4": {
            "a.fsb": fsb4([("a", pcm, 48, 1, 2), ("b", ima_blocks(72, 1, 36), 128, 1, 0x400000)])
        },
        "fev": {
            "a.bank": studio_bank(
                fsb5([("a", noise(280), 512, 1, {3: struct.pack("<II", 5, 99)})], 16)
            )
        },
        "wem": {"1.wem": wem_with_headers(vorbis(), 9000)},
        "bnk": {
            "a.bnk": bnk(
                {1: voice, 2: wem(noise(72), 0x8311, 1, 36, bits=4).replace(noise(72), bytes(72))}
            )
        },
        "pck": {"a.pck": pck([(5, 0, bnk({1: voice}))], [(2, 1, wem(pcm))])},
        "wwise_names": {"SoundbanksInfo.xml": soundbanks_info({1: "named.wav"}), "1.wem": voice},
        "xwb": {"a.xwb": xwb([wave, (noise(96), 0, 2, 2, 0, 48, 4, 20)], names=[b"a", b"b"])},
        "xsb": {"a.xsb": xsb((b"named", 0), (b"other", [1, 2])), "b.xwb": xwb([wave])},
        "xwma": {"a.xwm": xwma(SILENT_WMA * 2, 929)},
        "xnb": {"a.xnb": xnb(wave_format(), pcm, (4, 20))},
        "adx": {"a.adx": adx(adx_frames(8), 4, (5, 6), (10, 200))},
        "hca": {"a.hca": hca()},
        "awb": {"a.awb": awb({3: small, 4: small})},
        "acb": {"a.acb": acb({"named": (0, 7)}, {7: small})},
        "afs": {"a.afs": afs({"a.adx": small, "b.adx": small})},
        "cpk": {"a.cpk": cpk({"a/b.adx": small, "c.adx": crilayla(small)})},
    }
