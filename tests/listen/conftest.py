import os
from pathlib import Path

import pytest
import soundfile

RECORDINGS = Path("/usr/share/pocketsphinx/test/data/librivox")
MODEL = "openai/whisper-tiny"
# A public-domain reading of Sense and Sensibility: the number of each clip, and words from it.
LINES = {"0870": "leisure", "0880": "young man", "0890": "selfish", "0920": "respectable"}


@pytest.fixture(scope="session")
def spoken():
    """Each line's samples, at 16,000 Hz."""
    if not RECORDINGS.is_dir() and not (os.environ.get("CI") and os.name == "posix"):
        pytest.skip("not installed: Debian's pocketsphinx-testdata")
    return {n: soundfile.read(next(RECORDINGS.glob(f"*{n}.wav")), dtype="int16")[0] for n in LINES}


@pytest.fixture
def own_cache(monkeypatch, tmp_path):
    """No transcript of another test is found, but compiled decoders are shared."""
    from carver.workers import process

    shared, folder = Path(os.environ["CARVER_CACHE"]), tmp_path / "cache"
    folder.mkdir(0o700)
    if (shared / "kernels").is_dir():
        (folder / "kernels").symlink_to(shared / "kernels")
    monkeypatch.setenv("CARVER_CACHE", str(folder))
    monkeypatch.setattr(process, "_idle", [])  # an idle worker has the old environment
    yield folder
    for worker in process._idle:
        worker.close()
