import struct

import av
import numpy as np
import pytest

from tests.builders import cri, sounds
from tests.builders.flash import names, sound, stream, swf, tag
from tests.builders.payloads import noise
from tests.support import messages, outputs_in

MP3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III")
PCM = noise(400)


@pytest.mark.parametrize("magic", [b"FWS", b"CWS", b"ZWS"])
@pytest.mark.parametrize("in_projector", [False, True])
def test_sounds_streams_and_files_get_their_names(install, magic, in_projector):
    nested = struct.pack("<HH", 9, 1) + stream(0x26, 576, [MP3[:500], MP3[500:]]) + tag(0)
    tags = [
        *(sound(1, 0x26, 0, MP3), sound(2, 0x36, 200, PCM), tag(39, nested)),
        *(tag(87, struct.pack("<H4x", 3) + sounds.wav(PCM)), names({1: "shot", 3: "a/b"}, 76)),
    ]
    movie = swf(tags, magic)
    name, data = (
        ("a.exe", b"MZ" + bytes(999) + movie + noise(8)) if in_projector else ("a.swf", movie)
    )
    assert install.extract({name: data}).problems == ()
    found = {path.removeprefix(f"{name}/"): data for path, data in outputs_in(install.out).items()}
    assert found.keys() == {"shot.mp3", "stream_9.mp3", "sound_2.wav", "a_b.wav"}
    assert found["shot.mp3"] == found["stream_9.mp3"] == MP3 and found["sound_2.wav"].endswith(PCM)


@pytest.mark.parametrize(("codec", "format"), [("adpcm_swf", 0x1A), ("nellymoser", 0x6A)])
def test_what_ffmpeg_encoded_comes_back(install, codec, format):
    tone = (np.sin(np.arange(12288) / 9) * 9000).astype(np.int16)
    encoder = av.CodecContext.create(codec, "w")
    encoder.sample_rate, encoder.layout = 22050, "mono"
    encoder.format = encoder.codec.audio_formats[0]
    frame = av.AudioFrame.from_ndarray(tone[None], "s16", "mono")
    frame.sample_rate = 22050
    packets = [bytes(each) for each in (*encoder.encode(frame), *encoder.encode(None))]
    [found] = install.sounds({"a.swf": swf([stream(format, encoder.frame_size, packets)])})
    samples = found.decode()[:, 0]
    assert (found.codec, found.sample_rate) == (codec, 22050) and 0 <= len(samples) - 12288 <= 256
    assert samples[1000:11000].std() == pytest.approx(tone.std(), rel=0.1)


def test_each_track_of_a_usm_is_a_sound(install):
    tracks = [cri.adx(cri.adx_frames(count)) for count in (200, 90)]
    assert install.carved({"intro.usm": cri.usm(*tracks)}) == tracks
    assert [each.name for each in install.sounds()] == ["intro_00", "intro_01"]


def test_a_silent_usm_gives_nothing(install):
    assert install.sounds({"logo.usm": cri.usm()}) == ()


def test_a_masked_usm_gives_no_noise(install):
    plain = cri.adx(cri.adx_frames(200))
    movie = {"a.usm": cri.usm(plain[:400] + noise(len(plain) - 400))}
    result = install.extract(movie, keys=12345)
    assert "no key fits" in messages(result, "notice") and result.outputs == ()
