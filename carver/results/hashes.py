"""The hash of a sound's coded audio, which stays the same when it is repacked or retagged."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, cast

from carver.decode.backends import FFMPEG, backends_for
from carver.errors import DecodeError
from carver.parsing import ogg_pages
from carver.parsing.audio import Audio
from carver.sources.files import close_files
from carver.sources.view import View
from carver.sources.view_file import ViewFile
from carver.workers.isolation import isolated
from carver.workers.time_limit import each_in_time


def digest_of(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def content_hash(audio: Audio) -> str:
    payload, encoding = audio.payload, audio.encoding
    if payload is None:
        return digest_of(audio.stream.pieces())
    if audio.rewrap and (part := audio.rewrap.part_of_payload):
        return digest_of((part, digest_of(payload.pieces()).encode()))
    start = payload.read(0, 6)
    is_in_movie = encoding.is_uncounted
    if encoding.codec in ("vorbis", "opus") and start == b"OggS\0\2" and not is_in_movie:
        return digest_of(_ogg_without_comments(payload))
    if encoding.codec == "flac" and start.startswith(b"fLaC"):
        return digest_of(_flac_frames(payload).pieces())
    is_container = is_in_movie or not (audio.rewrap or audio.layers)
    if is_container and backends_for(encoding) == (FFMPEG,):
        [digest] = isolated(_packets_digest, audio)
        return digest
    return digest_of(payload.pieces())


def _ogg_without_comments(file: View) -> Iterator[bytes]:
    """The packets but for the second. How they are cut into pages makes no difference."""
    ended = 0
    for page in ogg_pages.pages(file):
        body = file.read(page.body, page.end - page.body)
        if ended >= 2:
            yield body
            continue
        at = 0
        for size in page.lacing:
            if ended != 1:
                yield body[at : at + size]
            at, ended = at + size, ended + (size < 255)


def _flac_frames(file: View) -> View:
    position = 4
    while len(header := file.read(position, 4)) == 4:
        position += 4 + int.from_bytes(header[1:])
        if header[0] & 0x80:  # the last block of metadata
            break
    return file.part(position)


def _packets_digest(audio: Audio) -> Iterator[str]:
    """Only its demuxer can tell one track of a file from the tags, pictures and other tracks."""
    from carver.decode import ffmpeg

    assert audio.payload
    try:
        file = cast(BinaryIO, ViewFile(audio.payload))
        digest = digest_of(each_in_time(ffmpeg.coded_packets(file, audio.encoding)))
    except DecodeError:
        digest = digest_of(
            (b"%d" % audio.encoding.track, digest_of(audio.payload.pieces()).encode())
        )
    finally:
        close_files()
    yield digest
