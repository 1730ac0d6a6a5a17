"""Native decoders see untrusted bytes, so they run only where a crash costs one sound."""

import pytest

from tests.builders import cri, movies, sounds
from tests.builders.specimens import specimens
from tests.support import cli, outputs_in

LIBRARIES = ("av", "cridecoder", "wem2ogg", "soundfile", "numba", "waitress")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_crash_costs_one_sound(install, tmp_path, jobs):
    (tmp_path / "cridecoder.py").write_text("import os\ndef decode_hca_bytes(*given): os._exit(70)")
    install.add({"a.hca": cri.hca(), "b.wv": sounds.by_pyav("wv", "wavpack")})
    before = f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    result = cli("extract", install.path, "-o", install.out, "--jobs", jobs, before=before)
    assert result.returncode == 1 and "its decoder crashed" in result.stderr
    assert list(outputs_in(install.out)) == ["b.wav"]


def test_a_scan_loads_no_decoder(install):
    for id, files in specimens().items():
        if id not in ("cpk", *movies.specimens()):
            install.add({f"{id}/{name}": data for name, data in files.items()})
    tell = (
        f"import atexit, sys; atexit.register(lambda: print(set({LIBRARIES}) & set(sys.modules)))"
    )
    assert cli("scan", install.path, before=tell).stdout.endswith("set()\n")


def test_without_its_library_a_sound_is_copied_with_a_notice(install):
    install.add({"a.hca": cri.hca()})
    missing = "import sys; sys.modules['cridecoder'] = None"
    result = cli("extract", install.path, "-o", install.out, before=missing)
    assert result.returncode == 0 and "needs the package cridecoder" in result.stderr
    assert outputs_in(install.out) == {"a.hca": cri.hca()}
