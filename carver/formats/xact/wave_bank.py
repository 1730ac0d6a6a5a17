"""An XACT wave bank: five segments, of which one lists the sounds and one holds them."""

import struct
from collections.abc import Hashable
from typing import Any, NamedTuple

from construct import Bytes, Int32ul

from carver.codecs.catalog import stream_frames
from carver.model import Encoding
from carver.parsing import wave_headers
from carver.parsing.audio import Audio, headerless, lacking_codec, loop_tags, trimmed
from carver.parsing.checks import Rejected, require, require_count, require_decodable
from carver.parsing.context import Context
from carver.parsing.layout import Cursor, Layout, number_at, numbers_at
from carver.parsing.results import Index, Labels, Remark, bank, nothing
from carver.sources.view import View

HEADER = Layout(
    "wave bank header",
    "magic" / Bytes(4) * "WBND, or DNBW for big-endian",
    "version" / Int32ul * "of the tool; from 42 another version follows",
)
ENTRY = Layout(
    "wave bank entry",
    "length" / Int32ul * "frames times 16, plus flags",
    "format" / Int32ul * "codec, channels, rate, block size and width",
    "offset" / Int32ul * "in the wave data",
    "size" / Int32ul * "bytes",
    "loop_start" / Int32ul * "frames, or bytes up to version 38",
    "loop_length" / Int32ul * "likewise",
)
_COMPACT, _NO_LOOP = 0x20000, 8
_BYTE_RATES = (12000, 24000, 4000, 6000, 8000, 20000, 2500)
_PACKET_SIZES = (
    *(929, 1487, 1280, 2230, 8917, 8192, 4459, 5945, 2304),
    *(1536, 1485, 1008, 2731, 4096, 6827, 5462, 1280),
)


class _Bank(NamedTuple):
    version: int
    order: str
    count: int  # type: ignore[assignment]
    seek_tables: View


def key_of(bank_name: str, entry: int) -> Hashable:
    """Under which a sound bank names a wave."""
    return "xwb", bank_name.lower(), entry


def parse(data: View, context: Context) -> Index | Labels:
    is_big = data.read(0, 4) == b"DNBW"
    version, order = HEADER.ordered(is_big).read(data).version, ">" if is_big else "<"
    if version == 1:
        return nothing(0, "an XACT wave bank of version 1, which carver cannot open; try vgmstream")
    fields = numbers_at(data, 12 if version >= 42 else 8, f"{order}{8 if version < 22 else 10}I")
    places = list(zip(fields[::2], fields[1::2], strict=True))
    if version < 22:
        places.insert(2, (0, 0))
    elif version <= 38:
        places[2:4] = places[3], places[2]
    about, table, seek_tables, names, waves = (data.part(*place) for place in places)
    codes = f"{order}II{16 if version < 22 else 64}sIII"
    flags, count, bank_name, entry_size, name_size, alignment = numbers_at(about, 0, codes)
    require_count(count, 4, table.size)
    if flags & _COMPACT:
        shared = number_at(about, struct.calcsize(codes), f"{order}I")
        entries = _compact(
            numbers_at(table, 0, f"{order}{count}I"), shared, alignment, places[4][1]
        )
    else:
        require(entry_size >= 16, "its entries are too short")
        cursor, layout = Cursor(table), ENTRY.ordered(is_big)
        raws = (cursor.take(entry_size, "an entry").ljust(ENTRY.size, b"\0") for _ in range(count))
        entries = [layout.parse(raw, table, number * entry_size) for number, raw in enumerate(raws)]
    audios, remarks, facts = [], [], _Bank(version, order, count, seek_tables)
    for number, entry in enumerate(entries):
        if not entry["size"]:
            continue
        name = context.text(names.read(number * name_size, min(name_size, 256)))
        try:
            audio = _audio(waves.part(entry["offset"], entry["size"]), entry, number, facts)
        except Rejected as reason:
            remarks.append(Remark("error", f"sound {name or number} is left out: {reason}"))
            continue
        keys = () if name else (key_of(context.text(bank_name), number),)
        extent = "truncated" if audio.stream.size < entry["size"] else audio.extent
        audios.append(audio._replace(name=name or None, keys=keys, extent=extent))
    require(audios or not context.offset_of(data), "none of its sounds is usable")
    return bank(data, context, audios, max(map(sum, places)), remarks[:100])


def _compact(words: tuple[int, ...], format: int, alignment: int, end: int) -> list[Any]:
    starts = [(word & 0x1FFFFF) * alignment for word in words]
    blank = {"length": 0, "format": format, "loop_start": 0, "loop_length": 0}
    return [
        {**blank, "offset": start, "size": max(following - start - (word >> 21), 0)}
        for word, start, following in zip(words, starts, [*starts[1:], end], strict=False)
    ]


def _audio(body: View, entry: Any, number: int, bank: _Bank) -> Audio:
    require(body.size, "it lies past the end of the file")
    word, version = entry["format"], bank.version
    tag, channels, rate = word & 3, word >> 2 & 7, word >> 5 & 0x3FFFF
    if 4 <= version <= 34:
        tag, channels, rate = word & 1, word >> 1 & 7, word >> 4 & 0x7FFFF
    align, is_wide = word >> 23 & 255, word >> 31
    frames = entry["length"] >> 4 if version > 3 else 0
    encoding = Encoding(_codec(tag, is_wide, bank), channels, rate)
    require(channels, "it declares no channels")
    if encoding.codec in ("xma2", "wmav2"):
        totals = _seek_table(number, bank)
        if encoding.codec == "xma2":
            audio = wave_headers.xma2(body, encoding, frames or max(totals, default=0))
        else:
            require(align >> 5 < 7 and align & 31 < 17, "its packet size is unknown")
            encoding = encoding._replace(block_size=_PACKET_SIZES[align & 31])
            frames = frames or max(totals, default=0) // (2 * channels)
            table = struct.pack(f"<{len(totals)}I", *totals)
            audio = wave_headers.xwma(
                body, 0x161 + is_wide, encoding, _BYTE_RATES[align >> 5], frames, table
            )
    elif encoding.codec == "wma":  # a whole file
        return lacking_codec(Audio(body, None, encoding, None, ".wma"))
    elif encoding.codec == "xma1":
        return lacking_codec(Audio(body, None, encoding, frames or None, ".xma"))
    else:
        audio = trimmed(_plain(body, encoding, align, bank), frames)
    start, end = entry["loop_start"], entry["loop_start"] + entry["loop_length"]
    if version <= 38:
        start, end = (stream_frames(audio.encoding, each) for each in (start, end))
    return (
        audio
        if entry["length"] & _NO_LOOP
        else audio._replace(tags=loop_tags(start, end, audio.frames))
    )


def _codec(tag: int, is_wide: int, bank: _Bank) -> str:
    if not tag:
        return "pcm_u8" if not is_wide else "pcm_s16be" if bank.order == ">" else "pcm_s16le"
    if bank.version <= 3:
        return "adpcm_ima_xbox" if tag == 1 else "wma"
    return ("xma2" if bank.version > 38 else "xma1", "adpcm_ms", "wmav2")[tag - 1]


def _plain(body: View, encoding: Encoding, align: int, bank: _Bank) -> Audio:
    channels, rate = encoding.channels, encoding.sample_rate
    if encoding.codec == "adpcm_ms":
        encoding = encoding._replace(block_size=(align + 22) * channels)
    require_decodable(encoding)
    audio = headerless(body, encoding)
    require(audio.frames, "it holds less than one frame")
    if encoding.codec == "pcm_s16be":
        fields = (1, channels, rate, 2 * channels * rate, 2 * channels, 16)
        return audio._replace(
            header=wave_headers.header(b"WAVE", fields, body.size, order=">"), extension=".wav"
        )
    if encoding.codec == "adpcm_ima_xbox":
        fields = (0x69, channels, rate, 36 * channels * rate // 64, 36 * channels, 4)
        return audio._replace(
            header=wave_headers.header(b"WAVE", fields, body.size, b"\2\0\x40\0"), extension=".wav"
        )
    return audio


def _seek_table(number: int, bank: _Bank) -> tuple[int, ...]:
    tables, code = bank.seek_tables, f"{bank.order}I"
    if (
        tables.size < 4 * bank.count
        or (offset := number_at(tables, 4 * number, code)) >= tables.size
    ):
        return ()
    start = 4 * bank.count + offset
    require_count(count := number_at(tables, start, code), 4, tables.size - start)
    return numbers_at(tables, start + 4, f"{bank.order}{count}I")
