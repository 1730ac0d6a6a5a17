"""The tags that a converted file gets. None of them shows a path outside the install."""

import os
import struct

from carver.export.forms import CONVERSIONS, Action
from carver.model import Sound, Tags, place_of, stem_of
from carver.parsing.text_tags import MUSIC_TAGS
from carver.text import printable

KEPT = (*MUSIC_TAGS, "transcript")
_RIFF_IDS = {
    "title": b"INAM",
    "artist": b"IART",
    "album": b"IPRD",
    "date": b"ICRD",
    "genre": b"IGNR",
    "track": b"IPRT",
    "comment": b"ICMT",
}


def tags_for(sound: Sound, action: Action) -> dict[str, str]:
    """By FFmpeg's names. A sound without a title goes by its name, but a plain WAV stays plain."""
    if action not in CONVERSIONS or (action == "wav" and sound.tags.keys().isdisjoint(KEPT)):
        return {}
    tags = {name: printable(str(sound.tags[name])) for name in KEPT if name in sound.tags}
    return {
        "title": printable(stem_of(sound)),
        **tags,
        "comment": printable(place_in_install(sound)),
    }


def place_in_install(sound: Sound) -> str:
    file, folders = os.path.basename(sound.source), place_of(sound)
    member = (sound.member or "").split("/")
    if file in folders:
        folders = folders[: folders.index(file)]
    elif sound.member:  # a shell, or an archive's part, is not among the folders
        folders = folders[: max(len(folders) - len(member) + 1, 0)]
    return "/".join(filter(None, (*folders, file, *member)))


def loop_tags_at(tags: Tags, ratio: float = 1.0) -> dict[str, str]:
    """`ratio` is the new sample rate over the old."""
    if "loop_end" not in tags:
        return {}
    start, end = (round(int(tags[name]) * ratio) for name in ("loop_start", "loop_end"))
    return {"LOOPSTART": str(start), "LOOPLENGTH": str(end - start)}


def riff_list(tags: dict[str, str]) -> bytes:
    """A WAV has no tag for a transcript, so that takes the place of the comment."""
    if "transcript" in tags:
        tags = {**tags, "comment": f"Heard by a model: {tags['transcript']}"}
    body = b"INFO"
    for name, id in _RIFF_IDS.items():
        if name in tags:
            text = tags[name].encode() + b"\0"
            body += struct.pack("<4sI", id, len(text)) + text + bytes(len(text) % 2)
    return struct.pack("<4sI", b"LIST", len(body)) + body
