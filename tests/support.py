"""What many tests need."""

import os
import random
import shutil
import subprocess
import sys
import wave
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import carver

PROJECT = Path(__file__).parent.parent
SAMPLES = Path(os.environ.get("CARVER_SHARED", PROJECT.parent / "shared")) / "samples"
EXAMPLE = PROJECT / "examples" / "install"
SMALLEST_MODEL = "openai/whisper-tiny"
# A public-domain reading of Sense and Sensibility: the number of each clip, and words from it.
SPOKEN_LINES = {"0870": "leisure", "0880": "young man", "0890": "selfish", "0920": "respectable"}

# In CI the tests that need the samples run all the same, and fail without them.
needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir() and not os.environ.get("CI"), reason=f"no samples in {SAMPLES}"
)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, pipes or signals")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
# A job that a shell starts in the background ignores Ctrl-C, and so would all that it starts.
HEED_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def write_files(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def cli(*arguments, env=None, before="", **options):
    """Run the command as a process. `before` is Python that runs in it first."""
    start = ["-c", f"{before}\nfrom carver.cli import main; main()"] if before else ["-m", "carver"]
    result = subprocess.run(
        [sys.executable, *start, *map(str, arguments)],
        env={**os.environ, "COLUMNS": "80", "PYTHONIOENCODING": "utf-8", **(env or {})},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
    assert "Traceback" not in result.stderr
    assert "hit a bug" not in result.stderr
    return result


def tool(*command):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout


def ffmpeg_samples(path, *options):
    raw = tool("ffmpeg", "-v", "error", "-i", path, *options, "-f", "s16le", "-")
    return np.frombuffer(raw, "<i2")


def sox_samples(path):
    return np.frombuffer(tool("sox", "-D", path, "-t", "s16", "-L", "-"), "<i2")


def wav_bytes(path):
    with wave.open(str(path)) as file:
        assert file.getsampwidth() == 2
        return file.readframes(file.getnframes())


def channels_of(sound):
    """The samples, as the reference decoders give them."""
    samples = sound.decode()
    assert (samples.dtype, samples.shape) == (np.int16, (sound.frames, sound.channels))
    return samples.T.tolist()


def outputs_in(folder):
    """The sound files below a folder, by their relative paths."""
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {
        name: path.read_bytes()
        for name, path in sorted(paths.items())
        if path.is_file() and not name.startswith((".carver/", "manifest.json", "index.html"))
    }


def messages(result, severity="error"):
    return " | ".join(each.message for each in result.problems if each.severity == severity)


class Install:
    """A folder to fill, scan and extract."""

    def __init__(self, root):
        self.path = root / "game"
        self.out = root / "out"
        self.path.mkdir()

    def add(self, files):
        return write_files(self.path, files)

    def scan(self, files=None, **options):
        return carver.scan(self.add(files or {}), **options)

    def sounds(self, files=None, **options):
        """The sounds of an install that must be healthy."""
        result = self.scan(files, **options)
        assert result.problems == ()
        return result.sounds

    def extract(self, files=None, **options):
        return carver.extract(self.add(files or {}), self.out, **options)

    def carved(self, files=None, **options):
        result = carver.carve(self.add(files or {}), self.out, **options)
        return [(self.out / output).read_bytes() for output in result.outputs]


# These state no length, so a cut at the end of a frame leaves a whole, shorter sound.
_WITHOUT_LENGTH = {"wss", "zik", "mp3", "aac", "xa", "cdda"}


def _told_by(name):
    """A file that is cut before its magic cannot be told from any other data."""
    late = {".iso": 35000, ".mod": 1084, ".tar": 265, ".tres": 1 << 30}
    late |= {".nds": 352, ".xiso": 65556}
    late |= dict.fromkeys((".bin", ".img", ".gog", ".mdf"), 44000)
    return late.get(Path(name).suffix.lower(), 64)


def cuts_that_lose_sound(folder, name, count):
    """The places at which cutting one file changes the sounds without any problem or warning."""

    def facts(result):
        return [(each.name, each.frames, each.extent, each.warnings) for each in result.sounds]

    path, whole, silent = folder / name, carver.scan(folder, jobs=1), []
    data = path.read_bytes()
    chance = random.Random(name)
    places = {len(data) - 1, *(chance.randrange(len(data)) for _ in range(count))}
    for cut in sorted(place for place in places if place >= _told_by(name)):
        path.write_bytes(data[:cut])
        result = carver.scan(folder, jobs=1)
        is_told = not set(result.problems) <= set(whole.problems) or any(
            sound.warnings or sound.extent != "exact"
            for sound in set(result.sounds) - set(whole.sounds)
        )
        has_no_length = result.sounds and {s.format for s in result.sounds} <= _WITHOUT_LENGTH
        if facts(result) != facts(whole) and not is_told and not has_no_length:
            silent.append((name, cut, len(data)))
    path.write_bytes(data)
    return silent


def needs_module(name):
    """CI installs every extra for Linux, so there a missing one fails the test."""
    is_missing = not find_spec(name) and not (os.environ.get("CI") and sys.platform == "linux")
    return pytest.mark.skipif(is_missing, reason=f"not installed: {name}")


def without_modules(*names):
    """For `cli(before=...)`: Python that makes some packages seem not to be installed."""
    return f"import sys; sys.modules.update(dict.fromkeys({names!r}))"
