"""FLAC output."""

import errno
import os
import shutil
import struct
from collections.abc import Iterable

import soundfile

from carver.codecs.catalog import depth
from carver.errors import DecodeError
from carver.model import Encoding, Samples

_NEARLY_FULL = 1 << 20
_PADDING, _COMMENTS, _LAST = 1, 4, 0x80


def write_flac(
    path: str, samples: Iterable[Samples], encoding: Encoding, tags: dict[str, str]
) -> None:
    rate, channels = encoding.sample_rate, encoding.channels
    name = path if os.name == "nt" else os.fsencode(path)  # it may not be UTF-8
    subtype = "PCM_24" if depth(encoding) > 16 else "PCM_16"
    comments = _comments(tags)
    try:
        with soundfile.SoundFile(name, "w", rate, channels, subtype, format="FLAC") as file:
            file.comment = "-" * len(comments)  # libsndfile knows few tags, so this keeps room
            frames = 0
            for piece in samples:
                file.write(piece)
                frames += len(piece)
        _put_comments(path, comments)
        # libsndfile does not report a write that fails while it closes the file.
        with soundfile.SoundFile(name) as file:
            file.seek(frames - 1)
            if file.frames != frames or len(file.read(1)) != 1:
                raise soundfile.SoundFileError("the file is incomplete")
    except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts a full write
        if shutil.disk_usage(os.path.dirname(path)).free < _NEARLY_FULL:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
        reason = getattr(error, "error_string", error) or "a write failed"
        raise DecodeError(f"FLAC cannot store it ({reason}); try --to wav") from error


def _comments(tags: dict[str, str]) -> bytes:
    names = {name: "TRACKNUMBER" if name == "track" else name.upper() for name in tags}
    lines = [f"{names[name]}={value}".encode() for name, value in tags.items()]
    listed = b"".join(struct.pack("<I", len(line)) + line for line in lines)
    return struct.pack("<I6sI", 6, b"carver", len(lines)) + listed


def _put_comments(path: str, comments: bytes) -> None:
    """They take the place of libsndfile's block, and padding fills the rest of it."""
    with open(path, "r+b") as file:
        file.seek(4)
        while len(header := file.read(4)) == 4:
            size = int.from_bytes(header[1:])
            if header[0] & ~_LAST == _COMMENTS:
                spare = size - len(comments) - 4
                file.seek(-4, os.SEEK_CUR)
                file.write(struct.pack(">I", _COMMENTS << 24 | len(comments)) + comments)
                file.write(struct.pack(">I", (header[0] & _LAST | _PADDING) << 24 | spare))
                file.write(bytes(spare))
                return
            if header[0] & _LAST:
                return
            file.seek(size, os.SEEK_CUR)
