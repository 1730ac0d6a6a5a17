"""An IoStore of the size that games have, and the decoder that its sounds need."""

import os
import sys
import zlib
from pathlib import Path
from unittest import mock

import carver as library
from benchmarks.measure import Job, Row, Rows, beside, carver, expect, medians, ripgrep
from carver.sources import blocks, streams
from carver.workers.process import expendable
from tests.builders import payloads, unreal

_BLOCK = 1 << 16
_PACKAGES = 100_000
_DECODE = "import carver, sys; sum(map(len, carver.scan(sys.argv[1]).sounds[0].chunks()))"


def _container(folder: Path) -> tuple[int, int]:
    """Most packages are small, and a tenth have large bulk data. Gives the sounds and the bytes."""

    def half_empty(size: int) -> bytes:
        return bytes(payloads.noise(size // 2) + bytes(size // 2))

    package, texture = unreal.zen_package(unreal.TEXTURE, half_empty(4000)), half_empty(176_000)
    sound = unreal.zen_sound(unreal.bink_audio(55, 2, 44100), cuts=(28,))
    packed: dict[bytes, list[tuple[bytes, int]]] = {}
    paths, sizes, listed = [], [], []
    with (folder / "a.ucas").open("wb") as file:
        for number in range(_PACKAGES):
            parts = (
                {"uasset": package, "ubulk": texture} if number % 10 == 0 else {"uasset": package}
            )
            if number % 250 == 1:
                parts = {"uasset": sound["named.uasset"], "ubulk": sound["named.ubulk"]}
            for extension, data in parts.items():
                if data not in packed:
                    raws = [data[at : at + _BLOCK] for at in range(0, len(data), _BLOCK)]
                    packed[data] = [(zlib.compress(raw), len(raw)) for raw in raws]
                paths.append(f"{number}.{extension}")
                sizes.append(len(data))
                for stored, size in packed[data]:
                    listed.append((file.tell(), len(stored), size))
                    file.write(stored)
    (folder / "a.utoc").write_bytes(unreal.utoc(paths, sizes, listed, _BLOCK))
    return _PACKAGES // 250, sum(sizes)


def _bytes_expanded(folder: Path) -> int:
    """Counted where blocks are expanded, which needs the scan to run in this process."""
    total = 0

    def counted(raw: bytes) -> bytes:
        nonlocal total
        total += len(raw)
        return raw

    start, block = streams.zlib_start, blocks.recent_block
    with (
        mock.patch.object(streams, "zlib_start", lambda *given: counted(start(*given))),
        mock.patch.object(blocks, "recent_block", lambda k, e: block(k, lambda: counted(e()))),
        expendable(),
    ):
        library.scan(folder, jobs=1, index=False)
    return total


def iostore(folder: Path, runs: int) -> Rows:
    sounds, size = _container(folder)
    expect(folder, sounds)
    work = f"scan an IoStore of {size / (1 << 30):.1f} GiB"
    yield from beside(work, carver("scan", folder), {"ripgrep": ripgrep(folder)}, runs)
    yield Row(f"  {_bytes_expanded(folder) / size:.1%} of it expanded", 0, "", None, None)


def bink(folder: Path, runs: int) -> Rows:
    """On one core, less the time for a tiny file, so that start-up does not count."""
    jobs = []
    for packets in (1000 * 44100 // 1920, 2):
        (path := folder / f"{packets}.binka").write_bytes(unreal.bink_audio(packets, 2, 44100))
        core = min(os.sched_getaffinity(0))
        jobs.append(Job(("taskset", "-c", core, sys.executable, "-c", _DECODE, path)))
    whole, tiny = medians(jobs, runs)
    yield Row("decode 1,000 s of stereo Bink", whole - tiny, "", None, None)
