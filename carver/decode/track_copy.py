"""Copies the packets of a movie's track into an ordinary audio file. Nothing is decoded."""

import struct
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, BinaryIO, cast

import av

from carver.decode import demuxing
from carver.decode.ogg_packets import lay_out
from carver.errors import DecodeError
from carver.model import Encoding
from carver.parsing import packet_lengths
from carver.parsing.ogg_pages import FIRST, LAST
from carver.sources.files import close_files
from carver.sources.view import CHUNK_SIZE, View
from carver.sources.view_file import ViewFile
from carver.workers.time_limit import each_in_time

_PAGE = 4096
_SEGMENTS = 255
_IN_MEMORY = 32 << 20
_AAC_FRAME = 1024


def copied(movie: View, encoding: Encoding) -> Iterator[bytes]:
    try:
        yield from each_in_time(_copied(movie, encoding))
    except av.FFmpegError as error:
        raise demuxing.failure(encoding.codec, error) from error
    finally:
        close_files()


def _copied(movie: View, encoding: Encoding) -> Iterator[bytes]:
    with ViewFile(movie) as file, demuxing.opened(cast(BinaryIO, file), encoding.container) as box:
        stream = demuxing.track_of(box, encoding.track, encoding.codec)
        faults: list[av.FFmpegError] = []
        packets = _readable(demuxing.packets(box, stream), faults)
        if encoding.codec == "aac":
            yield from _as_m4a(stream, packets, encoding)
        elif encoding.codec == "mp3":
            yield from _joined(packets)
        else:
            yield from _as_ogg(stream, packets, encoding.codec)
        if faults:
            raise faults[0]


def _readable(packets: Iterator[Any], faults: list[av.FFmpegError]) -> Iterator[Any]:
    """A fault waits in `faults`, so that the file can be finished with what came before."""
    try:
        yield from packets
    except av.FFmpegError as error:
        faults.append(error)


def _joined(packets: Iterator[Any]) -> Iterator[bytes]:
    held = bytearray()
    for packet in packets:
        held += packet
        if len(held) >= CHUNK_SIZE:
            yield bytes(held)
            held.clear()
    yield bytes(held)


def _as_m4a(stream: Any, packets: Iterator[Any], encoding: Encoding) -> Iterator[bytes]:
    step, position = stream.codec_context.frame_size or _AAC_FRAME, 0
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as file:
        with av.open(file, "w", "ipod", container_options={"fflags": "+bitexact"}) as output:
            track = output.add_stream_from_template(stream, opaque=True)
            for packet in packets:
                copy: Any = av.Packet(bytes(packet))
                copy.stream, copy.time_base = track, Fraction(1, encoding.sample_rate)
                copy.pts = copy.dts = position
                copy.duration = max(step - demuxing.trimming(packet)[1], 1)
                output.mux(copy)
                position += step
                yield b""  # each packet starts the time limit anew
        file.seek(0)
        while piece := file.read(CHUNK_SIZE):
            yield piece


def _as_ogg(stream: Any, packets: Iterator[Any], codec: str) -> Iterator[bytes]:
    """Positions are counted from the packets, since a movie's own times are rounded."""
    extra = bytes(stream.codec_context.extradata or b"")
    if codec == "opus":
        headers = [extra, b"OpusTags" + struct.pack("<I6sI", 6, b"carver", 0)]
    elif not (headers := vorbis_headers(extra)):
        raise DecodeError("its Vorbis headers are damaged")
    rest, sequence = lay_out(headers[1:], 0, 0, 1)
    yield lay_out(headers[:1], 0, FIRST, 0)[0] + rest
    page: list[bytes] = []
    position = padding = size = segments = 0
    for packet, frames in _with_lengths(packets, headers, codec):
        needed = packet.size // 255 + 1
        # The first packet of Vorbis gives no frames, so it cannot end a page.
        if position and (size >= _PAGE or segments + needed > _SEGMENTS):
            raw, sequence = lay_out(page, position, 0, sequence)
            yield raw
            page, size, segments = [], 0, 0
        page.append(bytes(packet))
        position, size, segments = position + frames, size + packet.size, segments + needed
        padding = min(demuxing.trimming(packet)[1], frames)
    if page:
        yield lay_out(page, position - padding, LAST, sequence)[0]


def _with_lengths(
    packets: Iterator[Any], headers: list[bytes], codec: str
) -> Iterator[tuple[Any, int]]:
    if codec == "opus":
        for packet in packets:
            yield packet, packet_lengths.opus_frames(bytes(packet))
        return
    modes, exponents = packet_lengths.vorbis_modes(headers[2]), headers[0][28]
    sizes, previous = (1 << (exponents & 15), 1 << (exponents >> 4)), b""
    for packet in packets:
        start = bytes(packet)[:1]
        if not start[0] & 1:  # some streams repeat their headers
            yield packet, packet_lengths.vorbis_frames((previous, start), modes, sizes)
            previous = start


def vorbis_headers(extra: bytes) -> list[bytes]:
    """The three headers, which Matroska keeps behind their sizes. Empty if they are not there."""
    if extra[:1] != b"\2":
        return []
    sizes, at = [0, 0], 1
    for number in range(2):
        while extra[at : at + 1] == b"\xff":
            sizes[number], at = sizes[number] + 255, at + 1
        sizes[number], at = sizes[number] + sum(extra[at : at + 1]), at + 1
    second, third = at + sizes[0], at + sum(sizes)
    headers = [extra[at:second], extra[second:third], extra[third:]]
    return headers if sizes[0] == 30 and packet_lengths.vorbis_modes(headers[2]) else []
