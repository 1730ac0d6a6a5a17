"""Each case builds its input in an empty folder, and yields rows of a table."""

import os
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import carver as library
from benchmarks import inputs
from benchmarks.inputs import MAGICS, MIB
from benchmarks.measure import Job, carver, medians, peak_megabytes

_DECODE = """
import carver, sys
for piece in carver.scan(sys.argv[1], jobs=1).sounds[0].chunks(): pass
"""


class Row(NamedTuple):
    work: str
    seconds: float
    peer: str
    peer_seconds: float | None
    megabytes: float | None


Rows = Iterator[Row]


def _beside(work: str, job: Job, peers: dict[str, Job], runs: int) -> Rows:
    own, *others = medians([job, *peers.values()], runs)
    megabytes = peak_megabytes(job)
    for peer, seconds in zip(peers, others, strict=True):
        yield Row(work, own, peer, seconds, megabytes)


def _expect(path: Path, count: int) -> None:
    found = library.scan(path)
    if (len(found.sounds), found.ok) != (count, True):
        sys.exit(
            f"{path}: expected {count} sounds, found {len(found.sounds)}; {found.problems[:3]}"
        )


def _copy(folder: Path) -> Job:
    return Job(("cp", "-r", folder / "out", folder / "peer"), folder / "peer")


def large(folder: Path, runs: int) -> Rows:
    inputs.large_apcs(source := folder / "in")
    _expect(source, 16)
    script = 'ls "$0" | xargs -P2 -I@ ffmpeg -nostdin -i "$0/@" "$1/@.wav"'
    ffmpeg = Job(("sh", "-c", script, source, folder / "peer"), folder / "peer")
    job = carver("extract", source, output=folder / "out")
    peers = {"two FFmpegs": ffmpeg, "cp -r": _copy(folder)}
    yield from _beside("extract 16 APCs of 32 MiB", job, peers, runs)


def many(folder: Path, runs: int) -> Rows:
    inputs.small_sounds(source := folder / "in")
    _expect(source, 20_000)
    job = carver("extract", source, output=folder / "out")
    yield from _beside("extract 20,000 sounds", job, {"cp -r": _copy(folder)}, runs)


def scan(folder: Path, runs: int) -> Rows:
    inputs.haystack(path := folder / "haystack", 4096)
    _expect(path, 2048)
    patterns = [part for magic in MAGICS for part in ("-e", magic)]
    ripgrep = Job(("rg", "-a", "-c", "-F", *patterns, path))
    yield from _beside("scan 4 GiB", carver("scan", path), {"ripgrep": ripgrep}, runs)
    os.truncate(path, 32 * MIB)  # all of it would take binwalk many minutes a run
    yield from _beside(
        "scan 32 MiB", carver("scan", path), {"binwalk": Job(("binwalk", path))}, runs
    )


def start(folder: Path, runs: int) -> Rows:
    name, data = inputs.small_sound(0)
    (folder / name).write_bytes(data)
    bare = Job((sys.executable, "-c", "import typer, rich, construct, yaml, hyperscan"))
    job = carver("scan", folder / name)
    yield from _beside("scan one small file", job, {"bare import": bare}, runs * 5)


def codecs(folder: Path, runs: int) -> Rows:
    """On one core, less the time for a tiny file, so that start-up does not count."""
    one_core = ("taskset", "-c", min(os.sched_getaffinity(0)))
    for files in zip(inputs.codec_files(128 * MIB), inputs.codec_files(MIB // 8), strict=True):
        own, theirs = [], []
        for number, (_, data, for_ffmpeg) in enumerate(files):
            (path := folder / str(number)).write_bytes(data)
            own.append(Job((*one_core, sys.executable, "-c", _DECODE, path)))
            if for_ffmpeg:
                (path := folder / f"peer{number}").write_bytes(for_ffmpeg)
                theirs.append(Job((*one_core, "ffmpeg", "-i", path, "-f", "null", "-")))
        whole, tiny, *peer = medians(own + theirs, min(runs, 3))
        work = f"decode 128 MiB {files[0][0]}"
        if peer:
            yield Row(work, whole - tiny, "FFmpeg", peer[0] - peer[1], None)
        else:
            yield Row(work, whole - tiny, "", None, None)


def growth(folder: Path, runs: int) -> Rows:
    """Ten times the usual size, beside the usual size. Linear growth is a ratio of 10 or less."""
    kinds: list[tuple[str, Callable[[Path, int], None], int, Callable[[int], int]]] = [
        ("200,000 members", inputs.one_archive, 200_000, int),
        ("100,000 files", inputs.one_folder, 100_000, int),
        ("16 MB of LZSS", inputs.lzss_member, 16_000_000, bool),
        ("256 MiB of magics", inputs.false_magics, 256 * MIB, lambda _: 0),
    ]
    for work, build, size, sounds in kinds:
        build(whole := folder / "whole", size)
        build(tenth := folder / "tenth", size // 10)
        _expect(whole, sounds(size))
        for command in ("scan", "extract") if sounds(size) else ("scan",):
            output = folder / "out" if command == "extract" else None
            job, smaller = (carver(command, path, output=output) for path in (whole, tenth))
            yield from _beside(f"{command} {work}", job, {"a tenth": smaller}, 1)
        shutil.rmtree(whole)
        shutil.rmtree(tenth)


CASES = {case.__name__: case for case in (large, many, scan, start, codecs, growth)}
