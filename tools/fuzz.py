"""Coverage-guided fuzzing: `python -m tools.fuzz parsers|signatures CORPUS [libFuzzer flags]`."""

import importlib
import os
import pkgutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path

import atheris

os.environ["CARVER_NO_INDEX"] = "1"
os.environ["CARVER_CACHE"] = str(Path(__file__).parent.parent / ".kernel_cache")

# numba cannot compile instrumented code, so the kernels are guarded by bounds checks instead.
# atheris never frees the result of a comparison, which in the sweep is a whole array.
with atheris.instrument_imports(
    ["carver"],
    exclude=[
        *(f"carver.codecs.{path.stem}" for path in Path("carver", "codecs").glob("*.py")),
        *("carver.decode.ogg_packets", "carver.formats.sony.psx_sweep"),
    ],
):
    import carver
    from carver import discovery, formats, parsing, scanner, sources

    for package in (discovery, formats, parsing, scanner, sources):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)

from carver.workers.process import expendable
from tests.builders.specimens import specimens
from tests.support import PROJECT, write_files

Target = tuple[Callable[[bytes], None], list[bytes]]  # the test, and its first inputs


def _check(result: carver.ScanResult) -> None:
    for problem in result.problems:
        assert "hit a bug" not in problem.message, problem.message
    for sound in result.sounds[:4]:
        with suppress(carver.DecodeError, carver.ReadError):
            lengths = [len(chunk) for chunk in islice(sound.chunks(), 4)]
            if sound.frames is not None and sound.extent == "exact":
                assert sum(lengths) <= sound.frames


def _parsers(work: Path) -> Target:
    """An input's first two bytes pick a specimen, and the rest replaces that one's first file."""
    installs = list(specimens().values())
    folders = [write_files(work / str(n), files) for n, files in enumerate(installs)]

    def test(data: bytes) -> None:
        if len(data) >= 2:
            number, deep = divmod(int.from_bytes(data[:2]), 2)
            number %= len(installs)
            (folders[number] / next(iter(installs[number]))).write_bytes(data[2:])
            _check(carver.scan(folders[number], deep=bool(deep), jobs=1))

    firsts = [next(iter(files.values())) for files in installs]
    return test, [n.to_bytes(2) + firsts[n // 2] for n in range(2 * len(firsts))]


def _signatures(work: Path) -> Target:
    (work / "game.pak").write_bytes(b"ACME\x22\x56\0\0\1\0\x40\0\0\0" + bytes(range(256)))

    def test(data: bytes) -> None:
        (work / "mine.yaml").write_bytes(data)
        with suppress(carver.SignatureError):
            _check(carver.scan(work / "game.pak", signatures=work / "mine.yaml", jobs=1))

    return test, [path.read_bytes() for path in (PROJECT / "tests" / "fixtures").rglob("*.yaml")]


def main() -> None:
    name, corpus, *flags = sys.argv[1:]
    with tempfile.TemporaryDirectory() as work, expendable():
        test, seeds = {"parsers": _parsers, "signatures": _signatures}[name](Path(work))
        write_files(Path(corpus), {f"seed{n}": seed for n, seed in enumerate(seeds)})
        atheris.Setup([name, corpus, f"-artifact_prefix={corpus}/", "-timeout=30", *flags], test)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
