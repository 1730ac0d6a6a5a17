"""A result from the scan index always equals a fresh scan."""

import os
import subprocess
import sys
import time

import pytest

import carver
from carver.results import scan_index
from tests.builders import banks, sounds
from tests.builders.payloads import noise
from tests.builders.specimens import specimens
from tests.support import cli, outputs_in, posix_only, write_files

APC = sounds.apc(noise(200))


@pytest.fixture
def scans(install, tmp_path, monkeypatch):
    """The real scans that have run. The install is large enough for the index to be used."""
    done, scan_files = [], scan_index.scan_files
    monkeypatch.setenv("CARVER_NO_INDEX", "")
    monkeypatch.setattr("carver.cache.part_folder", own_index(tmp_path))
    monkeypatch.setattr(scan_index, "WORTH_KEEPING", 0)
    monkeypatch.setattr(scan_index, "scan_files", lambda *a: done.append(1) or scan_files(*a))
    install.add({"a.apc": APC, "big.txt": b"text " * 60_000, "sub/1.wem": banks.wem(noise(96))})
    settle()
    return done


def own_index(tmp_path):
    usual = carver.cache.part_folder
    (index := tmp_path / "index").mkdir(0o700)
    return lambda part: str(index) if part in ("index", "annotations") else usual(part)


def settle():
    time.sleep(0.06)


def test_every_format_comes_back_whole_from_the_index(install, scans, tmp_path):
    for id, files in specimens().items():
        install.add({f"{id}/{name}": data for name, data in files.items()})
    settle()
    assert carver.inventory(install.path).to_json() == carver.inventory(install.path).to_json()
    kept, fresh = install.extract(), carver.extract(install.path, tmp_path / "b", index=False)
    assert (kept.sounds, kept.problems) == (fresh.sounds, fresh.problems)
    assert outputs_in(install.out) == outputs_in(tmp_path / "b")
    assert install.scan() == install.scan(index=False) and len(scans) == 1


CHANGES = {
    "changed": lambda game: (game / "a.apc").write_bytes(sounds.apc(noise(200), rate=8000)),
    "added": lambda game: (game / "b.apc").write_bytes(APC),
    "removed": lambda game: (game / "a.apc").unlink(),
    "moved": lambda game: (game / "a.apc").rename(game / "sub" / "a.apc"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_seen(install, scans, change):
    before = install.scan()
    CHANGES[change](install.path)
    assert before != install.scan() == install.scan(index=False)


@posix_only
def test_a_change_that_keeps_the_size_and_the_time_is_seen(install, scans):
    before, status = install.scan(), os.stat(install.path / "a.apc")
    CHANGES["changed"](install.path)
    os.utime(install.path / "a.apc", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert install.scan() != before


def test_a_neighbour_outside_the_path_is_watched(install, scans):
    folder, names = install.path / "sub", install.path / "SoundbanksInfo.xml"
    write_files(folder, {"big.txt": b"text " * 60_000})
    for name in (None, "first", "other", None):
        if name:
            names.write_bytes(banks.soundbanks_info({1: f"{name}.wav"}))
        else:
            names.unlink(missing_ok=True)
        settle()
        assert [carver.scan(folder).sounds[0].name for _ in "ab"] == [name or "1"] * 2
    assert len(scans) == 4


def test_other_options_are_scanned_anew_but_filters_are_not(install, scans):
    install.scan(), install.scan(only="apc"), install.scan(jobs=1)
    assert len(scans) == 1
    install.scan(deep=True), install.scan(encoding="cp1251")
    assert len(scans) == 3


def test_a_file_that_was_only_just_written_is_not_trusted(install, scans):
    os.utime(install.path / "a.apc", (int(time.time()),) * 2)  # as a coarse clock would set it
    assert install.scan() == install.scan() and len(scans) == 2


@pytest.mark.parametrize("where", [0, 0.5, 0.99])
def test_a_damaged_index_costs_only_time(install, scans, tmp_path, where):
    before = install.scan()
    [path] = (tmp_path / "index").iterdir()
    data = path.read_bytes()
    at = int(len(data) * where)
    path.write_bytes(data[:at] + noise(len(data) - at))
    assert install.scan() == install.scan() == before


def test_it_can_be_switched_off(install, scans, tmp_path, monkeypatch):
    install.scan(index=False)
    monkeypatch.setenv("CARVER_NO_INDEX", "1")
    install.scan()
    assert not list((tmp_path / "index").iterdir())


def test_two_runs_at_once_agree(install, tmp_path):
    install.add({f"{n}.apc": APC for n in range(3000)})
    settle()
    env = {**os.environ, "CARVER_NO_INDEX": "", "CARVER_CACHE": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "carver", "scan", install.path, "--format", "json"]
    runs = [subprocess.Popen(command, env=env, stdout=subprocess.PIPE) for _ in range(3)]
    outputs = {run.communicate()[0] for run in runs}
    outputs |= {subprocess.run(command, env=env, capture_output=True).stdout}
    assert len(outputs) == 1 and outputs.pop().count(b'"format"') == 3000


def test_waveforms_are_kept_under_the_content_hash(install, scans, in_process, monkeypatch):
    from carver.report import waveforms

    install.add({"long.apc": sounds.apc(noise(40_000))})
    first = waveforms.outlines(install.scan(match="long").sounds, 1, uses_cache=True)
    (install.path / "long.apc").rename(install.path / "other.apc")
    monkeypatch.setattr(waveforms, "_peaks", None)
    assert waveforms.outlines(install.scan(match="other").sounds, 1, uses_cache=True) == first


def test_the_cache_command_spares_transcripts_and_strangers(tmp_path):
    files = {"transcripts/a": b"hours", "index/b": b"12", "mine.txt": b"1"}
    (cache := tmp_path / "kept").mkdir(0o700)
    env = {"CARVER_CACHE": str(write_files(cache, files))}
    assert str(cache) in cli("cache", "info", env=env).stdout
    cli("cache", "clear", env=env)
    assert list(outputs_in(cache)) == ["mine.txt", "transcripts/a"]
    cli("cache", "clear", "--transcripts", env=env)
    assert list(outputs_in(cache)) == ["mine.txt"]


def test_a_folder_called_cache_is_still_summed_up(tmp_path):
    write_files(tmp_path, {"cache/a.apc": APC})
    assert "1 sound" in cli("cache", cwd=tmp_path).stdout
    assert "The cache is in" in cli("cache", "info", cwd=tmp_path).stdout
