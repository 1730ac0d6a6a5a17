"""What real installs are made of: Debian's games, loose music, and ZIPs."""

import shutil
import subprocess
import zipfile
from pathlib import Path

from benchmarks.debian import unpack_packages
from benchmarks.inputs import MIB
from benchmarks.measure import (
    Job,
    Rows,
    beside,
    carver,
    expect,
    indexed,
    processor_seconds,
    ripgrep,
)

GAMES = (
    *("supertux-data", "neverball-data", "warzone2100-data"),
    *("xmoto-data", "freedm", "teeworlds-data"),
)
_MUSIC = "anoisesrc=d={0}:c=pink:a=0.2:r=44100:s=1[a];anoisesrc=d={0}:c=brown:r=44100:s=2[b]"


def _music(path: Path, seconds: int) -> Path:
    source = ["-filter_complex", f"{_MUSIC.format(seconds)};[a][b]amerge"]
    depth = ["-sample_fmt", "s16"] if path.suffix == ".flac" else []
    subprocess.run(["ffmpeg", "-v", "error", *source, *depth, path], check=True)
    return path


def games(folder: Path, runs: int) -> Rows:
    """Eight copies, so that start-up does not decide."""
    unpack_packages(GAMES, (source := folder / "in") / "0")
    for number in range(1, 8):
        shutil.copytree(source / "0", source / str(number), symlinks=True)
    yield from beside("scan real games", carver("scan", source), {"ripgrep": ripgrep(source)}, runs)
    yield from beside(
        "scan them from the index", indexed(source), {"ripgrep": ripgrep(source)}, runs
    )


def loose(folder: Path, runs: int) -> Rows:
    for extension in ("mp3", "ogg", "flac"):
        track = _music(folder / f"track.{extension}", 180)
        (source := folder / "in").mkdir()
        for number in range(count := 500_000_000 // track.stat().st_size):
            shutil.copy(track, source / f"{number}.{extension}")
        expect(source, count)
        work, peers = f"scan 500 MB of {extension}", {"ripgrep": ripgrep(source)}
        yield from beside(work, carver("scan", source), peers, runs)
        shutil.rmtree(source)


def zips(folder: Path, runs: int) -> Rows:
    """The WAVs of the games, over and over, until the archive has 500 MB."""
    unpack_packages(GAMES, folder / "games")
    waves = [path for path in sorted(folder.rglob("*.wav")) if not path.is_symlink()]
    with zipfile.ZipFile(path := folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for number, wave in enumerate(waves * MIB):
            archive.write(wave, f"{number // len(waves)}/{number}.wav")
            if path.stat().st_size >= 500_000_000:
                break
    peers = {"unzip": Job(("unzip", "-q", path, "-d", folder / "peer"), folder / "peer")}
    extract, unpack = (carver(name, path, output=folder / "out") for name in ("extract", "unpack"))
    yield from beside("extract a 500 MB ZIP (CPU)", extract, peers, runs, processor_seconds)
    yield from beside("unpack it", unpack, peers, runs)


def waveforms(folder: Path, runs: int) -> Rows:
    (source := folder / "in").mkdir()
    track = _music(folder / "track.ogg", 180)
    for number in range(10):
        shutil.copy(track, source / f"{number}.ogg")
    (folder / "out").mkdir()
    job = carver("report", source, "-o", folder / "out" / "a.html")._replace(output=folder / "out")
    decode = Job(("sh", "-c", 'for f in "$0"/*; do ffmpeg -i "$f" -f null -; done', source))
    peers = {"FFmpeg": decode}
    yield from beside("report 30 min of Ogg (CPU)", job, peers, runs, processor_seconds)
