"""RPG Maker's sounds, CRI's keyed ones, and what holds for every key."""

import base64
import json

import pytest

import carver
from carver.sources.keys import Key
from tests.builders import archives, banks, cri, flash, others, unreal
from tests.builders.flash import RPG_KEY, rpg_maker, system_json
from tests.support import cli, messages, needs_module, outputs_in

NUMBER = 320255973501902
FRAMES = cri.adx_frames(300)
KEYED_ADX = cri.adx(cri.keyed_frames(FRAMES, NUMBER), encryption=9)


@pytest.mark.parametrize("in_zip", [False, True])
def test_rpg_maker_takes_the_key_from_the_games_settings(install, in_zip):
    files = {
        "www/audio/se/bell.rpgmvo": rpg_maker(banks.vorbis()),
        "www/data/System.json": b"\xef\xbb\xbf" + system_json(),
        "www/img/face.rpgmvp": rpg_maker(others.png()),
    }
    result = install.extract({"a.zip": archives.zip_of(files)} if in_zip else files)
    assert result.problems == ()
    assert outputs_in(install.out) == {"a.zip/" * in_zip + "www/audio/se/bell.ogg": banks.vorbis()}
    kinds = [each.kind for each in carver.list_resources(install.path).resources]
    assert kinds == ["audio", "text", "image"]


def test_rpg_maker_without_its_settings_needs_a_key(install):
    files = {"bell.ogg_": flash.rpg_maker(banks.vorbis())}
    assert "System.json" in messages(install.scan(files), "notice")
    nearly = install.scan(keys=(RPG_KEY[:15] + b"x").hex())
    assert "no key fits" in messages(nearly, "notice") and not nearly.sounds
    assert [sound.name for sound in install.sounds(keys=RPG_KEY.hex())] == ["bell"]


@pytest.mark.parametrize("key", [NUMBER, str(NUMBER), hex(NUMBER), f"{NUMBER:016X}"])
def test_a_keyed_adx_decodes_as_the_plain_one(install, key):
    keyed, plain = install.sounds({"a.adx": KEYED_ADX, "b.adx": cri.adx(FRAMES)}, keys=[77, key])
    assert (keyed.decode() == plain.decode()).all()


@needs_module("cridecoder")
@pytest.mark.parametrize("subkey", [0, 0x1234])
def test_a_keyed_hca_decodes_as_the_plain_one(install, subkey):
    number = NUMBER * (subkey << 16 | 65537 - subkey) % 2**64 if subkey else NUMBER
    files = {"a.awb": cri.awb({1: cri.hca(30000, number)}, subkey), "b.hca": cri.hca(30000)}
    assert "no key fits" in messages(install.scan(files, keys=range(1, 40)), "notice")
    keyed, plain = install.sounds(keys=[5, NUMBER])
    assert (keyed.decode() == plain.decode()).all()


def test_the_right_key_repairs_the_folder(install):
    wrong = install.extract({"a.adx": KEYED_ADX}, keys=NUMBER + 2)
    assert "no key fits" in messages(wrong, "notice") and wrong.ok
    assert outputs_in(install.out) == {"a.adx": KEYED_ADX}
    assert install.extract(keys=NUMBER).outputs == ("a.wav",)
    assert list(outputs_in(install.out)) == ["a.wav"]
    manifest = json.loads((install.out / "manifest.json").read_text("utf-8"))
    assert [each["output"] for each in manifest["sounds"]] == ["a.wav"]
    assert install.extract(keys=NUMBER).skipped == 1


def test_a_key_is_neither_printed_nor_stored(install, tmp_path):
    install.add({"a.adx": KEYED_ADX, **unreal.iostore({"b.adx": KEYED_ADX}, key=unreal.KEY)})
    install.add({f"filler/{number}.txt": b"text" for number in range(101)})
    before = "import time, carver.results.scan_index as i; i.WORTH_KEEPING = 0; time.sleep(0.2)"
    env = {"CARVER_CACHE": str(tmp_path / "cache"), "CARVER_NO_INDEX": ""}
    keys = ("--key", NUMBER, "--key", unreal.KEY.hex())
    for out in ("first", "from the index"):
        result = cli("extract", install.path, "-o", tmp_path / out, *keys, env=env, before=before)
        assert len(outputs_in(tmp_path / out)) == 2
    kept = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert any((tmp_path / "cache/index").iterdir())
    secrets = (
        str(NUMBER).encode(),
        NUMBER.to_bytes(8, "little"),
        unreal.KEY.hex().encode(),
        unreal.KEY,
    )
    assert not [s for s in secrets for data in (*kept, result.stderr.encode()) if s in data]


@pytest.mark.parametrize(
    "text", [unreal.KEY.hex(), f" 0x{unreal.KEY.hex()}\n", base64.b64encode(unreal.KEY).decode()]
)
def test_the_spellings_of_an_aes_key(text):
    assert Key(text).as_bytes(32) == unreal.KEY
    assert text.strip() not in repr(Key(text))


def test_an_empty_key_is_refused(install):
    with pytest.raises(carver.UsageError, match="empty"):
        install.scan(keys="")
