"""Opens a file with one of FFmpeg's demuxers, in a way that lets it reach nothing else."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, BinaryIO

import av

from carver.errors import DecodeError
from carver.workers.guard import entering_native_code


@cache
def _options() -> dict[str, str]:
    decoders = []
    for name in av.codecs_available:
        try:
            codec = av.Codec(name, "r")
        except ValueError:  # it only encodes
            continue
        if codec.type == "audio":
            decoders.append(name)
    return {
        # FFmpeg tries each stream's decoder as it opens a file. This keeps it from the pictures.
        "codec_whitelist": ",".join(decoders),
        "fpsprobesize": "0",
        "protocol_whitelist": "none",
    }


def _refuse(url: str, flags: int, options: Any) -> None:
    raise PermissionError(url)


@contextmanager
def opened(file: BinaryIO, demuxer: str) -> Iterator[Any]:
    """The demuxer is always named: left to guess, FFmpeg might open what a playlist lists."""
    entering_native_code()
    with av.open(
        file,
        "r",
        format=demuxer,
        container_options=dict(_options()),
        metadata_errors="ignore",
        io_open=_refuse,
    ) as container:
        for stream in container.streams:
            if stream.type != "audio":
                stream.discard = av.stream.Discard.all
        yield container


def track_of(container: Any, number: int, codec: str) -> Any:
    if number >= len(container.streams.audio):
        raise DecodeError(f"FFmpeg finds no {codec} sound in it")
    return container.streams.audio[number]


def packets(container: Any, *streams: Any) -> Iterator[Any]:
    """Those with data. A demuxer's error comes after all that it could read."""
    try:
        for packet in container.demux(*streams):
            if packet.size:
                yield packet
    except IndexError:  # PyAV trips over a stream that appeared midway, once all is read
        return


def trimming(packet: Any) -> tuple[int, int]:
    """The frames that the container wants dropped from this packet on, and from its end."""
    if not packet.has_sidedata("skip_samples"):
        return 0, 0
    start, end = struct.unpack_from("<II", bytes(packet.get_sidedata("skip_samples")))
    return start, end


def failure(codec: str, error: av.FFmpegError) -> DecodeError:
    return DecodeError(f"the {codec} data does not decode ({error.strerror})")
