"""What `list` makes of each file and member, and what is recognised without being opened."""

import json

import pytest

import carver
from carver.sources.deflate import Inflater
from tests.builders import archives, classics, others, sounds
from tests.builders.payloads import noise
from tests.support import cli, messages

KINDS = {
    "sound.png": (sounds.wav(noise(64)), "audio", "wav"),
    "picture.wav": (others.png(), "image", "png"),
    "movie": (classics.smacker([]), "video", "smacker"),
    "config.cpp": (b"class A {};\n", "text", "cpp"),
    "font": (others.specimens()["ttf"]["a.ttf"], "font", "ttf"),
    "game": (b"\x7fELF" + bytes(99), "program", "elf"),
    "closed": (others.NAMED_ONLY["mpq"] + bytes(99), "archive", "mpq"),
    "texture.paa": (noise(99), "image", "paa"),
    "unknown": (noise(99), "other", None),
}


@pytest.mark.parametrize("packed", [False, True])
def test_content_tells_the_kind_and_the_extension_only_where_it_cannot(install, packed):
    files = {name: data for name, (data, _, _) in KINDS.items()}
    install.add({"a.zip": archives.zip_of(files)} if packed else files)
    found = carver.list_resources(install.path).resources
    told = {r.member or r.source[len(str(install.path)) + 1 :]: (r.kind, r.type) for r in found}
    assert told == {name: (kind, type) for name, (_, kind, type) in KINDS.items()}


def test_a_member_is_inflated_no_further_than_its_first_bytes(install, monkeypatch):
    sizes, expand = [], Inflater.expand
    monkeypatch.setattr(
        Inflater, "expand", lambda own, size: sizes.append(size) or expand(own, size)
    )
    members = {"a.png": others.png(noise(1 << 20)), "b.wav": sounds.wav(noise(1 << 20))}
    found = carver.list_resources(install.add({"a.zip": archives.zip_of(members)})).resources
    assert [each.size for each in found] == [len(data) for data in members.values()]
    assert sum(sizes) < 8192


def test_the_json_document(install):
    path = install.add({"a.pak": classics.pak({"a.txt": b"hello"})}) / "a.pak"
    resource = {"source": str(path), "member": "a.txt", "offset": 12, "size": 5, "stored_size": 5}
    document = json.loads(cli("list", path, "--format", "json").stdout)
    assert document.pop("coverage")["unexplained_bytes"] == 0
    assert document == {
        "schema": 1,
        "resources": [{**resource, "kind": "text", "type": "txt"}],
        "problems": [],
    }


@pytest.mark.parametrize(
    ("kind", "step"),
    {
        "installshield": "unshield",
        "nsis": "7z x",
        "mpq": "smpq",
        "nintendo": "vgmstream",
    }.items(),
)
def test_a_closed_member_gets_a_notice_with_the_next_step(install, kind, step):
    result = install.scan({"a.zip": archives.zip_of({"x": others.NAMED_ONLY[kind] + noise(99)})})
    assert result.ok and step in messages(result, "notice")


@pytest.mark.parametrize(
    ("name", "container", "codec"),
    [("a.wma", "asf", "wmav2"), ("a.aac", "adts", "aac"), ("a.m4a", "ipod", "aac")],
)
def test_wma_and_aac_are_copied_by_default_and_decoded_for_to(install, name, container, codec):
    data = sounds.by_pyav(container, codec)
    assert install.extract({name: data}).outputs == (name,)
    assert (install.out / name).read_bytes() == data
    result = install.extract(to="wav")
    assert (result.problems, result.outputs) == ((), ("a.wav",))
    assert result.sounds[0].decode().std() == pytest.approx(11300, rel=0.15)


def test_the_first_byte_rules_out_no_type_that_fits():
    from filetype.types import DOCUMENT, TYPES

    from carver.scanner.file_types import first_match

    magics = (
        b"AC1018",
        b"gimp xcf v",
        b"\x1a\x45\xdf\xa3\x42\x82\x84webm",
        b"\xff\xf1",
        b"Rar!\x1a\7\0",
    )
    magics += (b"\xed\xab\xee\xdb", b"\0asm\1\0\0\0", b"\x22\xb5\x2f\xfd", b"\xce\xb2\xcf\x81")
    magics += (b"\0\0\0\x14ftypisom\0\0\0\0isom", b"\x51\x2a\x4d\x18", b"\x7fELF", b"8BPS")
    heads = [magic + bytes(300) for magic in magics]
    heads += [bytes([byte]) + bytes(256) + b"ustar" + bytes(40) for byte in range(256)]
    types = [each for each in TYPES if each not in DOCUMENT]
    expected = [next((each for each in types if each.match(head)), None) for head in heads]
    assert list(map(first_match, heads)) == expected
    assert len(set(expected)) >= len(magics)
