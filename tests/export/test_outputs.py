import json
import shutil

import pytest
import soundfile

import carver
from carver.export import writing
from carver.workers import pool
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.builders.specimens import specimens
from tests.support import EXAMPLE, outputs_in, wav_bytes

APC = sounds.apc(noise(200))


def test_outputs_mirror_the_install(tmp_path):
    result = carver.extract(EXAMPLE, tmp_path)
    assert {
        "Funcom/45/00/00.xarc/0001.wav",
        "Oni/level1_Final/SNDDdoor.aif.wav",
        "Bohemia/sounds.pbo/fx/burst.wav",
        "unknown.pak/0x00007c79.wav",
    } < set(result.outputs)
    assert sorted(result.outputs) == sorted(outputs_in(tmp_path))
    for sound, output in zip(result.sounds, result.outputs, strict=True):
        assert wav_bytes(tmp_path / output) == sound.decode().astype("<i2").tobytes()


@pytest.mark.parametrize("to", ["wav", "flac"])
@pytest.mark.parametrize("kind", ["apc", "sndd", "wav", "ogg", "flac", "mp3", "cdda"])
def test_everything_decodable_converts(install, kind, to):
    result = install.extract(specimens()[kind], to=to)
    path = install.out / result.outputs[0]
    assert (result.ok, path.suffix, soundfile.info(path).subtype) == (True, f".{to}", "PCM_16")
    samples, rate = soundfile.read(path, dtype="int16", always_2d=True)
    assert samples.tolist() == result.sounds[0].decode().tolist()
    assert rate == result.sounds[0].sample_rate


def test_flac_carries_the_name_and_the_source(install):
    result = install.extract({"a.big": archives.big({"café.apc": APC})}, to="flac")
    with soundfile.SoundFile(install.out / result.outputs[0]) as file:
        assert file.title == "café"
        assert "a.big/café.apc" in file.comment


def test_dedupe_points_each_copy_at_one_file(install):
    files = {"a.apc": APC, "b.apc": sounds.apc(noise(200), rate=8000), "c.apc": APC}
    result = install.extract(files, dedupe=True)
    manifest = json.loads((install.out / "manifest.json").read_text())
    assert [sound["output"] for sound in manifest["sounds"]] == ["a.wav", "b.wav", "a.wav"]
    assert (result.written, list(outputs_in(install.out))) == (2, ["a.wav", "b.wav"])
    assert install.extract().outputs == ("a.wav", "b.wav", "c.wav")


def test_a_copy_whose_source_changes_gets_a_file_of_its_own(install):
    install.extract({"a.apc": APC, "b.apc": APC}, dedupe=True)
    result = install.extract({"b.apc": sounds.apc(noise(300))}, dedupe=True)
    assert (result.outputs, result.written) == (("a.wav", "b.wav"), 1)


@pytest.mark.parametrize(("may_fork", "many"), [(True, 3000), (False, 3000), (False, 100)])
def test_the_files_do_not_depend_on_jobs(install, monkeypatch, may_fork, many):
    monkeypatch.setattr(writing, "_ROUND", 550)
    monkeypatch.setattr(writing, "_MANY_WITHOUT_FORK", many)
    if not may_fork:
        for module in (pool, writing):
            monkeypatch.setattr(module, "can_fork", lambda: False)
    install.add({"a.big": archives.big({f"{n}.apc": sounds.apc(noise(50, n)) for n in range(600)})})
    runs = []
    for jobs in (1, 3):
        install.extract(jobs=jobs)
        runs.append((outputs_in(install.out), (install.out / "manifest.json").read_bytes()))
        shutil.rmtree(install.out)
    assert len(runs[0][0]) == 600
    assert runs[0] == runs[1]


def test_workers_start_early_only_when_many_files_are_to_be_written(install, monkeypatch):
    started = []
    monkeypatch.setattr(writing, "can_fork", lambda: False)
    monkeypatch.setattr(writing, "_MANY_WITHOUT_FORK", 3)
    monkeypatch.setattr(writing, "start_ahead", lambda work, count: started.append(count))
    install.extract({f"{name}.apc": APC for name in "abc"}, jobs=2, match="a*")
    assert started == []
    shutil.rmtree(install.out)
    for _ in range(2):
        install.extract(jobs=2)
        assert started == [2]
