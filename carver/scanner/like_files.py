"""Which of many like files a plain scan samples for sound without a header."""

import re
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping

from carver.scanner.coverage import LARGE, SOUND_WORDS
from carver.sources.disk import InputFile
from carver.sources.source import Source
from carver.text import split_extension

SMALLEST_SAMPLED = 6 << 10
_ALWAYS_SAMPLED = 4 << 20
# Of smaller files with one extension in one folder: up to so many are all sampled, or else some.
_FEW_FILES, _SAMPLED_FILES = 12, 4
# The same for the folders that have files with one extension.
_FEW_FOLDERS, _SAMPLED_FOLDERS = 48, 24


def folder_steps(files: Iterable[InputFile]) -> dict[str, int]:
    """For each extension that very many folders have: one in how many of them is sampled."""
    endings = {
        (each.directory.real, each.name.rpartition(".")[2])
        for each in files
        if each.size >= SMALLEST_SAMPLED and "." in each.name
    }
    counts = Counter(f".{ending.lower()}" for _, ending in endings)
    return {key: count // _SAMPLED_FOLDERS for key, count in counts.items() if count > _FEW_FOLDERS}


def is_sampled(source: Source, size: int, steps: Mapping[str, int]) -> bool:
    """`size` is what is unexplained of the source, and `steps` comes from `folder_steps`."""
    if size < SMALLEST_SAMPLED:
        return False
    if size >= _ALWAYS_SAMPLED:
        return True
    if size < LARGE and not source.depth and (step := steps.get(source.extension)):
        folder = "/".join(source.place)
        is_chosen = zlib.crc32(folder.encode(errors="surrogatepass")) % step == 0
        if not (is_chosen or re.search(SOUND_WORDS, f"{folder}/{source.name}")):
            return False
    alike = files_like(source)
    step = -(-len(alike) // _SAMPLED_FILES) if len(alike) > _FEW_FILES else 1
    return bisect_left(alike, source.name) % step == 0


def files_like(source: Source) -> list[str]:
    """The sorted names of the files in its folder that have its extension."""
    folder, extension = source.folder, source.extension

    def look() -> list[str]:
        names = folder.names_ending((extension,))
        return [each for each in names if split_extension(each)[1] == extension]

    return folder.remember(("alike", extension), look)
