import os
import pickle

import pytest

from tests.builders import sounds
from tests.builders.engines import rpa
from tests.builders.payloads import noise
from tests.support import messages

WAV = sounds.wav(noise(500))


@pytest.mark.parametrize("protocol", [2, 3, 4, 5])
@pytest.mark.parametrize("key", [0, 0xDEADBEEF], ids=["RPA-2.0", "RPA-3.0"])
def test_archives(install, protocol, key):
    result = install.extract({"a.rpa": rpa({"voice/é.wav": WAV, "b.wav": WAV}, protocol, key)})
    assert (result.problems, result.outputs) == ((), ("a.rpa/voice/é.wav", "a.rpa/b.wav"))


def test_the_index_may_hold_a_members_first_bytes(install):
    index = pickle.dumps({"a.wav": [(25, len(WAV), WAV[:9])]}, 2)
    assert install.carved({"a.rpa": rpa({"a.wav": WAV[9:]}, key=0, index=index)}) == [WAV]


@pytest.mark.parametrize("protocol", range(6))
def test_an_index_can_call_nothing(install, tmp_path, protocol):
    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "called"),)

    index = pickle.dumps({"a.wav": Call()}, protocol)
    result = install.scan({"a.rpa": rpa({"a.wav": WAV}, index=index)})
    assert "more than plain data" in messages(result)
    assert (len(result.sounds), (tmp_path / "called").exists()) == (1, False)


def test_an_index_can_import_nothing(install, tmp_path, monkeypatch):
    (tmp_path / "bait.py").write_text("open(__file__ + '.ran', 'w').close()")
    monkeypatch.syspath_prepend(tmp_path)
    assert not install.scan({"a.rpa": rpa({}, index=b"\x80\2cbait\nopen\n.")}).ok
    assert not (tmp_path / "bait.py.ran").exists()
