"""A solid 7z of sounds, beside 7-Zip itself."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.measure import Job, Rows, beside, carver
from carver import helpers
from tests.builders import sounds


def solid(folder: Path, runs: int) -> Rows:
    if not (program := helpers.find(helpers.SEVEN_ZIP)):
        sys.exit("this case needs 7-Zip")
    (source := folder / "source").mkdir()
    chance, times = np.random.default_rng(1), np.arange(250_000)
    for number in range(2000):
        samples = 3000 * np.sin(times / (9 + number / 50)) + chance.normal(0, 30, len(times))
        (source / f"{number}.wav").write_bytes(sounds.wav(samples.astype("<i2").tobytes()))
    archive = folder / "a.7z"
    subprocess.run(
        [program.path, "a", "-mx=1", "-ms=on", "-bso0", "-bsp0", archive, source], check=True
    )
    shutil.rmtree(source)
    peer = Job((program.path, "x", f"-o{folder / 'peer'}", archive), folder / "peer")
    job = carver("extract", archive, output=folder / "out")
    yield from beside("extract a solid 7z of 1 GB", job, {"7zz x": peer}, min(runs, 3))
