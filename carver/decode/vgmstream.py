"""Asks vgmstream-cli what a file holds, and has it decode one subsong."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, NamedTuple

from carver import helpers
from carver.errors import DecodeError, HelperError
from carver.model import Encoding
from carver.parsing.audio import Audio, Rewrap, loop_tags
from carver.parsing.checks import RATES
from carver.sources import staging
from carver.sources.view import View

_LARGEST_ANSWER = 256 << 20
_WAV_HEADER_ROOM = 1 << 16
_LISTS_OF_FILES = {".txtp", ".txth", ".m3u"}
_REFUSAL = "failed opening "


class Subsong(NamedTuple):
    number: int  # from 1, or 0 in a file that has no subsongs
    total: int
    name: str | None
    codec: str
    channels: int
    rate: int
    frames: int
    loop: tuple[int, int]
    is_fallback: bool  # no parser of vgmstream's knew the file, and its FFmpeg made a guess


@dataclass(frozen=True)
class ByVgmstream(Rewrap):
    program: str
    files: tuple[tuple[str, View], ...]  # the one to open, and its companions
    number: int

    is_written: ClassVar[bool] = False

    @property
    def part_of_payload(self) -> bytes:
        return b"subsong %d" % self.number if self.number else b""

    def pieces(self, audio: Audio) -> Iterator[bytes]:
        # Without -i it would play the loop twice and fade out.
        choice = ["-s", str(self.number)] if self.number else []
        arguments = ["-i", "-p", *choice, staging.path_for(self.files)]
        most = (audio.frames or 0) * audio.encoding.channels * 4 + _WAV_HEADER_ROOM
        try:
            ending = yield from helpers.output(self.program, arguments, most)
        except HelperError as error:
            raise DecodeError(str(error)) from error
        if ending.code:
            raise DecodeError("vgmstream does not decode it")


@cache
def extensions(program: helpers.Program) -> frozenset[str]:
    raw = helpers.run(program.path, ["-V"], _LARGEST_ANSWER)[0]
    try:
        listed = json.loads(raw)["extensions"]
        names = [*listed["vgm"], *listed["common"]]
        return frozenset(f".{name.lower()}" for name in names) - _LISTS_OF_FILES
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise HelperError("it does not list its extensions, so it may be too old") from error


def ask(program: str, paths: Sequence[str]) -> dict[str, list[Subsong] | HelperError]:
    """The subsongs of each file that it opens, from as few calls as possible."""
    try:
        firsts, ending = _describe(program, paths)
        if ending.code not in (0, 1):
            raise HelperError("it crashed")
    except HelperError as error:
        return {paths[0]: error} if len(paths) == 1 else _ask_by_halves(program, paths)
    if not firsts:
        return {}
    # An answer does not name its file, but each refusal does.
    refused = {line.removeprefix(_REFUSAL) for line in ending.messages.splitlines()}
    opened = paths if len(firsts) == len(paths) else [each for each in paths if each not in refused]
    if len(opened) != len(firsts):
        return _ask_by_halves(program, paths) if len(paths) > 1 else {}
    return {path: _all_of(program, path, first) for path, first in zip(opened, firsts, strict=True)}


def _ask_by_halves(program: str, paths: Sequence[str]) -> dict[str, list[Subsong] | HelperError]:
    half = len(paths) // 2
    return ask(program, paths[:half]) | ask(program, paths[half:])


def _all_of(program: str, path: str, first: Subsong) -> list[Subsong] | HelperError:
    if first.total <= 1:  # for such a file, -S 0 prints nothing
        return [first._replace(number=0)]
    try:
        return _describe(program, ["-S", "0", path])[0]
    except HelperError as error:
        return error


def _describe(program: str, arguments: Sequence[str]) -> tuple[list[Subsong], helpers.Ending]:
    raw, ending = helpers.run(program, ["-m", "-I", "-i", *arguments], _LARGEST_ANSWER)
    lines = (line for line in raw.split(b"\n") if line.startswith(b"{"))
    try:
        return [
            _subsong(json.loads(x.decode(errors="replace"), strict=False)) for x in lines
        ], ending
    except (ValueError, LookupError, TypeError) as error:
        raise HelperError("its answer is not the JSON that carver expects") from error


def _subsong(facts: dict[str, Any]) -> Subsong:
    stream, loop = facts.get("streamInfo") or {}, facts.get("loopingInfo") or {"start": 0, "end": 0}
    return Subsong(
        int(stream.get("index") or 0),
        int(stream.get("total") or 0),
        str(stream["name"]) if stream.get("name") else None,
        str(facts.get("encoding") or "unknown"),
        int(facts["channels"]),
        int(facts["sampleRate"]),
        int(facts["numberOfSamples"]),
        (int(loop["start"]), int(loop["end"])),
        str(facts.get("metadataSource")).startswith("FFmpeg"),
    )


def audio_of(
    subsong: Subsong, program: str, files: tuple[tuple[str, View], ...], extension: str
) -> Audio | None:
    if subsong.rate not in RATES or not 1 <= subsong.channels <= 64 or subsong.frames < 1:
        return None
    data = files[0][1]
    encoding = Encoding(subsong.codec, subsong.channels, subsong.rate)
    return Audio(
        data,
        data,
        encoding._replace(irregular=True, container="wav"),
        subsong.frames,
        extension,
        name=subsong.name,
        tags=loop_tags(*subsong.loop, subsong.frames),
        rewrap=ByVgmstream("", program, files, subsong.number),
    )
