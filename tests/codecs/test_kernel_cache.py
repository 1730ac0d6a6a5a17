"""numba compiles once, wherever carver is installed."""

import os
import shutil

import numpy as np
import pytest

from carver import cache
from carver.codecs.jit import kernel
from tests.builders import sounds
from tests.support import PROJECT, cli, posix_only


@posix_only
@pytest.mark.parametrize("has_home", [True, False])
def test_a_read_only_install_compiles_once_and_says_so(install, tmp_path, has_home):
    site = tmp_path / "site"
    shutil.copytree(PROJECT / "carver", site / "carver", ignore=lambda *_: ["__pycache__"])
    shutil.copy(PROJECT / "signatures.yaml", site / "carver")
    # A file in the folder's place stops root too, which permissions would not.
    blocker = site / "carver" / "__pycache__"
    blocker.touch()
    home = str(tmp_path if has_home else blocker)
    env = {"CARVER_CACHE": "", "HOME": home, "XDG_CACHE_HOME": home, "TMPDIR": str(tmp_path)}
    install.add({"a.apc": sounds.apc(b"1234")})
    runs = [cli("extract", install.path, "-o", tmp_path / n, env=env, cwd=site) for n in "ab"]
    assert [run.returncode for run in runs] == [0, 0]
    assert [run.stderr.count("the first time only") for run in runs] == [1, 0]
    assert any(tmp_path.glob("carver-cache-*")) != has_home


def decoded_with(cache, folder, **settings):
    (folder / "a.raw").write_bytes(bytes(range(200)))
    options = ("--codec", "wss_nibble", "--channels", "1", "--rate", "8000")
    env = {"CARVER_CACHE": str(cache), **settings}
    run = cli("raw", "a.raw", "-o", "a.wav", *options, env=env, cwd=folder)
    assert run.returncode == 0
    return (folder / "a.wav").read_bytes()


def test_a_corrected_table_is_compiled_anew(tmp_path):
    shutil.copytree(PROJECT / "carver", tmp_path / "carver", ignore=lambda *_: ["__pycache__"])
    shutil.copy(PROJECT / "signatures.yaml", tmp_path / "carver")
    before = decoded_with(tmp_path / "cache", tmp_path, NUMBA_DISABLE_JIT="1")
    with open(tmp_path / "carver" / "codecs" / "catalog.py", "a") as catalog:
        catalog.write("WSS_NIBBLE_STEPS = tuple(step // 2 for step in WSS_NIBBLE_STEPS)\n")
    assert decoded_with(tmp_path / "cache", tmp_path) != before


@posix_only
def test_a_folder_that_others_can_write_is_not_used(tmp_path):
    (shared := tmp_path / "shared").mkdir()
    os.chmod(shared, 0o777)
    assert cli("formats", env={"CARVER_CACHE": str(shared)}).returncode == 0
    assert list(shared.iterdir()) == []


def test_the_least_recently_used_goes_first(tmp_path, monkeypatch):
    monkeypatch.setenv("CARVER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setitem(cache.PART_LIMITS, "kernels", 250)
    for age, name in enumerate("ab"):
        cache.keep("kernels", name, bytes(100))
        os.utime(tmp_path / "cache" / "kernels" / name, (age, age))
    assert cache.fetch("kernels", "a")
    cache.keep("kernels", "c", bytes(100))
    assert sorted(os.listdir(tmp_path / "cache" / "kernels")) == ["a", "c"]


def test_a_kernel_checks_its_bounds():
    with pytest.raises(IndexError):
        _one_too_far(np.zeros(4, np.int64))


@kernel
def _one_too_far(values):
    values[len(values)] = 1
