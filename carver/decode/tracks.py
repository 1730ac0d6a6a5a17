"""Describes the audio tracks that one of FFmpeg's demuxers finds, from the headers alone."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, BinaryIO, ClassVar, NamedTuple, cast

from carver.model import Encoding
from carver.parsing.audio import Audio, Rewrap, lacking_codec
from carver.parsing.checks import RATES, Unlike
from carver.sources.view import View
from carver.sources.view_file import ViewFile
from carver.workers.guard import entering_native_code
from carver.workers.isolation import isolated
from carver.workers.time_limit import time_limit

_COPIED = {"vorbis": ".ogg", "opus": ".opus", "aac": ".m4a", "mp3": ".mp3"}
_FIRST_PACKETS = 256  # each track's first packet is looked for among this many
_LONGEST_VORBIS_DELAY = 4096
_MOST_TRACKS = 1024
_NO_LANGUAGE = (None, "", "und", "unk")


@dataclass(frozen=True)
class TrackCopy(Rewrap):
    is_decoded: ClassVar[bool] = False
    is_native: ClassVar[bool] = True

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        return isolated(_copy, audio.payload, audio.encoding)


def _copy(movie: View, encoding: Encoding) -> Iterator[bytes]:
    from carver.decode.track_copy import copied

    return filter(None, copied(movie, encoding))


class Tracks(NamedTuple):
    audios: list[Audio]
    indexed_end: int  # of the last packet that the file's own index lists, or 0


def read_tracks(data: View, demuxer: str, extension: str) -> Tracks:
    entering_native_code()
    import av

    from carver.decode import demuxing

    try:
        with (
            time_limit(),
            ViewFile(data) as file,
            demuxing.opened(cast(BinaryIO, file), demuxer) as container,
        ):
            streams = container.streams.audio[:_MOST_TRACKS]
            end = max(map(_indexed_end, streams), default=0)
            delays = _delays(container, streams)
            audios = []
            for number, stream in enumerate(streams):
                audio = Audio(data, data, _encoding(stream, number, demuxer), None, extension)
                audios.append(_described(audio, stream, container, delays.get(stream.index, 0)))
    except (av.FFmpegError, PermissionError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Unlike(f"FFmpeg does not open it ({reason})") from error
    return Tracks(audios, end)


def _indexed_end(stream: Any) -> int:
    entries = stream.index_entries
    last = entries[len(entries) - 1] if len(entries) else None
    return int(last.pos + last.size) if last else 0


def _codec(stream: Any) -> str:
    return str(stream.codec_context.codec.canonical_name) if stream.codec_context else ""


def _delays(container: Any, streams: list[Any]) -> dict[int, int]:
    """The frames that the container trims from the start of each track that might be copied."""
    import av

    from carver.decode import demuxing

    wanted = [stream for stream in streams if _codec(stream) in _COPIED]
    delays: dict[int, int] = {}
    if wanted:
        with suppress(av.FFmpegError):
            for packet in islice(demuxing.packets(container, *wanted), _FIRST_PACKETS):
                delays.setdefault(packet.stream_index, demuxing.trimming(packet)[0])
                if len(delays) == len(wanted):
                    break
    return delays


def _encoding(stream: Any, number: int, demuxer: str) -> Encoding:
    decoder = stream.codec_context
    encoding = Encoding(
        _codec(stream), 0, 0, track=number, irregular=True, container=demuxer, is_uncounted=True
    )
    if not decoder:
        return encoding
    is_deep = decoder.format and decoder.format.name.startswith(("s32", "s64"))
    return encoding._replace(
        channels=decoder.channels, sample_rate=decoder.sample_rate, bits=24 if is_deep else 0
    )


def _described(audio: Audio, stream: Any, container: Any, delay: int) -> Audio:
    encoding = audio.encoding
    audio = audio._replace(extent="estimated")
    if stream.language not in _NO_LANGUAGE:
        audio = audio._replace(tags={"language": stream.language})
    if not encoding.codec:
        return lacking_codec(audio)
    if not 1 <= encoding.channels <= 64 or encoding.sample_rate not in RATES:
        return audio._replace(payload=None)  # the track is declared, but no packet of it was seen
    if stream.duration and stream.time_base:
        seconds = stream.duration * stream.time_base
    else:
        seconds = (container.duration or 0) / 1e6
    if 0 < seconds < 1e7:
        audio = audio._replace(frames=round(seconds * encoding.sample_rate) or None)
    if _can_be_copied(encoding.codec, bytes(stream.codec_context.extradata or b""), delay):
        audio = audio._replace(rewrap=TrackCopy(_COPIED[encoding.codec]))
    return audio


def _can_be_copied(codec: str, extra: bytes, delay: int) -> bool:
    """A trimmed start survives a copy only if it is the codec's own delay."""
    if codec == "opus":
        pre_skip = int.from_bytes(extra[10:12], "little")
        return extra.startswith(b"OpusHead") and delay in (0, pre_skip)
    if codec == "vorbis":
        return extra.startswith(b"\2") and delay <= _LONGEST_VORBIS_DELAY
    return codec in _COPIED and not delay
