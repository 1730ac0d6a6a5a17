"""FLAC output."""

import errno
import os
import shutil
from collections.abc import Iterable

import soundfile

from carver.codecs.catalog import depth
from carver.errors import DecodeError
from carver.model import Encoding, Samples
from carver.text import printable

_NEARLY_FULL = 1 << 20


def write_flac(
    path: str, samples: Iterable[Samples], encoding: Encoding, title: str, source: str
) -> None:
    rate, channels = encoding.sample_rate, encoding.channels
    name = path if os.name == "nt" else os.fsencode(path)  # it may not be UTF-8
    subtype = "PCM_24" if depth(encoding) > 16 else "PCM_16"
    try:
        with soundfile.SoundFile(name, "w", rate, channels, subtype, format="FLAC") as file:
            file.title, file.comment = printable(title), printable(source)
            frames = 0
            for piece in samples:
                file.write(piece)
                frames += len(piece)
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
