"""Sets up .venv with only Python and pip, then runs the example, the tests or the linters."""

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
ENVIRONMENT = PROJECT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

# These two are slow under Wine, and test nothing that differs between systems.
_SLOW = ("test_contract.py::test_damage", "test_samples.py::test_a_set_scores_in_full")
_ON_WINDOWS = "-m pytest -n auto" + "".join(f" --deselect tests/{test}" for test in _SLOW)
_MYPY = ["mypy", "mypy --platform darwin carver", "mypy --platform win32 carver"]
# For each task: the extras that it needs, and its commands.
TASKS = {
    "example": ("", ["python -m carver extract examples/install -o out --report"]),
    "test": ("[test,oodle,listen]", ["python -m pytest -n auto"]),
    "lint": (
        "[test,oodle,listen,lint]",
        ["ruff check .", "ruff format --check .", *_MYPY, "lint-imports"],
    ),
    "windows": ("[windows]", [f"python tools/windows.py {_ON_WINDOWS}"]),
}


def run(program: str, *arguments: str) -> None:
    if code := subprocess.call([PROGRAMS / program, *arguments], cwd=PROJECT):
        sys.exit(code)


def set_up(extras: str) -> None:
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + extras.encode())
    done = ENVIRONMENT / f"installed-{wanted.hexdigest()[:16]}"
    if done.exists():
        return
    print(f"Installing carver and what it needs into {ENVIRONMENT} ...", flush=True)
    if not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    run("python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f".{extras}")
    done.touch()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the task")
    given = parser.parse_args()
    extras, commands = TASKS[given.task]
    set_up(extras)
    for command in commands:
        run(*command.split(), *given.arguments)


if __name__ == "__main__":
    main()
