"""MP3: frames that agree with each other, with any tags, padding or junk among them.

Many games use it for music and speech. The tests compare it with FFmpeg.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from construct import Bytes, Int16ub, Int24ub, Int32ub

from carver.model import Extent
from carver.parsing import file_tags, mpeg, text_tags
from carver.parsing.audio import Audio
from carver.parsing.checks import MOST_ENTRIES, require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Index, Indexed, Members, content
from carver.sources.scattered import chain, join
from carver.sources.view import Memory, View
from carver.text import counted

FRAME = Layout("MP3 frame", "header" / Bytes(4) * "sync, version, layer, bit rate, rate and mode")
XING = Layout(
    "Xing header",
    "magic" / Bytes(4) * "Xing or Info",
    "flags" / Int32ub * "1 frame count, 2 size, 4 seek table, 8 quality",
    "count" / Int32ub * "frames after this one",
)
LAME = Layout(
    "LAME header",
    "encoder" / Bytes(21) * "its name and settings",
    "trim" / Int24ub * "samples to drop at the start and at the end, 12 bits each",
)
VBRI = Layout(
    "VBRI header",
    "magic" / Bytes(6) * "VBRI and a version",
    "delay" / Int16ub * "ignored, as encoders disagree on its unit",
    "quality" / Int16ub * "ignored",
    "size" / Int32ub * "bytes",
    "count" / Int32ub * "frames",
)

_GAP = 4096  # of junk, in a blob; a file of its own is searched to its end
_ID3V1_SIZE = 128
_STRAY = 32  # this near, one frame of the same format is proof enough
_FEWEST_TAGGED, _FEWEST_FRESH, _FEWEST_BARE = 2, 4, 10
_MAGICS = (
    rb"RIF[FX]|OggS|FORM|fLaC|VAG[pi]|WSS0|CRYO_APC|IMA_ADPCM|wvpk|PK\x03\x04|ID3[\x02-\x04]\0"
)
_OTHER = re.compile(_MAGICS + rb"|\xff[\xf0\xf1\xf8\xf9]")
_NEXT = re.compile(rb"\xff(?=[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xef])|" + _MAGICS)
_BARE = "Bare MP3 frames with no tag or directory around them: the start and end are guesses."
_NO_COUNT = "No header counts this MP3's frames, so it is taken to end where they do."
_REPEATED = "the frames are one pattern repeated"
_CUT_FRAME = "The last frame is not whole."


class _Summary(NamedTuple):
    size: int = 0  # of its frame
    declared: int = 0
    delay: int = 0
    padding: int = 0


class _Stream(NamedTuple):
    start: int  # of its first frame
    first: mpeg.Frame
    summary: _Summary
    runs: list[mpeg.Run]
    ranges: list[tuple[int, int]]
    following: int | None  # where the next stream starts

    @property
    def frame_count(self) -> int:
        return sum(run.count for run in self.runs)


@reader(goes_on=mpeg.may_be_chain)
def parse(data: View, context: Context) -> Audio | Index | Members:
    has_no_tag = data.read(0, 1) == b"\xff"
    if has_no_tag and not context.is_own_file:  # nearly every false sync word ends here
        require(_is_chain(data, 0, 3), "fewer than three frames agree")
        _require_few_sync_words(data)
    tags_end = 0 if has_no_tag else file_tags.after_leaders(data)
    if tags_end and _OTHER.match(data.read(tags_end, 16)):
        # Only for MP3 is a tag in front part of the file.
        require(not context.in_blob, "the tag belongs to another format")
        return content(data.part(tags_end), data.size)._replace(game=context.is_own_file)
    is_bare = not tags_end and not context.is_own_file
    start: int | None = tags_end
    if not is_bare and not _is_chain(data, tags_end, 2):
        start = _resynchronise(data, tags_end, tags_end, None, context.is_own_file)
    FRAME.read(data, start or 0)
    require(start is not None and mpeg.frame(data.read(start, 4)), "no MPEG audio frame follows")
    streams: list[_Stream] = []
    while start is not None and len(streams) < MOST_ENTRIES:
        stream = _follow(data, start, context, as_clips=is_bare)
        if stream.frame_count:
            streams.append(stream)
        start = stream.following
    total = sum(stream.frame_count + bool(stream.summary.size) for stream in streams)
    require(total >= _FEWEST_TAGGED, "fewer than two frames agree")
    if is_bare:
        _require_proof(data, streams, total)
    audios = [_audio(data, stream, context, streams, tags_end) for stream in streams]
    sure = streams[-1].runs[-1].last + 1  # a file that is cut inside a frame hides no other
    span = audios[-1].stream.start + audios[-1].stream.size - data.start
    if span == data.size and data.size - streams[-1].runs[-1].end < 256 and context.is_own_file:
        sure = span
    if len(audios) == 1:
        return audios[0]._replace(sure=sure)
    source = context.source
    sounds = [Indexed(audio, source, (source.name,)) for audio in audios]
    if context.is_own_file:
        sounds[0] = Indexed(audios[0]._replace(name=source.stem, keys=source.keys), source, ())
    return Index(sounds, span, sure=sure)


def _require_proof(data: View, streams: list[_Stream], total: int) -> None:
    first = streams[0].first
    is_whole = file_tags.after_trailers(data, streams[-1].runs[-1].end) == data.size
    is_fresh = first.encoding.codec == "mp3" and not mpeg.borrowed(data.read(0, 40), 0, first)
    fewest = _FEWEST_FRESH if is_whole or is_fresh else _FEWEST_BARE
    require(total >= fewest, f"fewer than {fewest} frames agree")
    # Machine code and tables have many a sync word, which only gaps would join into a stream.
    starts = (start for stream in streams for start, _ in stream.ranges)
    needed = min(total - bool(streams[0].summary.size), _FEWEST_BARE)
    require(any(_is_chain(data, at, needed) for at in starts), "too few frames follow each other")
    # Coded sound has many values.
    sample = data.read(0, min(64 * first.size, streams[-1].runs[-1].end))
    require(len(set(sample)) > 128, _REPEATED)


def _require_few_sync_words(data: View) -> None:
    """A table that repeats a few bytes can pass for frames, and following those takes long."""
    first = mpeg.frame(data.read(0, 4))
    assert first
    body = data.read(0, _FEWEST_FRESH * first.size)
    require(body.count(body[:2]) < 4 * _FEWEST_FRESH, _REPEATED)


def _follow(data: View, start: int, context: Context, as_clips: bool) -> _Stream:
    first = mpeg.frame(data.read(start, 4))
    assert first
    summary = _summary(data.part(start, first.size), first)
    runs: list[mpeg.Run] = []
    ranges: list[tuple[int, int]] = []
    position, count = start + summary.size, 0
    last = end = position
    while len(runs) < MOST_ENTRIES:
        at = (
            _resynchronise(data, last, end, first, context.is_own_file)
            if runs or summary.size
            else end
        )
        if at is None or (at > start and _is_new(data, at, end, first, count, summary, context)):
            return _Stream(start, first, summary, runs, ranges, at)
        if at < end and runs:  # the last frame lost some of its bytes
            runs[-1] = runs[-1]._replace(count=runs[-1].count - 1)
            ranges[-1] = (ranges[-1][0], last - ranges[-1][0])
            count -= 1
        most = summary.declared - count if count < summary.declared else 1 << 62
        run = mpeg.run(data, at, most, as_clips and not summary.size)
        if not run.count:
            break
        runs.append(run)
        ranges.append((at, run.end - at))
        last, end, count = run.last, run.end, count + run.count
    return _Stream(start, first, summary, runs, ranges, None)


def _is_new(
    data: View,
    at: int,
    end: int,
    first: mpeg.Frame,
    count: int,
    summary: _Summary,
    context: Context,
) -> bool:
    """Whether the frame at `at` begins another sound, after one that has reached `end`."""
    raw = data.read(at, 48)
    header = mpeg.frame(raw[:4])
    assert header
    if header.encoding != first.encoding or mpeg.is_summary(raw, 0, header):
        return True
    if not count or count < summary.declared or header.encoding.codec != "mp3":
        return False
    if mpeg.borrowed(raw, 0, header):
        return False
    # Some encoders never borrow, and then this frame is like any other.
    later = data.read(at + header.size, 48)
    following = mpeg.frame(later[:4])
    never_borrows = following and not mpeg.borrowed(later, 0, following)
    return not (never_borrows and context.is_own_file and not summary.declared)


def _resynchronise(
    data: View, last: int, end: int, like: mpeg.Frame | None, to_the_end: bool
) -> int | None:
    """The next frame, after one from `last` to `end`. None at a tag or another file's magic."""
    if like and (header := mpeg.frame(data.read(end, 4))) and header.encoding == like.encoding:
        return end if end + header.size <= data.size else None
    for match in _NEXT.finditer(data.read(last + 4, end - last - 1)) if like else ():
        at = last + 4 + match.start()
        if like and _is_like(data, at, like) and _is_chain(data, at, 3):
            return at
    position = file_tags.after_zeros(data, file_tags.after_trailers(data, end))
    stop = data.size if to_the_end else min(position + _GAP, data.size)
    for origin in range(position, stop, 1 << 16):
        size = min(stop - origin, 1 << 16)
        for match in _NEXT.finditer(data.read(origin, size + 8)):
            if match[0] != b"\xff":
                return None
            at = origin + match.start()
            needed = 3
            if like and _is_like(data, at, like):
                needed = 1 if at - position <= _STRAY else 2
            if match.start() < size and _is_chain(data, at, needed):
                return at
    return None


def _is_like(data: View, at: int, like: mpeg.Frame) -> bool:
    header = mpeg.frame(data.read(at, 4))
    return bool(header and header.encoding == like.encoding)


def _is_chain(data: View, at: int, needed: int) -> bool:
    """Whether so many whole frames agree. Stray bytes may lie between them."""
    first = header = mpeg.frame(data.read(at, 4))
    for number in range(1, needed + 1):
        if not (first and header) or header.encoding != first.encoding:
            return False
        sync, at = data.read(at, 2), at + header.size
        if at >= data.size:
            return at == data.size and number >= min(needed, 2)
        if number < needed:
            at += max(data.read(at, mpeg.STRAY_REACH).find(sync), 0)
            header = mpeg.frame(data.read(at, 4))
    return True


def _summary(frame: View, first: mpeg.Frame) -> _Summary:
    if first.encoding.codec != "mp3" or not mpeg.is_summary(frame.read(0, 48), 0, first):
        return _Summary()
    if frame.read(mpeg.VBRI_AT, 4) == b"VBRI":
        return _Summary(first.size, VBRI.read(frame, mpeg.VBRI_AT).count)
    at = 4 + first.side_info
    xing = XING.read(frame, at)
    summary = _Summary(first.size, xing.count if xing.flags & 1 else 0)
    at += 8 + sum(size for bit, size in enumerate((4, 4, 100, 4)) if xing.flags >> bit & 1)
    if at + LAME.size <= first.size and (lame := LAME.read(frame, at)).encoder[0]:
        return summary._replace(delay=lame.trim >> 12, padding=lame.trim & 0xFFF)
    return summary


def _audio(
    data: View, stream: _Stream, context: Context, streams: list[_Stream], tags_end: int
) -> Audio:
    count, summary, frames_end = stream.frame_count, stream.summary, stream.runs[-1].end
    start = 0 if stream is streams[0] else stream.start
    end = min(file_tags.after_trailers(data, frames_end), stream.following or data.size)
    warnings = []
    stray = frames_end - stream.start - summary.size - sum(size for _, size in stream.ranges)
    if stray := stray + (stream.start - tags_end if stream is streams[0] else 0):
        warnings.append(f"{counted(stray, 'stray byte')} among the frames are skipped.")
    is_last = stream is streams[-1]
    cut = is_last and (header := mpeg.frame(data.read(end, 4))) and end + header.size > data.size
    is_own_file = context.is_own_file and len(streams) == 1
    if is_own_file and (cut or not _NEXT.search(data.read(end, 1 << 16).replace(b"\xff", b""))):
        end = data.size if data.size - end <= 1 << 16 else end
    extent: Extent = "exact"
    # Encoders differ on whether the summary counts itself.
    if count + 1 < summary.declared or (is_last and context.open_extent == "truncated"):
        extent = "truncated"
    elif cut and context.is_own_file:
        extent, warnings = "estimated", [*warnings, _CUT_FRAME]
    elif not (summary.declared or is_own_file or end - start == context.source.data.size):
        is_tagged = tags_end and len(streams) == 1
        extent = "exact" if is_tagged and end > frames_end else "estimated"
        if extent != "exact":
            warnings.append(_NO_COUNT if is_tagged else _BARE)
    payload, frames = _decodable(data, stream)
    pairs = list(text_tags.id3_frames(data.part(0, tags_end))) if tags_end and not start else []
    if end - frames_end >= _ID3V1_SIZE:
        last_bytes = data.read(end - _ID3V1_SIZE, _ID3V1_SIZE)
        pairs += text_tags.id3v1_fields(last_bytes, context.options.code_page)
    return Audio(
        data.part(start, end - start),
        payload,
        stream.first.encoding,
        frames,
        "." + stream.first.encoding.codec,
        extent,
        tags=text_tags.tags_of(pairs, stream.first.encoding.sample_rate, frames),
        warnings=(*warnings,),
        playable=True,
    )


def _decodable(data: View, stream: _Stream) -> tuple[View, int]:
    """What the decoder is given, and the frames that it yields."""
    count, summary = stream.frame_count, stream.summary
    total = count * stream.first.samples
    if stream.first.encoding.codec != "mp3":
        return join(data, stream.ranges), total
    delay, padding = summary.delay, summary.padding if count == summary.declared else 0
    # Some encoders overstate these for a very short sound.
    if delay + max(padding, mpeg.DECODER_DELAY) >= total:
        padding = 0
        delay = delay if delay + mpeg.DECODER_DELAY < total else 0
    prefix = _info_frame(data.read(stream.start, 4), count, delay, padding)
    payload = chain(prefix, join(data, stream.ranges))
    return payload, total - delay - max(padding, mpeg.DECODER_DELAY)


@lru_cache(maxsize=1024)
def _info_frame(header: bytes, count: int, delay: int, padding: int) -> View:
    """Short lines of speech often have the same length, and then their rows share one."""
    return Memory(mpeg.info_frame(header, count, delay, padding)).view()
