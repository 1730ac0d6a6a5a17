"""Has other programs write tests/fixtures/other_tools, from a tone that this project makes.

It needs FFmpeg, SoX, flac, LAME, oggenc, opusenc, WavPack, zip, gcab, genisoimage, 7-Zip, asar,
Godot 3's server, cri-afs and psas-psarc. Give the names of files to make only those.
"""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile

from tests.builders.tone import RATE, tone

FIXTURES = Path(__file__).parent.parent / "tests" / "fixtures" / "other_tools"
_FFMPEG = "ffmpeg -v error -i tone.wav -bitexact -map_metadata -1"
_MOVIE = "ffmpeg -v error -i tone.wav -f lavfi -i color=s=16x16:d=0.2:r=10 -bitexact"
_GODOT = "FILE=OUT godot3-server -s save.gd 2>&1"
# Saves the tone in a scene, or by itself as a compressed resource.
_GODOT_SCRIPT = f"""extends SceneTree
func _init():
    var wav = File.new()
    wav.open("tone.wav", File.READ)
    wav.seek(44)
    var sample = AudioStreamSample.new()
    sample.format = AudioStreamSample.FORMAT_16_BITS
    sample.mix_rate = {RATE}
    sample.data = wav.get_buffer(wav.get_len() - 44)
    var path = OS.get_environment("FILE")
    if path.ends_with(".res"):
        ResourceSaver.save(path, sample, ResourceSaver.FLAG_COMPRESS)
    else:
        var player = AudioStreamPlayer.new()
        player.stream = sample
        var scene = PackedScene.new()
        scene.pack(player)
        ResourceSaver.save(path, scene)
    quit()
"""
# Each file's name, and the command that writes it.
COMMANDS = {
    "ffmpeg-ms-adpcm.wav": f"{_FFMPEG} -c:a adpcm_ms OUT",
    "ffmpeg-ima-adpcm.wav": f"{_FFMPEG} -c:a adpcm_ima_wav OUT",
    "ffmpeg-ima4.aifc": f"{_FFMPEG} -c:a adpcm_ima_qt -f aiff OUT",
    "ffmpeg.adx": f"{_FFMPEG} OUT",
    "ffmpeg.ast": f"{_FFMPEG} OUT",
    "ffmpeg.caf": f"{_FFMPEG} -c:a alac OUT",
    "ffmpeg.m4a": f"{_FFMPEG} OUT",
    "ffmpeg.tta": f"{_FFMPEG} OUT",
    "ffmpeg.w64": f"{_FFMPEG} OUT",
    "ffmpeg.avi": f"{_MOVIE} -c:a pcm_s16le OUT",
    "ffmpeg.webm": f"{_MOVIE} -c:v libvpx -c:a libvorbis OUT",
    "sox.8svx": "sox -D tone.wav --comment '' OUT",
    "sox.aiff": "sox -D tone.wav --comment '' OUT",
    "sox.au": "sox -D tone.wav --comment '' -e mu-law OUT",
    "sox.voc": "sox -D tone.wav OUT",
    "flac.flac": "flac -s --no-padding tone.wav -o OUT",
    "lame.mp3": "lame --quiet -b 96 tone.wav OUT",
    "oggenc.ogg": "oggenc -Q --serial 1 tone.wav -o OUT",
    "opusenc.opus": "opusenc --quiet --padding 0 --serial 1 tone.wav OUT",
    "wavpack.wv": "wavpack -q tone.wav -o OUT",
    "godot.res": _GODOT,
    "godot.scn": _GODOT,
    "godot.tscn": _GODOT,
    "zip.zip": "zip -q -X OUT sounds/tone.wav",
    "7zip-lzma.zip": "7zz a -mm=LZMA OUT sounds/tone.wav",
    "7zip.7z": "7zz a OUT sounds/tone.wav",
    "gcab.cab": "gcab -c -z OUT sounds/tone.wav",
    "tar.tar.xz": "tar cJf OUT --owner=0 --group=0 --numeric-owner sounds/tone.wav",
    "genisoimage.iso.xz": "genisoimage -quiet -J -graft-points sounds/=sounds | xz > OUT",
    "asar.asar": "mkdir -p app && cp -r sounds app && asar pack app OUT",
    "psas.psarc": "mkdir -p app && cp -r sounds app && psas-psarc repack -i app -o OUT",
    "cri-afs.afs": "cri-afs pack sounds -o OUT",
}


def main() -> None:
    FIXTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        Path(work, "sounds").mkdir()
        for path in ("tone.wav", "sounds/tone.wav"):
            soundfile.write(Path(work, path), tone(), RATE, "PCM_16")
        Path(work, "save.gd").write_text(_GODOT_SCRIPT, encoding="utf-8")
        for name in sys.argv[1:] or COMMANDS:
            (FIXTURES / name).unlink(missing_ok=True)
            command = COMMANDS[name].replace("OUT", shlex.quote(str(FIXTURES / name)))
            subprocess.run(command, shell=True, cwd=work, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
