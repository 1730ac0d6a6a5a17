"""`extract` and `carve` for sounds that the caller has chosen from an earlier scan."""

import os
from collections.abc import Collection, Iterable
from typing import Any

from carver.api.options import Paths, ScanOptions
from carver.api.request import Request
from carver.errors import UsageError
from carver.model import Sound
from carver.results.records import Survey
from carver.sources.disk import InputFile
from carver.sources.walking import walk


class _Chosen(Request):
    def __init__(self, sounds: list[Sound], options: ScanOptions) -> None:
        super().__init__(list(dict.fromkeys(sound.source for sound in sounds)), options)
        self._sounds = sounds

    def scan(self, leave_out: Collection[str], writer_checks: bool, reads_again: bool) -> Survey:
        """Nothing is scanned. The files are listed only so that none of them is replaced."""
        files = [each for each in walk(self.paths) if isinstance(each, InputFile)]
        return Survey(list(self._sounds), [], files, set(), self.registry, [], [], self.uses_index)


def request_for(
    given: Paths | Iterable[Sound], options: ScanOptions, resources: bool = False
) -> Request:
    is_one = isinstance(given, str | bytes | bytearray | memoryview | os.PathLike | Sound)
    is_many = isinstance(given, Iterable) and not is_one and not hasattr(given, "read")
    listed: list[Any] = list(given) if is_many else [given]  # type: ignore[arg-type]
    sounds = [each for each in listed if isinstance(each, Sound)]
    if not sounds:
        return Request(listed, options, resources=resources)
    if len(sounds) < len(listed):
        raise UsageError("give either paths or sounds, not some of each")
    return _Chosen(sounds, options)
