"""playlist.m3u8, with the files of one run that a player can open."""

from collections.abc import Iterable, Iterator

from carver.model import Sound, stem_of
from carver.results.records import audio_of
from carver.text import printable


def playlist_lines(written: Iterable[tuple[Sound, str]]) -> Iterator[str]:
    yield "#EXTM3U\n"
    for sound, output in written:
        audio = audio_of(sound)
        if not (audio.payload or audio.playable):
            continue
        seconds = max(round(audio.frames / audio.encoding.sample_rate), 1) if audio.frames else -1
        parts = (sound.tags.get("artist"), sound.tags.get("title") or stem_of(sound))
        yield f"#EXTINF:{seconds},{printable(' - '.join(str(each) for each in parts if each))}\n"
        yield (
            f"./{output}\n" if output.startswith("#") else f"{output}\n"
        )  # or it would be a comment
