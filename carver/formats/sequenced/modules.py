"""Tracker modules. None states its size, which is the furthest end of its parts."""

import re
from contextlib import suppress

from construct import Bytes, Int8ub, Int16ul, Int32ul

from carver.formats.sequenced.copying import music
from carver.parsing.audio import Audio
from carver.parsing.checks import Rejected, Unlike, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout, number_at, numbers_at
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
_TAG = re.compile(rb"(M[.!&]K[.!]|N\.T\.|FLT[48])|(O[KC]TA|CD81)|(\d)CHN|(\d\d)C[HN]|TDZ(\d)")
_EXTRA_CHUNK = re.compile(rb"text|MIDI|PNAM|CNAM|CHFX|F[X\d]\d\d")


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
    if max(cells[::4], default=32) >= 32:
        raise Unlike("its first pattern is no pattern")
    return music(
        data,
        context,
        "mod",
        ".mod",
        MOD.size + patterns * channels * 256 + sum(sizes),
        header.title,
    )


def s3m(data: View, context: Context) -> Audio:
    header = S3M.read(data)
    count = header.instruments + header.patterns
    require(header.type[1] == 16 and header.signs in (1, 2) and count <= 1024, "its header is odd")
    places = [16 * each for each in numbers_at(data, 96 + header.orders, f"<{count}H")]
    end = 96 + header.orders + 2 * count
    for number, at in enumerate(places):
        end = max(end, at + (80 if number < header.instruments else 2) if at else 0)
        if not at or end > data.size:
            continue
        if number >= header.instruments:
            end = max(end, at + number_at(data, at, "<H"))
            continue
        kind, high, low, frames, flags = numbers_at(data, at, "<B12xBHI11xB")
        if kind == 1 and frames:
            end = max(end, 16 * (high << 16 | low) + (frames << (flags & 6).bit_count()))
    return music(data, context, "s3m", ".s3m", end, header.title)


def xm(data: View, context: Context) -> Audio:
    header = XM.read(data)
    require(header.patterns <= 256 and header.instruments <= 256, "its header is impossible")
    end = 60 + header.size
    for _ in range(header.patterns):
        end += sum(numbers_at(data, end, "<I3xH")) if end + 9 <= data.size else 9
    for _ in range(header.instruments):
        if not (after := _after_instrument(data, end)):
            break  # some files stop before their last instruments
        end = after
    return music(
        data, context, "xm", ".xm", _after_extras(data, end, header.instruments), header.title
    )


def _after_instrument(data: View, at: int) -> int:
    with suppress(Rejected):
        size = number_at(data, at)
        count = number_at(data, at + 27, "<H") if size >= 29 else 0
        require(4 <= size <= 4096 and count <= 128, "it is no instrument")
        samples = [numbers_at(data, at + size + 40 * n, "<I13xB") for n in range(count)]
        stored = sum(
            16 + -(-length // 2) if coding == 0xAD else length for length, coding in samples
        )
        return end if (end := at + size + 40 * count + stored) <= data.size else 0
    return 0


def it(data: View, context: Context) -> Audio:
    header = IT.read(data)
    counts = (header.instruments, header.samples, header.patterns)
    require(header.orders <= 4096 and max(counts) <= 4096, "its header is impossible")
    places = numbers_at(data, 192 + header.orders, f"<{sum(counts)}I")
    end = 192 + header.orders + 4 * len(places)
    end = max(end, header.message_at + header.message_size if header.special[0] & 1 else 0)
    for number, at in enumerate(places):
        if at + 4 > data.size:
            end = max(end, at + 4)
        elif at and number < counts[0] + counts[1]:
            is_sample = number >= counts[0]
            require(
                data.read(at, 4) == (b"IMPS" if is_sample else b"IMPI") or context.bounded,
                "a part has no magic",
            )
            end = max(end, _after_sample(data, at) if is_sample else at + 554)
        elif at:
            end = max(end, at + 8 + number_at(data, at, "<H"))
    require(any(places), "it has no parts")
    return music(data, context, "it", ".it", _after_extras(data, end, counts[0]), header.title[:26])


def _after_sample(data: View, at: int) -> int:
    flags, frames, position = (
        numbers_at(data, at, "<18xB29xI20xI") if at + 80 <= data.size else (0, 0, 0)
    )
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
            require((after := end + 8 + number_at(data, end + 4)) <= data.size, "it does not fit")
            end = after
        for mark, copies in ((b"XTPM", instruments), (b"STPM", 1)):
            if data.read(end, 4) != mark:
                continue
            end += 4
            while (tag := data.read(end, 4)) != b"STPM" and re.fullmatch(rb"[ -~]{4}", tag):
                require(
                    (after := end + 6 + copies * number_at(data, end + 4, "<H")) <= data.size, ""
                )
                end = after
    return end
