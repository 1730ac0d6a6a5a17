"""A crash in native code costs one file or member, however small the input."""

import gzip
import os
import zipfile

import pytest

from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import cli, outputs_in, posix_only, write_files

APC, FATAL = sounds.apc(noise(200)), sounds.apc(noise(333))
# Python runs this file as it starts, in every worker too. It makes zlib die on one stream.
CRASHING_ZLIB = f"""
import os, sys
import deflate
from zlib_ng import zlib_ng
make, at_once = zlib_ng.decompressobj, deflate.deflate_decompress
def crashing(piece):
    if {FATAL[32:64]!r} in piece and len(piece) == {len(FATAL)}:
        os.kill(os.getpid(), 11)
    return piece
deflate.deflate_decompress = lambda *given: crashing(at_once(*given))
class Crashing:
    def __init__(self, *given):
        self.inner = make(*given)
    def __getattr__(self, name):
        return getattr(self.inner, name)
    def decompress(self, *given):
        return crashing(self.inner.decompress(*given))
zlib_ng.decompressobj = Crashing
if os.environ.get("NO_FORK"):
    import threading
    threading.Thread(target=threading.Event().wait, daemon=True).start()
"""


@posix_only
@pytest.mark.parametrize("no_fork", ["", "1"])
def test_a_crashing_decompressor_costs_only_its_own_file(install, tmp_path, no_fork):
    site = write_files(tmp_path / "site", {"sitecustomize.py": CRASHING_ZLIB.encode()})
    members = {"b.apc": APC, "fatal.apc": FATAL, "c.apc": APC}
    zipped = archives.zip_of(members, zipfile.ZIP_DEFLATED)
    install.add({"a.apc": APC, "d.zip": zipped, "e.apc.gz": gzip.compress(FATAL), "f.apc": APC})
    env = {"PYTHONPATH": os.pathsep.join([str(site), os.getcwd()]), "NO_FORK": no_fork}
    run = cli("extract", install.path, "-o", install.out, env=env)
    assert run.returncode == 1
    assert list(outputs_in(install.out)) == ["a.wav", "d.zip/b.wav", "d.zip/c.wav", "f.wav"]
    assert "fatal.apc: a library crashed" in run.stderr
    assert "e.apc.gz: a library crashed" in run.stderr
