import socket

import av
import numpy as np
import pytest

import carver
from carver.signatures.loading import load_registry
from tests.builders import movies, sounds
from tests.builders.payloads import noise, psx_frames
from tests.support import (
    cli,
    ffmpeg_samples,
    linux_only,
    messages,
    needs,
    sox_samples,
    tool,
    wav_bytes,
)

ENTRIES = [each for each in load_registry().signatures if each.demuxer]
PICTURES = ("-f", "lavfi", "-i", "testsrc=d=1:s=64x64")


def made(install, name, *options, seconds=1.013):
    """A movie from the FFmpeg program, which is another version than PyAV's."""
    noise = f"anoisesrc=d={seconds}:c=pink:r=48000:a=0.3:seed=1"
    tool(
        "ffmpeg",
        "-v",
        "error",
        *PICTURES,
        "-f",
        "lavfi",
        "-i",
        noise,
        *options,
        install.path / name,
    )
    return install.path / name


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda each: each.id)
def test_each_demuxer_exists_and_makes_nothing_of_text(install, entry):
    assert av.ContainerFormat(entry.demuxer, "r").is_input
    text = b"These are notes, which only happen to have this extension.\n" * 2000
    found = install.scan({f"a{extension}": text for extension in entry.extensions})
    assert [s for s in found.sounds if s.format == entry.id] == [] and found.ok


def test_each_track_is_a_sound_with_its_language(install):
    film = movies.movie("matroska", "libopus", "flac", video="mpeg4", languages=("ger", "fre"))
    result = install.extract({"intro.mkv": film})
    assert result.outputs == ("intro.mkv/intro_00.opus", "intro.mkv/intro_01.wav")
    assert [(s.tags["language"], s.extent) for s in result.sounds] == [
        ("ger", "estimated"),
        ("fre", "estimated"),
    ]
    assert wav_bytes(install.out / result.outputs[1]) == movies.tone(9600, 14).tobytes()
    [opus] = carver.scan(install.out / result.outputs[0]).sounds
    assert opus.frames == 9600  # the padding of the last packet is left out


@needs("ffmpeg", "sox")
@pytest.mark.parametrize(
    ("name", "codec", "output"),
    [
        ("a.webm", "libopus", "a.opus"),
        ("a.mkv", "libvorbis", "a.ogg"),
        ("a.ogv", "libvorbis", "a.ogg"),
        ("a.ts", "aac", "a.m4a"),
        ("a.flv", "aac", "a.m4a"),
        ("a.avi", "mp3", "a.mp3"),
        ("a.mp4", "aac", "a.wav"),  # an edit list trims its start
        ("a.wmv", "wmav2", "a.wav"),
        ("a.mpg", "ac3", "a.wav"),
    ],
)
def test_a_track_has_the_samples_that_ffmpeg_hears_in_the_movie(install, name, codec, output):
    heard = ffmpeg_samples(made(install, name, "-c:a", codec)).astype(int)
    assert install.extract().outputs == (output,)
    reader = sox_samples if output == "a.ogg" else ffmpeg_samples
    ours = reader(install.out / output).astype(int)
    # FFmpeg's versions differ over how much of the last packet they keep.
    assert abs(len(ours) - len(heard)) <= (0 if codec == "libopus" else 1152)
    assert np.abs(ours[:40000] - heard[:40000]).max() <= 2


@needs("ffmpeg")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.dts", "-strict -2 -ac 2 -vn"),
        ("a.spx", "-ar 16000 -vn"),
        ("a.ogg", "-c:a flac -vn"),
        ("a.wav", "-c:a adpcm_yamaha"),
        ("a.wav", "-c:a ac3"),
        ("a.au", "-c:a g726le -ar 8000 -b:a 32k"),
    ],
)
def test_other_codecs_are_decoded(install, name, options):
    heard = ffmpeg_samples(made(install, name, *options.split()))
    result = install.extract()
    assert (result.outputs, result.problems) == (("a.wav",), ())
    ours = np.frombuffer(wav_bytes(install.out / "a.wav"), "<i2")
    assert len(ours) == len(heard) and ours.std() == pytest.approx(heard.std(), rel=0.02)


@needs("ffmpeg", "sox")
def test_ms_adpcm_in_a_movie_is_decoded_as_windows_does(install, tmp_path):
    tool(
        "ffmpeg",
        "-i",
        made(install, "a.avi", "-c:a", "adpcm_ms"),
        "-c:a",
        "copy",
        tmp_path / "a.wav",
    )
    [sound] = install.sounds()
    assert np.array_equal(sound.decode()[:48000, 0], sox_samples(tmp_path / "a.wav")[:48000])


def test_playstation_adpcm_goes_to_carvers_own_decoder(install):
    body = psx_frames(16)
    files = {"a.svag": movies.svag(body, 1), "b.vag": sounds.vag(body)}
    through_ffmpeg, own = install.sounds(files)
    assert np.array_equal(through_ffmpeg.decode(), own.decode())


def test_movies_are_found_in_archives_and_blobs(install):
    from tests.builders.archives import zip_of

    webm, avi = movies.movie("webm", "libopus"), movies.movie("avi", "pcm_s16le", video="mpeg4")
    mp4 = movies.movie("mp4", "aac", video="mpeg4")
    files = {"a.zip": zip_of({"x/a.webm": webm}), "b": noise(99) + webm + avi + mp4 + noise(99)}
    found = install.sounds(files)
    assert [(s.member, s.format, s.size) for s in found] == [
        ("x/a.webm", "matroska", len(webm)),
        (None, "matroska", len(webm)),
        (None, "avi", len(avi)),
        (None, "mp4", len(mp4)),
    ]
    assert np.array_equal(found[2].decode(), movies.tone(9600))


def test_decoding_is_not_cut_to_a_length_that_a_header_understates(install):
    film = bytearray(movies.movie("matroska", "pcm_s16le"))
    at = film.index(b"\x44\x89\x88") + 3
    film[at : at + 8] = np.array(50, ">f8").tobytes()  # milliseconds
    [sound] = install.sounds({"a.mkv": film})
    assert (sound.frames, len(sound.decode())) == (2400, 9600)


def test_a_cut_movie_is_reported_and_keeps_its_first_part(install):
    film = movies.movie("matroska", "libopus", frames=96000)
    result = install.extract({"a.webm": film[: len(film) // 2]})
    assert "a is cut short" in messages(result) and result.outputs == ("a.opus",)


def test_a_silent_movie_is_no_problem(install):
    assert install.sounds({"a.mkv": movies.movie("matroska", video="mpeg4")}) == ()


def test_playlists_open_nothing(install):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"
        scripts = (
            f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXT-X-ENDLIST\n",
            "ffconcat version 1.0\nfile ../outside.wav\n",
        )
        (install.path.parent / "outside.wav").write_bytes(sounds.wav(noise(400)))
        names = ("m3u8", "avi", "mp4", "mpg", "ts", "webm", "bmv")
        files = {f"{n}.{name}": text.encode() for n, text in enumerate(scripts) for name in names}
        assert install.scan(files).sounds == ()
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_signature_file_may_name_a_demuxer_but_not_one_for_lists(install, tmp_path):
    entry = "version: 1\nsignatures:\n  - {{id: mine, demuxer: {}, extensions: [.snd]}}\n"
    (file := tmp_path / "s.yaml").write_text(entry.format("nut"))
    [sound] = install.sounds({"a.snd": movies.movie("nut", "pcm_s16le")}, signatures=file)
    assert np.array_equal(sound.decode(), movies.tone(9600))
    file.write_text(entry.format("concat"))
    with pytest.raises(carver.SignatureError, match="single file"):
        install.scan(signatures=file)


@linux_only
def test_a_hang_costs_one_file(install):
    install.add({"a.webm": movies.movie("webm", "libopus"), "b.wav": sounds.wav(noise(400))})
    hang = (
        "import av, time; from carver.workers import time_limit; time_limit.SECONDS = 0.3;"
        " av.open = lambda *_, **__: time.sleep(60)"
    )
    result = cli("scan", install.path, before=hang, env={"OPENBLAS_NUM_THREADS": "1"})
    assert "a.webm: a library crashed or hung" in result.stderr and "Found 1 sound" in result.stderr
