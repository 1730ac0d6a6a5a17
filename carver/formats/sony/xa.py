"""CD-XA audio: sectors of several streams that take turns, also with a movie's pictures.

PlayStation games use it for music, speech and movies. vgmstream (github.com/vgmstream/vgmstream)
reads it in meta/xa.c.
"""

from collections import Counter

from construct import Int8ul

from carver.codecs.catalog import XA_GROUP, stream_frames
from carver.model import Encoding
from carver.parsing.audio import Audio
from carver.parsing.cd_sectors import DATA_SIZE, MODE_2_SIZE, RAW_SIZE, SYNC, is_xa_audio
from carver.parsing.checks import Unlike, limit_entries, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Opaque, bank, silent
from carver.problems import Code
from carver.sources.scattered import Sectors, join
from carver.sources.view import View

SUBHEADER = Layout(
    "XA subheader",
    "file" / Int8ul * "with the channel, says which stream it is",
    "channel" / Int8ul * "0 to 31",
    "submode" / Int8ul * "4 audio, 32 Form 2, 128 ends the stream",
    "coding" / Int8ul * "1 stereo, 4 half the rate, 16 eight bits",
)
_AUDIO_SIZE = 18 * XA_GROUP
_END = 0x80
_VIDEO_MAGIC = b"\x60\1\1\x80"
_NO_END = "No sector marks its end, so it is taken to end with its last one."


@reader()
def parse(data: View, context: Context) -> Index | Opaque:
    start = 44 if data.read(8, 4) == b"CDXA" else 0
    sectors, in_blob = data.part(start), context.in_blob
    size = RAW_SIZE if start or sectors.read(0, len(SYNC)) == SYNC else MODE_2_SIZE
    # Without a sync pattern, only a file's name can excuse a part of a sector at its end.
    is_ragged = (
        size == MODE_2_SIZE and data.size % size and context.source.extension not in (".xa", ".str")
    )
    if is_ragged or not _begins_with_audio(sectors, size):
        is_cooked = not data.size % DATA_SIZE and context.source.extension in (".xa", ".str")
        if is_cooked and (data.read(0, 4) == _VIDEO_MAGIC or _are_groups(data.read(0, DATA_SIZE))):
            return Opaque("incomplete", 0, Code.COOKED_XA())
        if context.is_own_file and not in_blob and _VIDEO_MAGIC in sectors.read(0, 28):
            return silent(data.size)  # a silent movie
        raise Unlike("none of its first sectors is audio")
    streams, count = _streams(sectors, size, in_blob)
    stem = f"0x{context.offset:08x}" if in_blob else context.source.stem
    audios, uses = [], Counter[bytes]()
    rest = sectors.read(count * size, size)
    is_cut = (
        not in_blob
        and bool(rest.strip(b"\0"))
        and (size == MODE_2_SIZE or SYNC.startswith(rest[:12]))
    )
    for subheader, numbers, has_end in streams:
        uses[subheader[:2]] += 1
        name = f"{stem}_{subheader[0]}_{subheader[1]:02}_{uses[subheader[:2]]}"
        audio = _audio(sectors, size, subheader[3], numbers)._replace(
            name=name if len(streams) > 1 else None
        )
        if not has_end and (is_cut or context.source.cut_short):
            audio = audio._replace(extent="truncated")
        elif not has_end and (in_blob or count * size < sectors.size):
            audio = audio._replace(extent="estimated", warnings=(_NO_END,))
        audios.append(audio)
    is_told = any(audio.extent == "truncated" for audio in audios)
    remarks = [Code.ENDS_EARLY("its last sector")] if is_cut and not is_told else []
    return bank(data, context, audios, start + count * size, remarks)


def _begins_with_audio(sectors: View, size: int) -> bool:
    raw, skip = sectors.read(0, 64 * size), size - MODE_2_SIZE
    if skip + 24 < len(raw) < size and is_xa_audio(raw[skip : skip + 4]):
        require(not _are_groups(raw[skip + 8 : skip + 24]), "it ends inside its first sector")
    if raw[16 * size + skip + 9 :].startswith(b"CD001"):
        return False  # a whole disc
    for at in range(skip, len(raw) - MODE_2_SIZE + 1, size):
        if is_xa_audio(raw[at : at + 4]):
            SUBHEADER.read(sectors, at)
            # Some tools mark a last sector in only one copy, and in its first group.
            is_last = raw[at + 2] & _END
            groups = raw[at + 8 + XA_GROUP * bool(is_last) : at + 8 + _AUDIO_SIZE]
            # Incredible Crisis has another channel in the copy, so a sync pattern is proof enough.
            is_copied = raw[at : at + 2] == raw[at + 4 : at + 6]
            return (is_copied or size == RAW_SIZE) and _are_groups(groups)
    return False


def _are_groups(raw: bytes) -> bool:
    heads = [raw[at : at + 16] for at in range(0, len(raw), XA_GROUP)]
    are_copied = all(head[:4] == head[4:8] and head[8:12] == head[12:] for head in heads)
    # A shift is at most 12, but Planet Laika has 13.
    return are_copied and all(byte < 0x40 and byte & 15 <= 13 for head in heads for byte in head)


def _streams(
    sectors: View, size: int, in_blob: bool
) -> tuple[list[tuple[bytes, list[int], bool]], int]:
    """Each stream's first subheader, its sectors and whether it ends; and the sectors read."""
    streams: list[tuple[bytes, list[int], bool]] = []
    current: dict[int, int] = {}  # the stream that each channel is playing
    number, skip = 0, size - MODE_2_SIZE
    for raw in sectors.pieces(128 * size):
        for at in range(0, len(raw) - size + 1, size):
            if in_blob and not raw.startswith(SYNC, at):
                return streams, number
            if is_xa_audio(subheader := raw[at + skip : at + skip + 4]):
                index = current.get(subheader[1])
                if index is None or not _continues(streams[index], subheader):
                    index = current[subheader[1]] = len(streams)
                    streams.append((subheader, [], False))
                    limit_entries(len(streams))
                streams[index][1].append(number)
                if subheader[2] & _END:
                    streams[index] = (streams[index][0], streams[index][1], True)
            number += 1
    return streams, number


def _continues(stream: tuple[bytes, list[int], bool], subheader: bytes) -> bool:
    """A channel's sound ends at its end mark, and where the file number or the coding changes."""
    first, _, has_end = stream
    return not has_end and (first[0], first[3]) == (subheader[0], subheader[3])


def _audio(sectors: View, size: int, coding: int, numbers: list[int]) -> Audio:
    codec = "adpcm_xa8" if coding & 16 else "adpcm_xa"
    encoding = Encoding(codec, 1 + coding % 2, 18900 if coding & 4 else 37800)
    is_run = numbers[-1] - numbers[0] + 1 == len(numbers)
    ranges = (
        [(numbers[0] * size, len(numbers) * size)]
        if is_run
        else [(n * size, size) for n in numbers]
    )
    stream = join(sectors, ranges)
    payload = Sectors(stream, size, size - MODE_2_SIZE + 8, _AUDIO_SIZE).view()
    return Audio(stream, payload, encoding, stream_frames(encoding, payload.size), ".xa")
