"""Banks and engines' archives, built as the tests build them."""

import shutil
from pathlib import Path
from unittest import mock

from cramjam import lz4

import carver as library
from benchmarks.inputs import MIB
from benchmarks.measure import (
    RELEASE,
    Row,
    Rows,
    beside,
    by_last_release,
    carver,
    copy_of,
    expect,
    ripgrep,
    without_fork,
)
from carver.workers.process import expendable
from tests.builders import banks, engines, payloads, sounds, tables, unity
from tests.support import write_files

_BLOCK = 1 << 17


def _fsb5_vorbis(count: int, frames: int) -> bytes:
    _, *rest = banks.fsb5_vorbis("", banks.noisy_vorbis(frames), frames)
    return bytes(banks.fsb5([(f"sound{number}", *rest) for number in range(count)], 15))


def vorbis(folder: Path, runs: int) -> Rows:
    """Sounds of about 20 kB."""
    packets = [bytes([number % 3 == 0]) + payloads.noise(200, number) for number in range(100)]
    wem = banks.wem_vorbis(packets, 28_000)
    for kind, name, data in (
        ("FSB5", "a.fsb", _fsb5_vorbis(5000, 100_000)),
        ("Wwise", "a.bnk", banks.bnk(dict.fromkeys(range(1, 5001), wem))),
    ):
        expect(path := write_files(folder, {name: data}) / name, 5000)
        job = carver("extract", path, output=folder / "out")
        peers = {"cp -r": copy_of(folder / "out"), RELEASE: by_last_release(job, folder)}
        yield from beside(f"extract 5,000 Vorbis, {kind}", job, peers, runs)
        yield from beside("  without forking", without_fork(job), {"forking": job}, runs)


def _unity_bundle(path: Path, mebibytes: int) -> int:
    """A hundredth of it is audio, in clips of 256 KiB. Gives their number."""
    clip = banks.fsb5([("", payloads.noise(MIB // 4 - 68), MIB // 8 - 34, 1, {})])
    count, texture = mebibytes * 4 // 100, payloads.noise(_BLOCK // 2) + bytes(_BLOCK // 2)
    clips = [
        unity.unity_clip(f"clip{n}", "archive:/CAB-a/CAB-a.resource", n * len(clip), len(clip))
        for n in range(count)
    ]
    nodes = {"CAB-a": unity.unity_assets(clips), "CAB-a.resource": clip * count}
    start = tables.joined(nodes)
    raws = [start[at : at + _BLOCK] for at in range(0, len(start), _BLOCK)]
    blocks = [(len(raw), tables.lz4(raw)) for raw in raws]
    blocks += [(_BLOCK, tables.lz4(texture))] * (textures := mebibytes * 8 - len(blocks))
    listed = [(name, at, len(data)) for name, at, data in tables.placed(nodes, 0)]
    listed.append((b"CAB-a.resS", len(start), textures * _BLOCK))
    header, _ = unity.unity_header([(size, len(each), 2) for size, each in blocks], listed)
    with path.open("wb") as file:
        file.writelines([header, *(each for _, each in blocks)])
    return count


def _blocks_expanded(path: Path) -> int:
    """Counted at the library, which needs the scan to run in this process."""
    expand = mock.patch("cramjam.lz4.decompress_block_into", wraps=lz4.decompress_block_into)
    with expand as counter, expendable():
        library.scan(path, jobs=1, index=False)
    return int(counter.call_count)


def huge(folder: Path, runs: int) -> Rows:
    (bank := folder / "a.fsb").write_bytes(_fsb5_vorbis(10_000, 1_080_000))
    work = f"extract a bank of {bank.stat().st_size / (1 << 30):.1f} GiB"
    yield from beside(work, carver("extract", bank, output=folder / "out"), {}, 1)
    shutil.rmtree(folder / "out")
    bank.unlink()
    expect(bundle := folder / "a.bundle", _unity_bundle(bundle, 2048))
    peers = {"ripgrep": ripgrep(bundle)}
    yield from beside("scan a 2 GiB Unity bundle", carver("scan", bundle), peers, runs)
    yield Row(f"  {_blocks_expanded(bundle)} of 16,384 blocks", 0, "", None, None)
    wave, texture = sounds.wav(payloads.noise(2000)), b"VTF\0\7\0\0\0" + payloads.noise(8000)
    members = {
        f"sound/{n // 500}/{n}.wav" if n % 10 == 0 else f"materials/{n // 500}/{n}.vtf": (
            texture if n % 10 else wave
        )
        for n in range(100_000)
    }
    expect(pack := write_files(folder / "vpk", engines.vpk(members, split=True)), 10_000)
    yield from beside(
        "scan a VPK of 100,000", carver("scan", pack), {"ripgrep": ripgrep(pack)}, runs
    )
