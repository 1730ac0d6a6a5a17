"""carver installed outside the checkout. Its dependencies are borrowed, so nothing is fetched."""

import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import EXAMPLE, PROJECT, needs, outputs_in, tool

PIP = ("-m", "pip", "-q", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    shutil.copytree(PROJECT / "carver", copy / "carver")
    for name in ("pyproject.toml", "signatures.yaml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(PROJECT / name, copy)
    return copy


def wheel(source):
    tool(sys.executable, *PIP, "wheel", *OFFLINE, "-w", source / "dist", source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in ("init", "add .", "commit --no-gpg-sign -m test"):
        tool("git", "-C", source, *author, *command.split())
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("route", [wheel, pytest.param(git_url, marks=needs("git"))])
def test_an_installed_copy_works(tmp_path, source, route):
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    programs, library = Path(paths["scripts"]), Path(paths["purelib"])
    (library / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    tool(programs / "python", *PIP, "install", *OFFLINE, "--ignore-installed", route(source))
    shutil.rmtree(source, ignore_errors=True)

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    assert run(programs / "python", "-c", "import carver; print(carver.__file__)").startswith(
        str(library)
    )
    assert {"py.typed", "signatures.yaml"} < set(os.listdir(library / "carver"))
    assert "Cryo APC" in run(programs / "python", "-m", "carver", "formats")
    run(programs / "carver", "carve", EXAMPLE, "-o", "out")
    run(programs / "carver", "report", EXAMPLE, "-o", "page.html", "--no-waveforms")
    assert len(outputs_in(tmp_path / "out")) == 12
    assert "class Player" in (tmp_path / "page.html").read_text("utf-8")
