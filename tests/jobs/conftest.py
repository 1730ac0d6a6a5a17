import pytest

from tests.builders import sounds
from tests.builders.payloads import pcm, tone
from tests.support import tool

TAGS = {"title": "Café <1>", "artist": "A B", "album": "Harbour", "date": "1999", "genre": "Game"}


@pytest.fixture
def encoded(tmp_path):
    """One second of a tone, as FFmpeg writes it with these tags."""
    source = tmp_path / "source.wav"
    source.write_bytes(sounds.wav(pcm(tone(1, 440, lambda time: 1 - time / 2))))

    def encode(extension, *options, **tags):
        named = [part for pair in tags.items() for part in ("-metadata", "=".join(pair))]
        target = tmp_path / f"encoded.{extension}"
        tool("ffmpeg", "-v", "error", "-y", "-i", source, *options, *named, target)
        return target.read_bytes()

    return encode
