import struct
import zlib

import pytest

from tests.builders import engines, sounds, tables, xact
from tests.builders.payloads import noise
from tests.support import messages

WAV = sounds.wav(noise(500))
MEMBERS = {"a.wav": WAV, "b.wav": WAV}


@pytest.mark.parametrize("version", [103, 104, 105])
@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("named_data", [False, True])
def test_bsa(install, version, packed, named_data):
    result = install.extract({"x.bsa": engines.bsa(MEMBERS, version, packed, named_data)})
    assert result.outputs == ("x.bsa/sound/fx/a.wav", "x.bsa/sound/fx/b.wav")
    assert install.carved() == [WAV, WAV]


def test_morrowind(install):
    result = install.extract({"x.bsa": engines.morrowind({"sound\\a.wav": WAV, "b.wav": WAV})})
    assert result.outputs == ("x.bsa/sound/a.wav", "x.bsa/b.wav")


@pytest.mark.parametrize(
    ("version", "pack"),
    [(1, None), (1, zlib.compress), (2, zlib.compress), (3, tables.lz4), (8, zlib.compress)],
)
def test_ba2(install, version, pack):
    found = install.sounds({"x.ba2": engines.ba2(MEMBERS, version, pack)})
    assert ([sound.name for sound in found], install.carved()) == (["a", "b"], [WAV, WAV])


def test_a_fuz_gives_its_speech_under_its_own_name(install):
    fuz = b"FUZE" + struct.pack("<II", 1, 3) + b"lip" + xact.xwma(xact.SILENT_WMA * 2, 929)
    result = install.extract({"x.ba2": engines.ba2({"voice\\line.fuz": fuz})})
    assert (result.problems, result.outputs) == ((), ("x.ba2/voice/line.wav",))


def test_an_unknown_version_that_parses_keeps_its_names(install):
    result = install.scan({"x.ba2": engines.ba2(MEMBERS, 9)})
    assert result.problems == () and len(result.sounds) == 2
    assert all(sound.member for sound in result.sounds)
    odd = engines.ba2(MEMBERS, 9)
    assert "does not know" in messages(
        install.scan({"x.ba2": odd[:24] + bytes(9) + odd[24:]}), "notice"
    )
