"""SCD, Square Enix's sound file: a table of entries, each in a codec of its own.

Final Fantasy XIII and XIV and Kingdom Hearts use it. vgmstream (github.com/vgmstream/vgmstream)
reads it in src/meta/sqex_scd.c.
"""

from typing import Any

from construct import Bytes, Int8ul, Int16ul, Int32sl, Int32ul

from carver.codecs.catalog import stream_frames
from carver.model import Encoding
from carver.parsing import blockwise, dsp_records, mpeg, wave_headers, waveformat
from carver.parsing.audio import Audio, headerless, lacking_codec, loop_tags
from carver.parsing.checks import Rejected, require, require_decodable
from carver.parsing.context import Context
from carver.parsing.cursor import array_at, number_at
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Index, Members, bank
from carver.problems import Code, Remark
from carver.sources.view import View

HEADER = Layout(
    "SCD header",
    "magic" / Bytes(8) * "SEDBSSCF",
    "version" / Int32ul * "2 to 4",
    "is_big_endian" / Int8ul * "1 or 0",
    "spare" / Int8ul * "ignored",
    "tables_at" / Int16ul * "offset of the tables' counts and offsets",
    "size" / Int32ul * "bytes of the file, if it is little-endian",
)
ENTRY = Layout(
    "SCD entry",
    "size" / Int32ul * "bytes of audio",
    "channels" / Int32ul * "channel count",
    "rate" / Int32ul * "samples a second",
    "codec" / Int32sl * "-1 empty, 1 PCM, 3 PSX, 6 Vorbis, 7 MP3, 12 MS ADPCM and others",
    "loop_start" / Int32ul * "in bytes for most codecs",
    "loop_end" / Int32ul * "0 for no loop",
    "extra_size" / Int32ul * "bytes between this and the audio",
    "flags" / Int32ul * "ignored",
)
VORBIS = Layout(
    "SCD Vorbis",
    "kind" / Int8ul * "0 plain, 2 with a key for the headers, 3 all encrypted",
    "spare" / Int8ul * "ignored",
    "key" / Int8ul * "0 if nothing is encrypted",
    "unknown" / Bytes(13) * "ignored",
    "seek_size" / Int32ul * "bytes of the seek table",
    "headers_size" / Int32ul * "bytes of the Ogg's header pages",
    "padding" / Bytes(8) * "ignored",
)
_EMPTY, _VORBIS, _MP3, _XMA2, _ATRAC3 = -1, 6, 7, 11, 14
_PLAIN = {0: "pcm_s16be", 1: "pcm_s16le", 3: "adpcm_psx"}
_MS_ADPCM, _DSP = (12, 23), (10, 21)
_DSP_INTERLEAVE = 2048


@reader()
def parse(data: View, context: Context) -> Index | Members:
    is_big = data.read(12, 1) == b"\1"
    header = HEADER.ordered(is_big).read(data)
    count = number_at(data, header.tables_at + 4, Int16ul, "entries", is_big)
    table_at = number_at(data, header.tables_at + 12, Int32ul, "offset of their table", is_big)
    stem = f"0x{context.offset:08x}" if context.in_blob else context.source.stem
    audios, files, remarks = list[Audio](), list[Entry](), list[Remark]()
    end = 0 if is_big else header.size
    for number, at in enumerate(array_at(data, table_at, Int32ul, count, "offsets", is_big)):
        name = f"{stem}_{number:02}"
        try:
            entry = ENTRY.ordered(is_big).read(data, at)
            if entry.codec == _EMPTY or not entry.size:
                continue
            end = max(end, at + ENTRY.size + entry.extra_size + entry.size)
            found = _entry(data, at + ENTRY.size, entry, is_big)
        except Rejected as reason:
            require(not context.in_blob, str(reason))
            remarks.append(Code.SOUND_LEFT_OUT(f"sound {number}", str(reason)))
            continue
        if isinstance(found, Audio):
            audios.append(found._replace(name=name))
        elif isinstance(found, Entry):
            files.append(found._replace(path=name + found.path))
        else:
            remarks.append(found)
    is_lone = len(audios) + len(files) == 1 and not context.in_blob
    if is_lone:
        audios = [each._replace(name=None) for each in audios]
        files = [each._replace(path="") for each in files]
    index = bank(data, context, audios, end, remarks[:100])
    if not files:
        return index
    space = data.part(0, index.span)
    return Members(
        files,
        space,
        index.span,
        index.remarks,
        flat=is_lone,
        search_gaps=False,
        sounds=index.sounds,
    )


def _entry(data: View, extra_at: int, entry: Any, is_big: bool) -> Audio | Entry | Remark:
    """A whole file comes as an Entry, whose path is only its extension."""
    start = extra_at + entry.extra_size
    if data.read(extra_at, 4) == b"MARK":
        extra_at += number_at(data, extra_at + 4, Int32ul, "size of the markers", is_big)
    body = data.part(start, entry.size)
    if entry.codec == _VORBIS:
        return _vorbis(data, extra_at, start, entry.size, is_big)
    if entry.codec == _MP3:
        tags = mpeg.loop_of_bytes(body, entry.loop_start, entry.loop_end)
        return Entry(".mp3", start, entry.size, tags=tags)
    if entry.codec == _ATRAC3:
        return Entry(".at3", start, entry.size)
    require(body.size, "it lies past the end of the file")
    audio = _audio(body, data.part(extra_at, start - extra_at), entry, is_big)
    return audio._replace(extent="truncated") if body.size < entry.size else audio


def _vorbis(data: View, extra_at: int, start: int, size: int, is_big: bool) -> Entry | Remark:
    if data.read(start, 6) == b"OggS\0\2":
        return Entry(".ogg", start, size)
    own = VORBIS.ordered(is_big).read(data, extra_at)
    if own.kind == 3 or own.key:
        return Code.ENCRYPTED("an encrypted sound of an SCD", "; try vgmstream")
    ogg_at = extra_at + VORBIS.size + own.seek_size
    require(ogg_at <= start, "its seek table is too long")
    return Entry(".ogg", ogg_at, start + size - ogg_at)


def _audio(body: View, extra: View, entry: Any, is_big: bool) -> Audio:
    encoding = Encoding(_PLAIN.get(entry.codec, ""), entry.channels, entry.rate)
    require(1 <= entry.channels <= 32, f"it declares {entry.channels:,} channels")
    if entry.codec in _DSP:
        headers_at = range(0, entry.channels * _DSP_INTERLEAVE, _DSP_INTERLEAVE)
        header, encoding, _ = dsp_records.read_headers(body, headers_at, is_big)
        size = entry.size // entry.channels
        if entry.channels > 1:
            size += -size % _DSP_INTERLEAVE
        turns = blockwise.Turns(_DSP_INTERLEAVE, size, dsp_records.HEADER_SIZE)
        audio = blockwise.in_turns(body, 0, turns, encoding, header.frames)
        loop = (entry.loop_start, entry.loop_end + 1) if entry.loop_end else None  # in frames
        return blockwise.as_file(audio, ".dsp", 0, loop)
    if entry.codec == _XMA2:
        own = waveformat.XMA2_EXTRA.ordered(is_big).read(extra, waveformat.FORMAT.size)
        audio = wave_headers.xma2(body, encoding, own.play_length or own.encoded_frames)
        return audio._replace(tags=loop_tags(entry.loop_start, entry.loop_end, audio.frames))
    if entry.codec in _MS_ADPCM:
        fields = waveformat.FORMAT.ordered(is_big).read(extra)
        encoding = encoding._replace(codec="adpcm_ms", block_size=fields.block_align)
    if not encoding.codec:
        codec = "atrac9" if entry.codec == 22 else f"scd_{entry.codec}"
        return lacking_codec(Audio(body, None, encoding._replace(codec=codec), None, ""))
    require_decodable(encoding)
    audio = headerless(body, encoding)
    require(audio.frames, "it holds less than one frame")
    start, end = (stream_frames(encoding, each) for each in (entry.loop_start, entry.loop_end))
    return audio._replace(tags=loop_tags(start, end, audio.frames))
