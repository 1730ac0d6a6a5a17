"""Runs Python for Windows under Wine, with carver installed: python tools/windows.py -m pytest

It needs Wine, MinGW's compiler, micromamba and uv, and keeps all that it makes in .windows.
"""

import hashlib
import os
import select
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
HOME = PROJECT / ".windows"
PYTHON = HOME / "python"
_COMPILER = "x86_64-w64-mingw32-gcc"
_TEST_PACKAGES = ("hatchling", "hypothesis", "pathvalidate", "pip", "pycdlib", "pytest-xdist")
# Rust's standard library takes its random numbers from a DLL that Wine 8 does not have.
_RANDOM = """
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(BYTE *to, SIZE_T size) { return RtlGenRandom(to, size); }
"""
_WINE = {
    "WINEPREFIX": str(HOME / "prefix"),
    "WINEDEBUG": "-all",
    # No Mono, Gecko or desktop menus; and Microsoft's C runtime, as Wine's lacks what numpy calls.
    "WINEDLLOVERRIDES": "mscoree=;mshtml=;winemenubuilder.exe=;ucrtbase=n,b",
    "WINEPATH": str(PYTHON / "Library" / "bin"),
    "LC_ALL": "C.UTF-8",
}


def _program(name: str) -> str:
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    return shutil.which(name, path=path) or sys.exit(f"{name} is not installed")


def _quietly(name: str, *arguments: object, given: str = "") -> None:
    """The output goes to a file, since Wine's services would hold a pipe open."""
    command, environment = [_program(name), *map(str, arguments)], {**os.environ, **_WINE}
    with (log := HOME / "last-step.log").open("wb") as file:
        done = subprocess.run(
            command, input=given.encode(), stdout=file, stderr=file, env=environment
        )
    if done.returncode:
        sys.exit(f"{name} failed:\n{log.read_text(errors='replace')}")


def _build() -> None:
    HOME.mkdir()
    packages = ("--override-channels", "-c", "conda-forge", "python=3.11")
    _quietly("micromamba", "create", "-y", "-p", PYTHON, "--platform", "win-64", *packages)
    # Packages of pure Python land in `lib`, which Windows could not tell from `Lib`.
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)
    shim = PYTHON / "bcryptprimitives.dll"
    _quietly(_COMPILER, "-shared", "-o", shim, "-x", "c", "-", "-ladvapi32", given=_RANDOM)
    _quietly("wine", "winecfg", "-v", "win10")
    site = PYTHON / "Lib" / "site-packages"
    target = ("--python-platform", "x86_64-pc-windows-msvc", "--python-version", "3.11")
    wanted = ("--only-binary", ":all:", "-r", PROJECT / "pyproject.toml", *_TEST_PACKAGES)
    _quietly("uv", "pip", "install", "--python", sys.executable, "--target", site, *target, *wanted)
    (site / "carver.pth").write_text(os.path.relpath(PROJECT, site))


def set_up() -> None:
    recipe = (PROJECT / "pyproject.toml").read_bytes() + Path(__file__).read_bytes()
    done = HOME / f"built-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if not done.exists():
        print(f"Building Python for Windows in {HOME} ...", flush=True)
        shutil.rmtree(HOME, ignore_errors=True)
        _build()
        done.touch()


def relay(command: Sequence[str | Path], environment: Mapping[str, str]) -> int:
    """Run a command and pass its output on, until the command itself has ended.

    The pipe may never close: all that Wine starts inherits it, and a process whose parent was
    killed while starting it stays suspended for good.
    """
    # Under Wine, Python does not start if a standard stream is a plain file.
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.close()
        while True:
            has_ended = process.poll() is not None
            if select.select([process.stdout], [], [], 0.2)[0]:
                if not (piece := os.read(process.stdout.fileno(), 1 << 16)):
                    break
                sys.stdout.buffer.write(piece)
                sys.stdout.buffer.flush()
            elif has_ended:
                break
    return process.returncode


def main() -> None:
    environment = {**os.environ, **_WINE}
    stop_wine = [_program("wineserver"), "--kill"]
    try:
        set_up()
        sys.exit(relay([_program("wine"), PYTHON / "python.exe", *sys.argv[1:]], environment))
    finally:
        subprocess.run(stop_wine, env=environment, stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
