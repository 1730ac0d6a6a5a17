"""Which bytes of a source nothing explains."""

from collections.abc import Sequence
from typing import NamedTuple

from carver.discovery.sampling import Range, entropy, size_of, spread
from carver.formats import extensions, programs
from carver.scanner import kinds
from carver.sources.source import Source
from carver.sources.view import View

LARGE = 1 << 20  # a smaller member is explained well enough by its name in a table
SOUND_WORDS = r"(?i)sound|sfx|snd|music|voice|speech|audio|sample|vox|bgm|dialog|wav"
_SHORT_TEXT = 1 << 13  # checking so much is quicker than starting a search
_TEXT_CHECKED = 1 << 16


class Unexplained(NamedTuple):
    file: str
    member: str | None
    size: int
    disk_size: int  # its share of the file, which is less if it is compressed
    entropy: float
    seems_raw: bool  # a sample of it looks like sound without a header


class Known(NamedTuple):
    """What a source without a parser is, as far as its bytes or its name tell."""

    size: int  # of the part at its start that this explains
    may_hide_sound: bool
    is_only_text: bool = False  # every byte has been seen, so nothing is left to search for


def known_part(source: Source, head: bytes) -> Known:
    data = source.data
    kind, type = kinds.by_content(head)
    if (
        kind == "text"
        and data.size <= _SHORT_TEXT
        and not kinds.count_controls(data.read(0, data.size))
    ):
        return Known(data.size, may_hide_sound=False, is_only_text=True)
    if kind == "text" and not _is_all_text(data):
        kind, type = "other", None
    if type is None or kind == "archive":
        kind, type = extensions.kind_of(source.extension)
    if kind == "program":
        return Known(programs.end_of(data), may_hide_sound=True)
    # Audio that gave no sound is not explained by being audio.
    if type is None or kind == "audio":
        return Known(0, may_hide_sound=True)
    return Known(data.size, may_hide_sound=False)


def _is_all_text(data: View) -> bool:
    """Many archives begin with a table in plain text."""
    if data.size < _TEXT_CHECKED:
        return kinds.is_like_text(data.read(max(data.size - 256, 0), 256))
    return all(kinds.is_like_text(data.read(a, b - a)) for a, b in spread([(0, data.size)], 4, 256))


def unexplained(source: Source, gaps: Sequence[Range], seems_raw: bool) -> Unexplained | None:
    size = size_of(gaps)
    if not size or (source.member and source.data.size < LARGE):
        return None
    disk_size = int(size * min(source.disk_size / source.data.size, 1))
    return Unexplained(
        source.file, source.member, size, disk_size, entropy(source.data, gaps), seems_raw
    )
