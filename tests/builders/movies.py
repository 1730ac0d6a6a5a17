"""Movies and sounds that FFmpeg reads. PyAV writes those that it can."""

import struct
import tempfile
from functools import cache
from pathlib import Path

import av
import numpy as np

from tests.builders.payloads import noise, psx_frames


def tone(frames, pitch=9, channels=1):
    waves = [np.sin(np.arange(frames) / (pitch + 3 * number)) * 12000 for number in range(channels)]
    return np.stack(waves, axis=1).astype("<i2")


def movie(container, *codecs, video=None, rate=48000, frames=9600, channels=1, languages=()):
    """One track of a tone for each codec."""
    with tempfile.TemporaryDirectory() as folder:  # some muxers open their file a second time
        file = Path(folder, "movie")
        _write(file, container, codecs, video, rate, frames, channels, languages)
        return file.read_bytes()


def _write(file, container, codecs, video, rate, frames, channels, languages):
    layout = ("mono", "stereo")[channels - 1]
    with av.open(str(file), "w", container, container_options={"fflags": "+bitexact"}) as output:
        if video:
            pictures = output.add_stream(video, 25, width=32, height=32)
            pictures.pix_fmt = pictures.codec_context.codec.video_formats[0].name
        tracks = [output.add_stream(c, rate, {"strict": "-2"}, layout=layout) for c in codecs]
        for track, language in zip(tracks, languages, strict=False):
            track.metadata["language"] = language
        for track in tracks:
            track.bit_rate = 64000
        packets = []
        for number, track in enumerate(tracks):
            samples = tone(frames, 9 + 5 * number, channels).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(samples, "s16", layout)
            frame.rate, frame.pts = rate, 0
            packets += [*track.encode(frame), *track.encode(None)]
        if video:
            for number in range(3):
                picture = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), "rgb24")
                picture.pts = number
                packets += pictures.encode(picture)
            packets += pictures.encode(None)
        output.mux(packets)


def svag(body, channels=2, interleave=64):
    header = struct.pack("<4sIIII", b"Svag", len(body), 22050, channels, interleave)
    return header.ljust(0x400, b"\0") * 2 + body  # the games repeat the header


def genh(body, channels=2, interleave=64):
    """PlayStation ADPCM behind the generic header."""
    frames = len(body) // 16 // channels * 28
    fields = (channels, interleave, 22050, -1, frames, 0, 0x800, 0x800)
    return struct.pack("<4s8i", b"GENH", *fields).ljust(0x800, b"\0") + body


def xvag(body, channels=2):
    frames = len(body) // 16 // channels * 28
    form = struct.pack("<4s8I", b"fmat", 28, channels, 6, frames, frames, 1, 22050, len(body))
    return struct.pack("<4sI24x", b"XVAG", 32 + len(form)) + form + body


def qoa(frames=40):
    slices = noise(8 * -(-frames // 20))
    frame = struct.pack(">B3sHH", 1, (22050).to_bytes(3, "big"), frames, 24 + len(slices))
    return b"qoaf" + struct.pack(">I", frames) + frame + bytes(16) + slices


@cache
def specimens():
    small = {"rate": 22050, "frames": 2205}
    return {
        "mp4": {"a.mp4": movie("mp4", "aac", video="mpeg4", **small)},
        "matroska": {"a.webm": movie("webm", "libopus", frames=2000)},
        "avi": {"a.avi": movie("avi", "adpcm_ms", video="mpeg4", **small)},
        "wmv": {"a.wmv": movie("asf", "wmav2", video="wmv2", **small)},
        "ogv": {"a.ogv": movie("ogg", "libopus", "libopus", frames=2000)},
        "mpeg": {"a.mpg": movie("mpeg", "mp2", video="mpeg1video")},
        "mpegts": {"a.ts": movie("mpegts", "aac", video="mpeg2video")},
        "flv": {"a.flv": movie("flv", "mp3", video="flv", **small)},
        "rm": {"a.rm": movie("rm", "ac3")},
        "roq": {"a.roq": movie("roq", "roq_dpcm", rate=22050, frames=8820)},
        "film": {"a.cpk": movie("film_cpk", "pcm_s16be_planar", video="cinepak", **small)},
        "smjpeg": {"a.mjpg": movie("smjpeg", "pcm_s16le", **small)},
        "alp": {"a.tun": movie("alp", "adpcm_ima_alp", **small)},
        "apm": {"a.apm": movie("apm", "adpcm_ima_apm", **small)},
        "argo_asf": {"a.asf": movie("argo_asf", "adpcm_argo", rate=44100, frames=640)},
        "kvag": {"a.vag": movie("kvag", "adpcm_ima_ssi", **small)},
        "tta": {"a.tta": movie("tta", "tta", **small)},
        "caf": {"a.caf": movie("caf", "pcm_s16be", **small)},
        "w64": {"a.w64": movie("w64", "pcm_s16le", **small)},
        "ac3": {"a.ac3": movie("ac3", "ac3")},
        "eac3": {"a.ec3": movie("eac3", "eac3")},
        "smaf": {"a.mmf": movie("mmf", "adpcm_yamaha", **small)},
        "sol": {"a.sol": struct.pack("<H4sHBIx", 0x0C0D, b"SOL", 22050, 0, 400) + noise(400)},
        "derf": {"a.adp": struct.pack("<4sII", b"DERF", 1, 400) + noise(400)},
        "argo_cvg": {"a.cvg": struct.pack("<III", 320, 0, 1) + psx_frames(20) + bytes(4)},
        "svag": {"a.svag": svag(psx_frames(32))},
        "genh": {"a.genh": genh(psx_frames(32))},
        "xvag": {"a.xvag": xvag(psx_frames(32))},
        "qoa": {"a.qoa": qoa()},
    }
