"""Builds the inputs, runs carver and each peer in turn, and prints the medians."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import browse, core, engines, installs, shelved, unreal
from benchmarks.measure import Row

# Each case builds its input in an empty folder, and yields rows of a table.
CASES = {
    case.__name__: case
    for case in (
        *(core.large, core.many, core.scan, core.start, core.codecs, core.growth),
        core.decompressors,
        *(
            installs.games,
            installs.other_games,
            installs.loose,
            installs.zips,
            installs.waveforms,
            installs.lossy,
        ),
        *(engines.vorbis, engines.huge, unreal.iostore, unreal.bink, shelved.solid, browse.browse),
    )
}

_LINE = "{:<32}{:>8}  {:<12}{:>8}{:>8}{:>9}"


def _line(row: Row) -> str:
    peer = row.peer_seconds
    beside = (f"{peer:.2f} s", f"{row.seconds / peer:.2f}") if peer else ("", "")
    memory = f"{row.megabytes:.0f} MB" if row.megabytes else ""
    return _LINE.format(row.work, f"{row.seconds:.2f} s", row.peer, *beside, memory).rstrip()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; all if not given")
    parser.add_argument("--runs", type=int, default=5, help="timed runs of each command")
    parser.add_argument("--folder", help="where to work; it needs 6 GB")
    given = parser.parse_args()
    if unknown := set(given.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    if sys.platform != "linux" or not all(map(shutil.which, ("ffmpeg", "rg", "binwalk", "unzip"))):
        parser.error("this needs Debian, with the packages ffmpeg, ripgrep, binwalk and unzip")
    if given.folder:
        Path(given.folder).mkdir(parents=True, exist_ok=True)
    print(_LINE.format("Work", "carver", "Beside", "Time", "Ratio", "Memory"))
    for name in given.cases or CASES:
        with tempfile.TemporaryDirectory(dir=given.folder) as folder:
            for row in CASES[name](Path(folder), given.runs):
                print(_line(row), flush=True)


if __name__ == "__main__":
    main()
