"""A little from several places in a long sound, where its decoder can seek."""

from collections.abc import Iterator

from carver.codecs import catalog
from carver.decode.backends import backends_for
from carver.decode.samples import open_payload
from carver.errors import DecodeError
from carver.model import Samples
from carver.parsing.audio import Audio
from carver.sources.files import close_files
from carver.workers.isolation import isolated


def excerpts_of(audio: Audio, starts: list[int], frames: int) -> list[Samples] | None:
    """None if the sound has to be decoded from its start."""
    encoding = audio.encoding
    if not audio.payload or audio.layers or encoding.is_uncounted:
        return None
    backends = backends_for(encoding._replace(irregular=False))
    if backends and backends[0].can_seek:
        try:
            [found] = isolated(_by_library, audio, starts, frames)
        except DecodeError:
            return None
        return found
    if encoding.codec.startswith("pcm_") and not (audio.rewrap or backends_for(encoding)):
        decoder, unit = catalog.decoder(encoding, tuple), catalog.unit_size(encoding)
        return [decoder.decode(audio.payload.read(at * unit, frames * unit)) for at in starts]
    return None


def _by_library(audio: Audio, starts: list[int], frames: int) -> Iterator[list[Samples] | None]:
    from carver.decode.sndfile import excerpts

    try:
        with open_payload(audio) as file:
            found = excerpts(file, starts, frames)
    finally:
        close_files()
    yield found
