"""Settles each sound's output path, before any filter applies."""

import hashlib
import os
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from carver.export.folder import WORK, OutputFolder
from carver.export.names import Namer, is_safe, safe_folder, safe_part
from carver.export.rendering import Mode, Rendering, rendering_of
from carver.export.template import Template
from carver.model import Sound
from carver.scanner.findings import audio_of

MANIFEST, PAGE = "manifest.json", "index.html"
_DEEPEST = 64  # `safe_folder` makes no path deeper


class Item(NamedTuple):
    sound: Sound
    id: str  # the same on every run for this sound in this form
    output: str
    rendering: Rendering


def plan(
    sounds: Sequence[Sound],
    selected: Callable[[Sound], bool],
    mode: Mode,
    template: Template | None,
    folder: OutputFolder,
    earlier: dict[str, str],
) -> list[Item]:
    """`earlier` has the paths that earlier runs gave out, by id. Those sounds keep them."""
    namer = Namer(folder.blocks)
    earlier = _usable(earlier, folder)
    for path in (MANIFEST, PAGE, WORK, *earlier.values()):
        namer.reserve(path)
    real = _RealFolders()
    counts: dict[str, int] = {}
    wanted = []
    for sound in sounds:
        rendering = rendering_of(audio_of(sound), mode)
        extension = rendering.extension
        parts, stem = template.path(sound, extension) if template else (sound._folder, sound._stem)
        parts, stem = safe_folder(parts), safe_part(stem, extension)
        place = "/".join((*parts, stem + extension))
        key = _hash(f"{real.resolve(sound.source)}\0{sound.member}\0{place}\0{rendering.action}")
        if repeats := counts.get(key, 0):
            counts[key], key = repeats + 1, _hash(f"{key} {repeats}")
        else:
            counts[key] = 1
        # Folders choose first, so that only a file is ever renamed for one.
        wanted.append((key, namer.folder(parts) + stem, rendering))
    items = []
    for sound, (key, path, rendering) in zip(sounds, wanted, strict=True):
        output = earlier.get(key) or namer.file(path, rendering.extension)
        if selected(sound):
            items.append(Item(sound, key, output, rendering))
    return items


def stamp_of(sound: Sound) -> str:
    """Changes when the source does, or the options that decide the samples."""
    audio = audio_of(sound)
    size, modified = audio.stream.store.origin
    codec, channels, rate, block, *_, steps = audio.encoding
    place = f"{audio.stream.start}+{audio.stream.size}"
    return f"{size}@{modified} {place} {codec}/{steps}/{channels}/{rate}/{block}"


def _hash(text: str) -> str:
    return hashlib.blake2s(text.encode(errors="surrogatepass"), digest_size=8).hexdigest()


def _usable(earlier: dict[str, str], folder: OutputFolder) -> dict[str, str]:
    """A path from a file that anyone could edit must still be one that carver would make."""

    def is_usable(path: str, as_folder: bool) -> bool:
        above, slash, name = path.rpartition("/")
        if path.count("/") > _DEEPEST or path.lower() == WORK or not is_safe(name):
            return False
        return (not slash or is_usable_folder(above)) and not folder.blocks(path, as_folder)

    is_usable_folder = cache(lambda path: is_usable(path, True))
    return {key: path for key, path in earlier.items() if is_usable(path, False)}


class _RealFolders(dict[str, str]):
    def __missing__(self, path: str) -> str:
        return self.setdefault(path, os.path.realpath(path))

    def resolve(self, file: str) -> str:
        cut = max(file.rfind("/"), file.rfind(os.sep)) + 1
        return f"{self[file[:cut]]}/{file[cut:]}"
