import struct

import pytest

import carver
from carver.codecs.catalog import RAW_CODECS
from tests.builders import sounds
from tests.builders.payloads import noise
from tests.support import EXAMPLE, PROJECT, cli

FIXTURE = PROJECT / "tests" / "fixtures" / "v1" / "signatures.yaml"
ACME = b"ACME" + struct.pack("<IHI", 8000, 2, 8) + struct.pack("<4h", 1, -2, 3, -4)
ENTRY = "version: 1\nsignatures:\n  - id: mine\n    magic: MINE\n"
PCM = "    codec: pcm_u8\n    sample_rate: 8000\n    channels: 1\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
        return tmp_path / "mine.yaml"

    return save


def test_a_whole_format_with_no_code(install):
    [sound] = install.sounds({"blob": noise(77) + ACME + noise(9)}, signatures=FIXTURE)
    assert (sound.format, sound.offset, sound.size, sound.sample_rate) == ("acme", 77, 22, 8000)
    assert sound.decode().tolist() == [[1, -2], [3, -4]]
    assert install.carved(signatures=FIXTURE) == [ACME]


@pytest.mark.parametrize("bits", [8, 16, 24, 32, 64])
@pytest.mark.parametrize(("suffix", "order"), [("le", "little"), ("be", "big")])
def test_integer_fields(install, saved, bits, suffix, order):
    header = f"    header: [{{name: n, type: u{bits}{suffix}}}]\n    size: n\n"
    blob = b"xMINE" + (200).to_bytes(bits // 8, order) + noise(300)
    [sound] = install.sounds({"blob": blob}, signatures=saved(ENTRY + PCM + header))
    assert sound.frames == 200


@pytest.mark.parametrize("codec", RAW_CODECS)
def test_every_codec_can_be_named(install, saved, codec):
    text = ENTRY + PCM.replace("pcm_u8", codec) + "    block_size: 64\n"
    [sound] = install.sounds({"blob": b"xMINE" + bytes(2000)}, signatures=saved(text))
    assert (sound.codec, sound.extent, len(sound.decode())) == (codec, "estimated", sound.frames)


def test_an_entry_replaces_the_built_in_one_of_its_id(install, saved):
    files = {"blob": b"x" + sounds.apc(noise(50)) + b"MINE" + noise(10)}
    [sound] = install.sounds(files, signatures=saved((ENTRY + PCM).replace("mine", "apc")))
    assert (sound.format, sound.codec) == ("apc", "pcm_u8")


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"), ("", "cp1252")],
)
def test_the_file_as_windows_editors_save_it(saved, newline, mark, encoding):
    text = mark + FIXTURE.read_text("utf-8").replace("\n", newline)
    assert carver.list_formats(signatures=saved(text, encoding))[1].games == ("Café Racer",)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("version: 2\nsignatures: []", 1, "version 1 only"),
        (ENTRY.replace(": 1", ":\xa01"), 2, "no-break spaces"),
        (ENTRY + "\tcodec: x", 5, "tab"),
        (ENTRY + PCM + "    chanels: 1", 8, "channels"),
        (ENTRY + PCM + "    channels: 2", 8, "twice"),
        (ENTRY + PCM + "    size: length", 8, "'length' is no integer field"),
        (ENTRY + PCM + "    header:\n      - {name: a, type: u33le}", 9, "u33le"),
        (ENTRY + PCM + "    header:\n      - {name: a, type: text}", 9, "needs `size`"),
        (ENTRY + PCM.replace("pcm_u8", "adpcm_ms"), 5, "block_size"),
        (ENTRY + PCM.replace("8000", "8"), 6, "1,000"),
        (ENTRY.replace("magic: MINE", "hex: 4G") + PCM, 4, "hex digits"),
        (ENTRY + PCM + "    followed_by: '('", 3, "cannot be searched"),
        (ENTRY, 3, "lacks `codec`"),
        (ENTRY + "    parser: os.system", 5, "os.system"),
    ],
)
def test_a_mistake_gives_the_file_the_line_and_the_cause(saved, text, line, cause):
    with pytest.raises(carver.SignatureError, match=f"mine.yaml, line {line}: .*{cause}"):
        carver.list_formats(signatures=saved(text))


def test_a_mistake_exits_with_2(install, saved):
    result = cli("scan", install.path, "--signatures", saved(ENTRY))
    assert result.returncode == 2
    assert "mine.yaml, line 3" in result.stderr


def test_nothing_in_the_file_is_evaluated(install, saved, tmp_path):
    mark = (tmp_path / "evaluated").as_posix()
    with pytest.raises(carver.SignatureError):
        carver.list_formats(signatures=saved(f"!!python/object/apply:os.mkdir ['{mark}']"))
    name = f"\"x'], open('{mark}', 'w'), ['\""
    text = ENTRY + PCM + f"    header: [{{name: {name}, type: u8}}]\n    size: {name}\n"
    found = install.sounds({"blob": b"xMINE\2ab" * 200}, signatures=saved(text))
    assert len(found) == 200  # enough for the struct to be compiled
    assert not (tmp_path / "evaluated").exists()


RELEASED_PARSERS = (
    *("iss", "xarc", "apc", "hnm", "zik", "cryo_bf", "cryo_big", "wss", "pbo", "oni.level"),
    *("oni.ps2", "oni.orphan", "riff", "aiff", "vag", "psx_run", "ogg", "flac", "mp3"),
    *("rad_video", "zip", "iso9660", "raw_cd", "cue"),
)


@pytest.mark.parametrize("parser", RELEASED_PARSERS)
def test_released_parser_names_and_keys_still_load(tmp_path, parser):
    entry = f"""id: mine, parser: {parser}, description: Mine, games: [A], kind: sound, magic: AB,
        offset: 1, followed_by: C, where: start, also: [{{hex: 41 42}}], magic_optional: true,
        sweep: false, extensions: [.a], names: [b], companions: [.c], names_companions: true,
        side_folder: d, checked_on: Nothing, departures: [None]"""
    (tmp_path / "a.yaml").write_text(f"version: 1\nsignatures:\n  - {{{entry}}}")
    assert carver.list_formats(signatures=tmp_path / "a.yaml")[0].id == "mine"


def test_tabs_are_named(tmp_path):
    (tmp_path / "a.yaml").write_text("version: 1\nsignatures:\n\t- id: a\n")
    with pytest.raises(carver.SignatureError, match=r"3.*tab"):
        carver.list_formats(signatures=tmp_path / "a.yaml")


@pytest.mark.parametrize("release", ["8ed1bd0", "ca29939", None])
def test_the_built_in_file_of_each_release_loads_as_a_users_file(release):
    path = PROJECT / "signatures.yaml"
    if release:
        path = PROJECT / "tests" / "fixtures" / "v1" / f"signatures-{release}.yaml"
    own = carver.scan(EXAMPLE, signatures=path)
    assert own.ok and len(own.sounds) == len(carver.scan(EXAMPLE).sounds)
