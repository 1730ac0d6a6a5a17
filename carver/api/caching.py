"""What `carver cache` does."""

from collections.abc import Mapping
from dataclasses import dataclass

from carver import cache


@dataclass(frozen=True)
class CacheInfo:
    """Where carver keeps things between runs, and the bytes of each part."""

    directory: str | None  # None if there is no folder that only this user can write
    sizes: Mapping[str, int]
    limit: int  # for all parts but the transcripts and the one model


def cache_info() -> CacheInfo:
    """Say where the cache is and what it holds."""
    return CacheInfo(
        cache.folder(), {part: cache.size_of(part) for part in cache.PARTS}, cache.LIMIT
    )


def cache_clear(*, transcripts: bool = False) -> CacheInfo:
    """Empty the cache, and give what is left. Transcripts go only if that is asked for."""
    for part in cache.PARTS:
        if transcripts or part != cache.TRANSCRIPTS:
            cache.remove(part)
    return cache_info()
