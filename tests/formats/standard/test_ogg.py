import io
import struct
from functools import cache

import numpy as np
import pytest
import soundfile

from tests.builders import banks, sounds
from tests.builders.payloads import noise
from tests.builders.sounds import ogg_page, ogg_pages, resealed
from tests.support import messages, needs, sox_samples


@cache
def pages(frames=100_000):
    return ogg_pages(banks.noisy_vorbis(frames))


def shifted(by):
    granules = (struct.unpack_from("<q", page, 6)[0] for page in pages())
    return [
        resealed(page, 6, struct.pack("<q", granule + by)) if granule > 0 else page
        for page, granule in zip(pages(), granules, strict=True)
    ]


def with_skeleton():
    first, *rest = pages()
    return [ogg_page(2, 9, 0, b"fishead\0" + bytes(56)), first, ogg_page(4, 9, 1, b""), *rest]


QUIRKS = {
    "no end mark": (lambda: [*pages()[:-1], resealed(pages()[-1], 5, b"\0")], "estimated", 1),
    "padding": (lambda: [page + bytes(99) for page in pages()], "exact", 1),
    "a late start": (lambda: shifted(1_000_000), "exact", 0),
    "a Skeleton stream": (with_skeleton, "exact", 0),
    "a tag in front": (lambda: [b"ID3\3\0\0\0\0\0\2\0\0", *pages()], "exact", 0),
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_quirk_loses_nothing(install, quirk):
    build, extent, warnings = QUIRKS[quirk]
    odd, plain = install.sounds({"a.ogg": b"".join(build()), "b.ogg": b"".join(pages())})
    assert (odd.name, odd.frames, odd.extent, len(odd.warnings)) == ("a", 100_000, extent, warnings)
    assert np.array_equal(odd.decode(), plain.decode())


@needs("sox")
def test_an_early_start_is_trimmed_as_sox_trims_it(install):
    [sound] = install.sounds({"a.ogg": b"".join(shifted(-100))})
    assert sound.frames == 99_900
    assert np.abs(sound.decode().ravel() - sox_samples(sound.source)).max() <= 1


@pytest.mark.parametrize("at", [3, 40, -2])
@pytest.mark.parametrize("damage", [lambda page: b"", lambda page: b"XXXX" + page[4:]])
def test_a_lost_page_anywhere_is_told_by_the_scan(install, at, damage):
    damaged = [*pages(2_000_000)]
    damaged[at] = damage(damaged[at])
    result = install.scan({"a.ogg": b"".join(damaged)})
    assert [sound.frames for sound in result.sounds] == [2_000_000]
    assert "1 page lost" in messages(result)


def test_a_cut_stream_hides_no_other(install):
    whole = b"".join(pages())
    result = install.scan({"blob": noise(9) + whole[: len(whole) // 2] + banks.vorbis()})
    assert [sound.extent for sound in result.sounds] == ["truncated", "exact"]


def test_surround_vorbis_is_decoded_in_the_order_of_wav(install):
    # Vorbis has left, centre, right, rear left, rear right and LFE.
    levels = np.array([0.1, 0.3, 0.2, 0.5, 0.6, 0.4])
    tone = np.sin(np.arange(20000) / 90)[:, None] * levels
    soundfile.write(file := io.BytesIO(), tone, 44100, format="OGG", compression_level=0)
    [sound] = install.sounds({"a.ogg": file.getvalue()})
    stored = soundfile.read(io.BytesIO(file.getvalue()), dtype="int16")[0].astype(int)
    assert np.abs(sound.decode() - stored[:, [0, 2, 1, 5, 3, 4]]).max() <= 1


def test_each_link_of_a_chain_is_a_sound(install):
    chained = banks.vorbis() + sounds.by_libsndfile("OGG", "OPUS")
    assert [sound.codec for sound in install.sounds({"a.ogg": chained})] == ["vorbis", "opus"]
