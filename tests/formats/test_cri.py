import numpy as np
import pytest

import carver
from tests import reference
from tests.builders import cri, sounds
from tests.support import channels_of, messages

BODY = cri.adx_frames(20)
ADX = cri.adx(BODY)


def test_adx_with_history_and_a_loop_in_a_blob(install):
    data = cri.adx(BODY, 4, (5, 6), (10, 200))
    [sound] = install.sounds({"blob": b"xyz" + data + b"xyz"})
    # The filter for a cutoff of 500 Hz at 22,050 Hz.
    assert channels_of(sound) == [reference.adx(BODY, 6569, -2634, (5, 6))]
    assert (sound.tags, install.carved()) == ({"loop_start": 10, "loop_end": 200}, [data])


def test_an_encrypted_adx_is_copied_with_a_notice(install):
    result = install.extract({"a.adx": cri.adx(BODY, encryption=8)})
    assert (result.ok, result.outputs) == (True, ("a.adx",))
    assert "encrypted" in messages(result, "notice")


def test_a_long_hca_is_decoded_in_parts_as_it_would_be_whole(install):
    import cridecoder

    data = cri.hca(2_200_000)
    [sound] = install.sounds({"a.hca": data})
    whole = cridecoder.decode_hca_bytes(data)
    assert np.array_equal(sound.decode().ravel(), np.frombuffer(whole[-4_400_000:], "<i2"))
    assert max(map(len, sound.chunks())) < 1_100_000


@pytest.mark.parametrize("given", ["", "a.awb"])
def test_cues_name_embedded_and_streamed_waves(install, given):
    sheet = cri.acb({"click": (0, 3), "theme": (1, 3)}, {3: ADX})
    path = install.add({"a.acb": sheet, "a.awb": cri.awb({3: ADX, 4: ADX})}) / given
    outputs = carver.extract(path, install.out).outputs
    assert outputs == ("a.acb/click.wav", "a.awb/theme.wav", "a.awb/00004.wav")[bool(given) :]


def test_a_missing_awb_gets_a_notice(install):
    result = install.scan({"a.acb": cri.acb({"theme": (1, 0)})})
    assert result.ok and ".awb" in messages(result, "notice")


@pytest.mark.parametrize(
    ("archive", "member"),
    [
        (cri.afs({"a.adx": ADX}), "a.adx"),
        (cri.cpk({"bgm/a.adx": ADX}), "bgm/a.adx"),
        (cri.cpk({"bgm/a.adx": ADX}, masked=True), "bgm/a.adx"),
        (cri.cpk({"bgm/a.adx": ADX}, numbered=True), "00000.adx"),
    ],
    ids=["afs", "cpk", "masked", "numbered"],
)
def test_archives_in_a_blob(install, archive, member):
    [sound] = install.sounds({"blob": b"xyz" + archive})
    assert (sound.member, install.carved()) == (member, [ADX])


def test_crilayla(install):
    wav = sounds.wav(BODY + b"abc" * 200 + BODY)
    assert install.carved({"a.cpk": cri.cpk({"a.wav": cri.crilayla(wav)})}) == [wav]


@pytest.mark.parametrize(("rows", "cause"), [(9, "rows overlap"), (40_000, "too many empty rows")])
def test_a_table_cannot_list_one_row_over_and_over(install, rows, cause):
    data = bytearray(cri.cpk({"a.adx": ADX}))
    table = data.index(b"@UTF", data.index(b"TOC "))
    data[table + 26 : table + 32] = bytes(2) + rows.to_bytes(4)  # the size of a row, and the count
    result = install.scan({"a.cpk": bytes(data)})
    assert len(result.sounds) == 1 and cause in messages(result, "error")
