"""Synthetic inputs in the core formats: a few large ones, and very many small ones."""

import gzip
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from benchmarks import inputs
from benchmarks.inputs import MIB
from benchmarks.measure import (
    RELEASE,
    Job,
    Row,
    Rows,
    beside,
    by_last_release,
    carver,
    copy_of,
    expect,
    medians,
    processor_seconds,
    ripgrep,
    without_fork,
)

_DECODE = """
import carver, sys
for piece in carver.scan(sys.argv[1], jobs=1, index=False).sounds[0].chunks(): pass
"""


def large(folder: Path, runs: int) -> Rows:
    inputs.large_apcs(source := folder / "in")
    expect(source, 16)
    script = 'ls "$0" | xargs -P2 -I@ ffmpeg -nostdin -i "$0/@" "$1/@.wav"'
    ffmpeg = Job(("sh", "-c", script, source, folder / "peer"), folder / "peer")
    job = carver("extract", source, output=folder / "out")
    peers = {"two FFmpegs": ffmpeg, "cp -r": copy_of(folder / "out")}
    yield from beside("extract 16 APCs of 32 MiB", job, peers, runs)
    yield from beside("  without forking", without_fork(job), {"forking": job}, runs)


def many(folder: Path, runs: int) -> Rows:
    inputs.small_sounds(source := folder / "in")
    expect(source, 20_000)
    job = carver("extract", source, output=folder / "out")
    peers = {"cp -r": copy_of(folder / "out"), RELEASE: by_last_release(job, folder)}
    yield from beside("extract 20,000 sounds", job, peers, runs)
    yield from beside("  without forking", without_fork(job), {"forking": job}, runs)


def scan(folder: Path, runs: int) -> Rows:
    inputs.haystack(path := folder / "haystack", 4096)
    expect(path, 2048)
    yield from beside("scan 4 GiB", carver("scan", path), {"ripgrep": ripgrep(path)}, runs)
    os.truncate(path, 32 * MIB)  # all of it would take binwalk many minutes a run
    yield from beside(
        "scan 32 MiB", carver("scan", path), {"binwalk": Job(("binwalk", path))}, runs
    )


def start(folder: Path, runs: int) -> Rows:
    name, data = inputs.small_sound(0)
    (folder / name).write_bytes(data)
    bare = Job((sys.executable, "-c", "import typer, rich, construct, yaml, hyperscan"))
    job = carver("scan", folder / name)
    yield from beside("scan one small file", job, {"bare import": bare}, runs * 5)
    extract = carver("extract", folder / name, output=folder / "out")
    yield from beside("extract it (CPU)", extract, {"scan": job}, runs * 5, processor_seconds)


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


def decompressors(folder: Path, runs: int) -> Rows:
    """The consoles' LZ schemes, beside gzip on the same 4 MB."""
    content = inputs.speech_like(4_000_000)
    (folder / "peer.gz").write_bytes(gzip.compress(content))
    peer = {"gzip": Job(("gzip", "-t", folder / "peer.gz"))}
    for scheme, packed in inputs.lz_files(content):
        (folder / scheme).write_bytes(packed)
        expect(folder / scheme, 1)
        yield from beside(f"scan 4 MB of {scheme}", carver("scan", folder / scheme), peer, runs)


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
        expect(whole, sounds(size))
        for command in ("scan", "extract") if sounds(size) else ("scan",):
            output = folder / "out" if command == "extract" else None
            job, smaller = (carver(command, path, output=output) for path in (whole, tenth))
            yield from beside(f"{command} {work}", job, {"a tenth": smaller}, 1)
        shutil.rmtree(whole)
        shutil.rmtree(tenth)
