"""Each codec against the plain decoders, and in chunks of any size."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carver.codecs.catalog import CODECS
from carver.codecs.lzss import Lzss
from carver.decode.samples import Decoding, chunks
from carver.model import Encoding
from carver.parsing.audio import headerless
from carver.sources.scattered import join
from carver.sources.view import Absent, View
from tests import reference
from tests.builders import archives, payloads

channel_counts = st.sampled_from([1, 2])
seeds = st.integers(0, 1000)
sizes = st.integers(0, 900)


def audio_of(data, codec, channels, block_size=0, **details):
    view = join(View(Absent(""), 0, 0), [], data)
    return headerless(view, Encoding(codec, channels, 22050, block_size, **details))


def decode(audio, frames=None):
    empty = np.empty((0, audio.encoding.channels), np.int16)
    return np.concatenate([empty, *chunks(audio, frames)]).T.tolist()


# The frames of the second vary in size, so it is only ever given whole blocks.
@pytest.mark.parametrize("codec", sorted(set(CODECS) - {"adpcm_platinum", "adpcm_ea_r3"}))
@given(channel_counts, st.integers(1, 6), st.integers(0, 1500), seeds, st.integers(1, 700))
def test_chunks_of_any_size_equal_decoding_at_once(codec, channels, block, size, seed, frames):
    audio = audio_of(payloads.noise(size, seed), codec, channels, 16 * block)
    whole = decode(audio)
    assert len(whole[0]) == audio.frames
    assert decode(audio, frames) == whole
    assert all(0 < len(chunk) <= frames for chunk in chunks(audio, frames))


@given(channel_counts, sizes, seeds, st.tuples(*[st.integers(-32768, 32767)] * 2))
def test_apc(channels, size, seed, start):
    data = payloads.noise(size, seed)
    audio = audio_of(data, "adpcm_ima_apc", channels, start=start)
    assert decode(audio) == reference.apc(data, channels, start)


@given(channel_counts, sizes, seeds, st.integers(9, 100))
def test_iss(channels, size, seed, block):
    data = payloads.ima_blocks(size, channels, block, seed)
    assert decode(audio_of(data, "adpcm_ima_iss", channels, block)) == reference.iss(
        data, channels, block
    )


@given(st.integers(1, 60), seeds)
def test_psx(count, seed):
    data = payloads.psx_frames(count, seed)
    assert decode(audio_of(data, "adpcm_psx", 1)) == reference.psx(data)


def test_interleaved_psx():
    left, right = payloads.psx_frames(4, 1), payloads.psx_frames(4, 2)
    data = left[:32] + right[:32] + left[32:] + right[32:]
    assert decode(audio_of(data, "adpcm_psx", 2, 32)) == reference.psx(left) + reference.psx(right)


@pytest.mark.parametrize("table", ["engine", "upward", "published"])
@given(channel_counts, seeds)
def test_wss_bytes(table, channels, seed):
    data = payloads.noise(200, seed) + bytes(range(256))
    audio = audio_of(data, "wss_byte", channels, steps=table)
    assert decode(audio) == reference.wss_byte(data, channels, table)


@given(channel_counts, seeds)
def test_wss_nibbles(channels, seed):
    data = payloads.noise(400, seed)
    assert decode(audio_of(data, "wss_nibble", channels)) == reference.wss_nibble(data, channels)


@given(channel_counts, seeds)
def test_movie_dpcm(channels, seed):
    data = payloads.noise(900, seed)
    assert decode(audio_of(data, "cryo_dpcm", channels)) == reference.cryo_dpcm(data, channels)


@pytest.mark.parametrize(
    ("codec", "data", "samples"),
    [
        ("pcm_u8", "00 80 ff", [-32768, 0, 32512]),
        ("pcm_s8", "80 00 7f", [-32768, 0, 32512]),
        ("pcm_s16le", "0102 ffff", [513, -1]),
        ("pcm_s16be", "0102 ffff", [258, -1]),
        ("pcm_s24le", "ff0102 000080", [513, -32768]),
        ("pcm_s24be", "0102ff 800000", [258, -32768]),
        ("pcm_s32le", "ffff0102", [513]),
        ("pcm_s32be", "0102ffff", [258]),
    ],
)
def test_pcm(codec, data, samples):
    assert decode(audio_of(bytes.fromhex(data), codec, 1)) == [samples]


@pytest.mark.parametrize(
    "codec", ["adpcm_ms", "adpcm_ima_iss", "adpcm_ima_wav", "adpcm_ima_qt", "adpcm_psx"]
)
def test_an_index_past_its_table_is_counted_as_damage(codec):
    audio = audio_of(b"\xff" * 544, codec, 1, 32)
    decoding = Decoding(audio)
    assert sum(map(len, decoding)) == audio.frames
    assert decoding.damaged_blocks >= 16


@given(seeds, st.integers(1, 5000))
def test_lzss_in_pieces_of_any_size(seed, piece):
    data = payloads.noise(300, seed) * 20 + bytes(90) + payloads.noise(99, seed)
    packed = archives.lzss(data)
    expander = Lzss(lambda offset, size: packed[offset : offset + size])
    pieces = [expander.expand(min(piece, len(data) - at)) for at in range(0, len(data), piece)]
    assert b"".join(pieces) == data
    assert expander.checksum_matches()
