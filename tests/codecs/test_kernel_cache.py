"""numba compiles once, wherever carver is installed."""

import shutil

import pytest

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
    env = {"NUMBA_CACHE_DIR": "", "HOME": home, "XDG_CACHE_HOME": home, "TMPDIR": str(tmp_path)}
    install.add({"a.apc": sounds.apc(b"1234")})
    runs = [cli("extract", install.path, "-o", tmp_path / n, env=env, cwd=site) for n in "ab"]
    assert [run.returncode for run in runs] == [0, 0]
    assert [run.stderr.count("the first time only") for run in runs] == [1, 0]
    assert any(tmp_path.glob("carver-cache-*")) != has_home
