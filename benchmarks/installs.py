"""What real installs are made of: Debian's games, loose music, and ZIPs."""

import shutil
import subprocess
import zipfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.debian import unpack_packages
from benchmarks.inputs import MIB
from benchmarks.measure import (
    RELEASE,
    Job,
    Row,
    Rows,
    beside,
    by_last_release,
    carver,
    expect,
    indexed,
    medians,
    processor_seconds,
    ripgrep,
)

GAMES = (
    *("supertux-data", "neverball-data", "warzone2100-data"),
    *("xmoto-data", "freedm", "teeworlds-data"),
)
MORE_GAMES = (
    *("openarena-data", "nexuiz-data"),  # pk3
    "freedoom",  # WAD
    *("openclonk-data", "flight-of-the-amazon-queen"),  # an archive of the game's own
    *("freedink-data", "megaglest-data", "hedgewars-data", "lincity-ng-data"),  # loose files
)
OTHER_GAMES = """
    7kaa-data armagetronad-common asc-data berusky2-data blobwars-data chromium-bsu-data
    colobot-common cube2-data endless-sky-data enigma-data extremetuxracer-data fillets-ng-data
    flare-game freeciv-data freedroidrpg-data glob2-data lure-of-the-temptress
    openarena-081-maps openarena-081-players openarena-085-data openttd-opengfx scorched3d-data
    simutrans-pak64 starfighter-data torcs-data trigger-rally-data ufoai-data warmux-data
    widelands-data
"""
_MUSIC = "anoisesrc=d={0}:c=pink:a=0.2:r=44100:s=1[a];anoisesrc=d={0}:c=brown:r=44100:s=2[b]"


def _music(path: Path, seconds: int) -> Path:
    source = ["-filter_complex", f"{_MUSIC.format(seconds)};[a][b]amerge"]
    depth = ["-sample_fmt", "s16"] if path.suffix == ".flac" else []
    subprocess.run(["ffmpeg", "-v", "error", *source, *depth, path], check=True)
    return path


def games(folder: Path, runs: int) -> Rows:
    return _scans_of((*GAMES, *MORE_GAMES), folder, runs)


def other_games(folder: Path, runs: int) -> Rows:
    """A larger set, with more formats of the games' own."""
    return _scans_of(OTHER_GAMES.split(), folder, runs)


def _scans_of(packages: Sequence[str], folder: Path, runs: int) -> Rows:
    """All of them in one scan, and then each alone, to name the worst."""
    unpack_packages(packages, source := folder / "in")

    def scans(path: Path) -> list[Job]:
        """Now, ripgrep, the last release, and the index. One Ogg of Nexuiz is damaged."""
        own = carver("scan", path)
        jobs = (own, ripgrep(path), by_last_release(own, folder), indexed(path))
        return [job._replace(exit_codes=(0, 1)) for job in jobs]

    first, floor, before, second = scans(source)
    yield from beside("scan real games", first, {"ripgrep": floor, RELEASE: before}, runs)
    yield from beside("scan them from the index", second, {"ripgrep": floor}, runs)
    alone = []
    for game in sorted(source.iterdir()):
        own, by_ripgrep, by_release = medians(scans(game)[:3], runs)
        alone.append(Row(f"  {game.name}", own, "ripgrep", by_ripgrep, None))
        yield Row(f"  {game.name}", own, RELEASE, by_release, None)
    worst = max(alone, key=lambda row: row.seconds / (row.peer_seconds or 1))
    yield worst._replace(work=f"worst: {worst.work.strip()[:24]}")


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


def lossy(folder: Path, runs: int) -> Rows:
    """Beside as many FFmpeg processes as there are cores, with the same encoder and quality."""
    (source := folder / "in").mkdir()
    track = _music(folder / "track.wav", 60)
    for number in range(12):
        shutil.copy(track, source / f"{number}.wav")
    for kind, options in (("mp3", "-c:a libmp3lame -q:a 2"), ("opus", "-c:a libopus -b:a 160k")):
        script = f'ls "$0" | xargs -P$(nproc) -I@ ffmpeg -nostdin -i "$0/@" {options} "$1/@.{kind}"'
        peers = {"FFmpegs": Job(("sh", "-c", script, source, folder / "peer"), folder / "peer")}
        job = carver("extract", source, "--to", kind, output=folder / "out")
        yield from beside(f"convert 12 min to {kind}", job, peers, runs)
