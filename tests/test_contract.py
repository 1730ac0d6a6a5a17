"""What holds for every entry of the registry, however its input is damaged."""

import random
from itertools import islice

import pytest

import carver
from carver.api.single_file import inspect
from carver.codecs.catalog import CODECS
from carver.parsing.layout import tracing
from carver.results.records import audio_of
from carver.signatures.loading import load_registry
from tests.builders.specimens import specimens
from tests.support import cuts_that_lose_sound, messages

# One adapter reads all of FFmpeg's formats, so it is enough that those have a specimen which can
# be written here. vgmstream has tests of its own.
_EXCUSED = {each.id for each in load_registry().signatures if each.demuxer} - set(specimens())
FORMATS = {
    each.id: each for each in carver.list_formats() if each.id not in {*_EXCUSED, "vgmstream"}
}
BY_FFMPEG = {each.id for each in load_registry().signatures if each.demuxer}
DEEP = ("psx", "sndd_orphan", "pcm")
# These state no size at all, so a cut before their first whole frame of sound leaves no trace.
ENDLESS = ("ac3", "eac3", "mpeg", "mpegts", "unreal_rad")
MOST_CUTS, MOST_FIELDS = 100, 40
# These have no fields of their own to show, or show those of what they hold.
WITHOUT_FIELDS = {each.id for each in FORMATS.values() if each.kind == "notice"} | BY_FFMPEG
WITHOUT_FIELDS |= {
    "wwise_names",
    "godot_import",
    "unity_split",
    "unity_textures",
    "zik",
    "godot_text",
}
# The later fields of these lie in joined chunks, in sectors, in packed data or in another file.
SCATTERED = ("hnm", "raw_cd", "sndd_ps2", "cpk", "inno")
# These hold one file, which keeps its own format, or only name sounds that lie elsewhere.
SHELLS = ("fuz", "unreal_sound", "unity_assets", "gamemaker", "acb", "unity_textures")
SHELLS += ("godot_text", "rpg_maker", "unreal_zen", "imd5")


@pytest.fixture(autouse=True)
def _with_helper(request, identifier):
    if identifier in ("7z", "rar", "cab"):
        request.getfixturevalue("seven_zip")


def scanned(install, identifier, first=None):
    files = dict(specimens()[identifier])
    if first is not None:
        files[next(iter(files))] = first
    return install.scan(files, deep=identifier in DEEP, jobs=1)


def damaged_copies(install, identifier):
    name, data = next(iter(specimens()[identifier].items()))
    chance = random.Random(identifier)
    with tracing() as traced:
        scanned(install, identifier)
    fields = sorted(
        {
            (field.offset, len(field.raw))
            for field in traced
            if field.raw and field.offset is not None
        }
    )
    for cut in chance.sample(range(len(data)), min(len(data), MOST_CUTS)):
        yield f"{name} cut at {cut}", data[:cut]
    for at, size in chance.sample(fields, min(len(fields), MOST_FIELDS)):
        yield f"{name} cut at {at + 1}", data[: at + 1]
        for value in (
            b"\0" * size,
            b"\xff" * size,
            b"\1".ljust(size, b"\0"),
            chance.randbytes(size),
        ):
            yield f"{name} with {value.hex()} at {at}", data[:at] + value + data[at + size :]
    for at in chance.sample(range(len(data)), min(len(data), 40)):
        yield f"{name} with ff at {at}", data[:at] + b"\xff" + data[at + 1 :]


@pytest.mark.parametrize("identifier", FORMATS)
def test_its_specimen_is_recognised(install, identifier):
    result = scanned(install, identifier)
    assert result.ok
    kind = FORMATS[identifier].kind
    if kind == "notice":
        assert len(result.problems) == 1
    elif kind == "resource":
        assert identifier in SHELLS or [
            r.type for r in carver.list_resources(install.path).resources
        ] == [identifier]
    elif kind == "archive":
        assert result.sounds and all(sound.member for sound in result.sounds)
    elif kind == "labels" or identifier in SHELLS:
        assert [sound.name for sound in result.sounds] == ["named"]
    else:
        assert {sound.format for sound in result.sounds} == {identifier}
    for sound in result.sounds:
        if identifier in BY_FFMPEG:  # the length is an estimate
            assert sound.decode().any() and sound.decode().shape[1] == sound.channels
        elif sound.channels:
            assert sound.decode().shape == (sound.frames, sound.channels)


@pytest.mark.parametrize("identifier", sorted(set(FORMATS) - set(DEEP)))
def test_inspect_shows_the_bytes_of_each_field(install, identifier):
    name, data = next(iter(specimens()[identifier].items()))
    [found] = inspect(str(install.add(specimens()[identifier]) / name), 0, {})
    assert (found.format, found.accepted) == (identifier, True)
    assert found.fields or identifier in (*WITHOUT_FIELDS, "cdda")
    own = 0 if identifier == "unity_textures" else 1 if identifier in SCATTERED else None
    for field in found.fields[:own]:
        assert field.offset is None or data[field.offset :].startswith(field.raw), field
        assert field.name and (field.meaning or field.structure == "values"), field


@pytest.mark.parametrize("identifier", FORMATS)
def test_damage_gives_only_problems_and_carver_errors(install, identifier):
    for what, data in damaged_copies(install, identifier):
        result = scanned(install, identifier, data)
        assert "hit a bug" not in messages(result), what
        for sound in result.sounds:
            try:
                frames = sum(map(len, islice(sound.chunks(), 999)))
            except carver.CarverError as error:
                assert "hit a bug" not in str(error), what
            else:
                is_exact = sound.codec in CODECS and not audio_of(sound).encoding.irregular
                assert frames == sound.frames or not is_exact, what


@pytest.mark.parametrize("identifier", sorted(set(FORMATS) - {*DEEP, *ENDLESS}))
def test_a_cut_file_gives_the_same_sounds_or_is_reported(install, identifier):
    files = specimens()[identifier]
    install.add(files)
    assert [cut for name in files for cut in cuts_that_lose_sound(install.path, name, 40)] == []
