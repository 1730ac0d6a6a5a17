import json
import struct
from importlib.util import find_spec

import numpy as np
import pytest

import carver
from tests import reference
from tests.builders import banks, sounds
from tests.builders.banks import bnk, pck, wem
from tests.builders.payloads import ima_blocks, noise
from tests.support import channels_of, messages, wav_bytes

VOICE = wem(noise(96))
PACKETS = [bytes([number % 3 == 0]) + noise(40, number) for number in range(40)]
either_order = pytest.mark.parametrize("order", ["<", ">"])
needs_wem2ogg = pytest.mark.skipif(not find_spec("wem2ogg"), reason="wem2ogg has no wheel here")


@either_order
def test_pcm_becomes_a_wav_that_players_open(install, order):
    assert install.extract({"7.wem": wem(noise(96), order=order)}).outputs == ("7.wav",)
    samples = np.frombuffer(noise(96), f"{order}i2").astype("<i2")
    assert wav_bytes(install.out / "7.wav") == samples.tobytes()


@pytest.mark.parametrize(("order", "layout"), [("<", "wwise"), (">", "wwise_be")])
@pytest.mark.parametrize("channels", [1, 2])
def test_ima(install, order, layout, channels):
    body = ima_blocks(144, 1, 36)
    data = wem(body, 2, channels, 36 * channels, order=order, bits=4)
    [sound] = install.sounds({"blob": noise(9) + data + noise(9)})
    assert channels_of(sound) == reference.ima_blocks(body, channels, layout)
    assert install.carved() == [data]


@needs_wem2ogg
@either_order
def test_vorbis_has_the_packets_that_wem2ogg_gives(install, order):
    import wem2ogg

    result = install.extract({"7.wem": banks.wem_vorbis(PACKETS, 9000, order=order)})
    ogg = (install.out / "7.ogg").read_bytes()
    ours, theirs = map(
        sounds.packets_of, (ogg, wem2ogg.wem_to_ogg(banks.wem_vorbis(PACKETS, 9000)))
    )
    assert ours[2:] == theirs[2 : len(ours)]
    assert sounds.ogg_packets(ogg)[-1][0] == len(result.sounds[0].decode()) == 9000


def test_without_wem2ogg_vorbis_is_copied_with_a_notice(install, monkeypatch):
    monkeypatch.setattr("carver.formats.wwise.vorbis._has_library", lambda: False)
    result = install.extract({"7.wem": banks.wem_vorbis(PACKETS, 9000)})
    assert (result.ok, result.outputs) == (True, ("7.wem",))
    assert "needs the package wem2ogg" in messages(result, "notice")


@needs_wem2ogg
def test_a_setup_that_no_decoder_takes_never_gives_noise(install):
    result = install.extract({"7.wem": banks.wem_vorbis(PACKETS, 9000, noise(60))})
    assert (result.ok, result.outputs) == (True, ("7.wem",))


def test_opus_is_rewrapped(install):
    ogg = sounds.by_libsndfile("OGG", "OPUS", 9600, 48000)
    head, _, *packets = sounds.packets_of(ogg)
    extra = struct.pack("<H6xII2sxB", 18, 9600, len(packets), head[10:12], 0)
    sizes = (b"seek", struct.pack(f"<{len(packets)}H", *map(len, packets)))
    data = wem(b"".join(packets), 0x3041, 1, 0, extra, [sizes], bits=0)
    result = install.extract({"7.wem": data, "original.opus": ogg})
    assert sounds.packets_of((install.out / "7.opus").read_bytes())[2:] == packets
    assert channels_of(result.sounds[0]) == channels_of(result.sounds[1])


@either_order
def test_a_package_of_banks_and_streams_in_a_blob(install, order):
    data = pck([(5, 0, bnk({1: VOICE}, order))], [(2, 1, VOICE)], order)
    result = install.extract({"blob": noise(9) + data})
    assert result.outputs == ("blob/5.bnk/1.wav", "blob/french/2.wav")
    assert result.sounds[1].tags == {"language": "french"}


LISTS = {
    "SoundbanksInfo.xml": banks.soundbanks_info({1: "Doors\\open.wav"}),
    "SoundbanksInfo.json": json.dumps(
        {"SoundBanksInfo": {"StreamedFiles": [{"Id": "1", "ShortName": "Doors\\open.wav"}]}}
    ).encode(),
    "a.txt": b"In Memory Audio\tID\tName\tAudio source file\r\n\t1\tDoors\\open\tx.wem\r\n",
}


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("given", ["", "a.bnk"])
def test_names_come_from_each_kind_of_list(install, name, given):
    path = install.add({name: LISTS[name], "a.bnk": bnk({1: VOICE, 2: VOICE})}) / given
    assert carver.extract(path, install.out).outputs == ("a.bnk/Doors/open.wav", "a.bnk/2.wav")


def test_a_name_cannot_choose_a_folder_outside(install):
    names = banks.soundbanks_info({1: "..\\..\\..\\up.wav", 2: "C:/abs.wav"})
    result = install.extract({"SoundbanksInfo.xml": names, "1.wem": VOICE, "2.wem": VOICE})
    assert all(install.out in (install.out / name).resolve().parents for name in result.outputs)
    assert result.written == 2


def test_entities_are_not_expanded(install):
    text = b'<!DOCTYPE a [<!ENTITY e "boom">]>' + banks.soundbanks_info({1: "&e;.wav"})
    result = install.scan({"SoundbanksInfo.xml": text, "1.wem": VOICE})
    assert (result.ok, result.sounds[0].name) == (True, "1")
    assert "entities" in messages(result, "notice")


def test_a_stub_gives_no_file_and_a_notice_only_if_its_sound_is_missing(install):
    result = install.extract({"a.bnk": bnk({1: VOICE[:80], 2: VOICE[:80]}), "media/1.wem": VOICE})
    assert (result.ok, result.outputs) == (True, ("media/1.wav",))
    assert "only the start of 1 streamed" in messages(result, "notice")
    assert install.scan({"media/2.wem": VOICE}).problems == ()


MEDIA = '{"SoundBanksInfo": {"Media": [{"Id": "1", "Language": null, "ShortName": %s}]}}'


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.json", "// mine\n" + MEDIA % '"door.wav"', "door"),
        ("a.json", MEDIA % "null", "1"),
        ("a.txt", "In\xa0Memory\xa0Audio\tID\tName\t\n\t1\tdoor\n", "door"),
    ],
)
def test_a_list_that_was_edited_by_hand(install, name, text, expected):
    [sound] = install.sounds({name: text.encode(), "1.wem": VOICE})
    assert (sound.name, sound.tags.get("language")) == (expected, None)
