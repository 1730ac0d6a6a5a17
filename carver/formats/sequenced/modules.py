"""Tracker modules. None states its size, which is the furthest end of its parts.

Amiga games, DOS games and many free games use them for music. libxmp (github.com/libxmp/libxmp)
reads them in src/loaders.
"""

import re
from contextlib import suppress

from construct import Bytes, Int8ub, Int8ul, Int16ul, Int32ul

from carver.formats.sequenced.copying import music
from carver.parsing.audio import Audio
from carver.parsing.checks import Rejected, Unlike, require
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.sources.view import View

MOD = Layout(
    "MOD header",
    "title" / Bytes(20) * "the song's name",
    "samples" / Bytes(930) * "31 records of a name, a length, a tuning, a volume and a loop",
    "length" / Int8ub * "patterns played",
    "restart" / Int8ub * "ignored",
    "order" / Bytes(128) * "pattern numbers",
    "tag" / Bytes(4) * "gives the channel count",
)
S3M = Layout(
    "S3M header",
    "title" / Bytes(28) * "the song's name",
    "type" / Bytes(4) * "its second byte is 16",
    "orders" / Int16ul * "how many",
    "instruments" / Int16ul * "how many",
    "patterns" / Int16ul * "how many",
    "version" / Bytes(4) * "flags, and the tracker's version",
    "signs" / Int16ul * "1 signed samples, 2 unsigned",
)
XM = Layout(
    "XM header",
    "magic" / Bytes(17) * "Extended Module:",
    "title" / Bytes(20) * "the song's name",
    "tracker" / Bytes(23) * "its name, and the format's version",
    "size" / Int32ul * "bytes of the header from this field on",
    "song" / Bytes(6) * "length, restart and channels",
    "patterns" / Int16ul * "how many",
    "instruments" / Int16ul * "how many",
)
IT = Layout(
    "IT header",
    "magic" / Bytes(4) * "IMPM",
    "title" / Bytes(28) * "the song's name",
    "orders" / Int16ul * "how many",
    "instruments" / Int16ul * "how many",
    "samples" / Int16ul * "how many",
    "patterns" / Int16ul * "how many",
    "version" / Bytes(6) * "versions and flags",
    "special" / Bytes(8) * "its lowest bit: there is a message",
    "message_size" / Int16ul * "bytes",
    "message_at" / Int32ul * "offset",
)
S3M_SAMPLE = Layout(
    "S3M instrument",
    "kind" / Int8ul * "1 for a sample",
    "file_name" / Bytes(12) * "ignored",
    "place_high" / Int8ul * "of its place, in units of 16 bytes",
    "place_low" / Int16ul * "of its place",
    "frames" / Int32ul * "samples a channel",
    "settings" / Bytes(11) * "loop, volume and packing",
    "flags" / Int8ul * "2 stereo, 4 16-bit",
)
XM_PATTERN = Layout(
    "XM pattern",
    "header_size" / Int32ul * "bytes",
    "shape" / Bytes(3) * "packing and rows",
    "size" / Int16ul * "bytes after the header",
)
XM_SAMPLE = Layout(
    "XM sample",
    "size" / Int32ul * "bytes",
    "settings" / Bytes(13) * "loop, volume and tuning",
    "coding" / Int8ul * "0xAD for ADPCM",
    "name" / Bytes(22) * "ignored",
)
IT_SAMPLE = Layout(
    "IT sample",
    "start" / Bytes(18) * "magic, file name and volume",
    "flags" / Int8ul * "1 present, 2 16-bit, 4 stereo, 8 compressed",
    "name" / Bytes(29) * "with volume and panning",
    "frames" / Int32ul * "samples a channel",
    "loops" / Bytes(20) * "and the rate",
    "offset" / Int32ul * "of the samples",
)
_TAG = re.compile(rb"(M[.!&]K[.!]|N\.T\.|FLT[48])|(O[KC]TA|CD81)|(\d)CHN|(\d\d)C[HN]|TDZ(\d)")
_EXTRA_CHUNK = re.compile(rb"text|MIDI|PNAM|CNAM|CHFX|F[X\d]\d\d")


@reader(shares_extension=True)  # models, game mods and many programs use .mod too
def mod(data: View, context: Context) -> Audio:
    header = MOD.read(data)
    tag, records = _TAG.fullmatch(header.tag), header.samples
    sizes = [2 * int.from_bytes(records[at : at + 2], "big") for at in range(22, 930, 30)]
    is_tuned = max(records[24::30]) <= 15 and max(records[25::30]) <= 64
    if not (
        tag and is_tuned and any(sizes) and 1 <= header.length <= 128 and max(header.order) < 128
    ):
        raise Unlike("its tables are no module's")
    channels = 4 if tag[1] else 8 if tag[2] else int(tag[tag.lastindex or 0])
    patterns = max(header.order) + 1
    patterns += patterns % 2 if header.tag == b"FLT8" else 0
    cells = data.read(MOD.size + header.order[0] * channels * 256, channels * 256)
    if max(cells[::4], default=0 if context.is_own_file else 32) >= 32:
        raise Unlike("its first pattern is no pattern")
    return music(
        data,
        context,
        "mod",
        ".mod",
        MOD.size + patterns * channels * 256 + sum(sizes),
        header.title,
    )


@reader()
def s3m(data: View, context: Context) -> Audio:
    header = S3M.read(data)
    count = header.instruments + header.patterns
    require(header.type[1] == 16 and header.signs in (1, 2) and count <= 1024, "its header is odd")
    places = [16 * each for each in array_at(data, 96 + header.orders, Int16ul, count, "places")]
    end = 96 + header.orders + 2 * count
    for number, at in enumerate(places):
        end = max(end, at + (80 if number < header.instruments else 2) if at else 0)
        if not at or end > data.size:
            continue
        if number >= header.instruments:
            end = max(end, at + number_at(data, at, Int16ul, "pattern size"))
            continue
        kind, _, high, low, frames, _, flags = S3M_SAMPLE.read(data, at)
        if kind == 1 and frames:
            end = max(end, 16 * (high << 16 | low) + (frames << (flags & 6).bit_count()))
    return music(data, context, "s3m", ".s3m", end, header.title)


@reader()
def xm(data: View, context: Context) -> Audio:
    header = XM.read(data)
    require(header.patterns <= 256 and header.instruments <= 256, "its header is impossible")
    end = 60 + header.size
    for _ in range(header.patterns):
        if end + XM_PATTERN.size > data.size:
            end += XM_PATTERN.size
            break
        pattern = XM_PATTERN.read(data, end)
        end += pattern.header_size + pattern.size
    for _ in range(header.instruments):
        if not (after := _after_instrument(data, end)):
            break  # some files stop before their last instruments
        if after > data.size and not context.is_own_file:
            break
        end = after
    return music(
        data, context, "xm", ".xm", _after_extras(data, end, header.instruments), header.title
    )


def _after_instrument(data: View, at: int) -> int:
    with suppress(Rejected):
        size = number_at(data, at, Int32ul, "instrument size")
        count = number_at(data, at + 27, Int16ul, "sample count") if size >= 29 else 0
        require(4 <= size <= 4096 and count <= 128, "it is no instrument")
        end = at + size + XM_SAMPLE.size * count
        if end <= data.size:
            for sample in XM_SAMPLE.rows(data, at + size, count):
                end += 16 + -(-sample.size // 2) if sample.coding == 0xAD else sample.size
        return end
    return 0


@reader()
def it(data: View, context: Context) -> Audio:
    header = IT.read(data)
    counts = (header.instruments, header.samples, header.patterns)
    require(header.orders <= 4096 and max(counts) <= 4096, "its header is impossible")
    places = array_at(data, 192 + header.orders, Int32ul, sum(counts), "places")
    end = 192 + header.orders + 4 * len(places)
    end = max(end, header.message_at + header.message_size if header.special[0] & 1 else 0)
    for number, at in enumerate(places):
        if at + 4 > data.size:
            end = max(end, at + 4)
        elif at and number < counts[0] + counts[1]:
            is_sample = number >= counts[0]
            require(
                data.read(at, 4) == (b"IMPS" if is_sample else b"IMPI") or context.is_own_file,
                "a part has no magic",
            )
            end = max(end, _after_sample(data, at) if is_sample else at + 554)
        elif at:
            end = max(end, at + 8 + number_at(data, at, Int16ul, "pattern size"))
    require(any(places), "it has no parts")
    return music(data, context, "it", ".it", _after_extras(data, end, counts[0]), header.title[:26])


def _after_sample(data: View, at: int) -> int:
    if at + 80 > data.size:
        return at + 80
    _, flags, _, frames, _, position = IT_SAMPLE.read(data, at)
    if not flags & 1 or not frames:
        return at + 80
    size, channels = frames * (2 if flags & 2 else 1), 2 if flags & 4 else 1
    if not flags & 8:
        return int(max(at + 80, position + size * channels))
    for _ in range(min(channels * -(-size // 32768), 4096)):
        position += 2 + int.from_bytes(data.read(position, 2), "little")
    return int(max(at + 80, position))


def _after_extras(data: View, end: int, instruments: int) -> int:
    """What OpenMPT appends belongs to the file."""
    with suppress(Rejected):
        while _EXTRA_CHUNK.fullmatch(data.read(end, 4)):
            require(
                (after := end + 8 + number_at(data, end + 4, Int32ul, "chunk size")) <= data.size,
                "it does not fit",
            )
            end = after
        for mark, copies in ((b"XTPM", instruments), (b"STPM", 1)):
            if data.read(end, 4) != mark:
                continue
            end += 4
            while (tag := data.read(end, 4)) != b"STPM" and re.fullmatch(rb"[ -~]{4}", tag):
                after = end + 6 + copies * number_at(data, end + 4, Int16ul, "property size")
                require(after <= data.size, "it does not fit")
                end = after
    return end
