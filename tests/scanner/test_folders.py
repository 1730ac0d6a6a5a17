"""Odd folders, and files that fail while they are read."""

import errno
import mmap
import os

import pytest

import carver
from carver.scanner import search
from carver.sources import files
from tests.builders import sounds
from tests.builders.payloads import noise
from tests.support import cli, linux_only, messages, outputs_in, posix_only, write_files

APC = sounds.apc(noise(200))


def test_empty_and_one_byte_files(install):
    extensions = {each for entry in carver.list_formats() for each in entry.extensions}
    result = install.scan({f"{n}{e}": b"R" * n for e in extensions for n in (0, 1)})
    assert (result.sounds, messages(result)) == ((), "")
    assert "named like apc audio, but is empty" in messages(result, "notice")


@posix_only
def test_pipes_and_links_are_skipped_with_a_notice(install, tmp_path):
    outside = write_files(tmp_path / "outside", {"far.apc": APC})
    os.mkfifo(install.path / "pipe.apc")
    targets = {"loop": ".", "self": "self", "dangling": "nowhere", "z": outside, "twin": "a.apc"}
    for name, target in targets.items():
        (install.path / name).symlink_to(target)
    result = install.scan({"a.apc": APC})
    assert [sound.name for sound in result.sounds] == ["a"]
    assert result.ok
    assert {os.path.basename(each.source) for each in result.problems} == {*targets, "pipe.apc"}
    assert [sound.name for sound in carver.scan(install.path / "z").sounds] == ["far"]


@posix_only
def test_a_device_given_by_name_is_not_read():
    assert "not a regular file" in messages(carver.scan("/dev/zero"), "notice")


@pytest.mark.parametrize(("call", "locked"), [("open", "b.apc"), ("scandir", "sub")])
def test_what_cannot_be_read_is_one_problem(install, monkeypatch, call, locked):
    install.add({"a.apc": APC, "sub/b.apc": APC, "z/c.apc": APC})
    real = getattr(os, call)

    def refusing(path, *arguments):  # permissions do not stop root, who may run the tests
        if str(path).endswith(locked):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *arguments)

    monkeypatch.setattr(os, call, refusing)
    result = install.scan()
    [problem] = result.problems
    assert [sound.name for sound in result.sounds] == ["a", "c"]
    assert (os.path.basename(problem.source), problem.severity) == (locked, "error")
    assert "Permission denied" in problem.message


def test_input_is_never_changed(install):
    path = install.add({"a.apc": APC}) / "a.apc"
    path.chmod(0o444)
    before = path.stat().st_mtime_ns
    assert install.extract().ok
    assert (outputs_in(install.path), path.stat().st_mtime_ns) == ({"a.apc": APC}, before)


def test_an_output_folder_inside_the_input_is_not_scanned(install):
    install.out = install.path / "sounds"
    assert install.extract({"a.apc": APC}).outputs == install.extract().outputs == ("a.wav",)


def test_an_input_inside_the_output_folder_is_never_replaced(install):
    source = install.add({"a.wav": sounds.wav(noise(100), sounds.wave_format(bits=8))}) / "a.wav"
    before = source.read_bytes()
    result = carver.extract(source, install.path, to="wav", overwrite=True)
    assert (result.outputs, source.read_bytes()) == (("a~2.wav",), before)


def test_the_same_path_twice_is_scanned_once(install):
    game = install.add({"sub/a.apc": APC})
    paths = [game, game / "sub" / "..", game / "sub", game / "sub" / "a.apc"]
    assert carver.extract(paths, install.out).outputs == ("sub/a.wav",)


def test_several_paths_get_a_folder_each(install):
    game = install.add({"cd1/data/a.apc": APC, "cd2/data/a.apc": APC})
    result = carver.extract([game / "cd1" / "data", game / "cd2" / "data"], install.out)
    assert result.outputs == ("data/a.wav", "data~2/a.wav")


@linux_only
def test_more_files_than_may_be_open(install):
    install.add({f"{n}.apc": APC for n in range(600)})
    limit = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))"
    assert cli("extract", install.path, "-o", install.out, before=limit).returncode == 0
    assert len(outputs_in(install.out)) == 600


@linux_only
def test_a_file_that_shrinks_while_mapped_is_one_problem(install):
    install.add({"a.apc": APC, "blob": b"\1" * (40 << 20), "z.apc": APC})
    shrink = """
import os
from carver.sources.files import DiskFile
mapped = DiskFile.map
def shrinking(self, offset, size):
    window = mapped(self, offset, size)
    os.truncate(self.path, 10)
    return window
DiskFile.map = shrinking
"""
    result = cli("scan", install.path, before=shrink)
    assert (install.path / "blob").stat().st_size == 10
    assert result.returncode == 1
    assert "blob: the file changed" in result.stderr
    assert "Found 2 sounds" in result.stderr
    assert result.stderr.count("error:") == 1


def test_where_mapping_fails_the_file_is_read(install, in_process, monkeypatch):
    refused = []

    def refusing(*arguments, **options):
        refused.append(arguments)
        raise OSError(errno.ENODEV, "No such device")

    monkeypatch.setattr(mmap, "mmap", refusing)
    assert len(install.sounds({"blob": bytes(1 << 20) + APC})) == 1
    assert refused


def test_a_scratch_costs_only_its_own_window(install, in_process, monkeypatch):
    monkeypatch.setattr(search, "may_die", lambda: False)  # so that it is read, and not mapped
    read, scratch = files._read_at, search.WINDOW + 99_999

    def scratched(descriptor, size, offset):
        if offset <= scratch < offset + size:
            raise OSError(errno.EIO, "Input/output error")
        return read(descriptor, size, offset)

    monkeypatch.setattr(files, "_read_at", scratched)
    result = install.scan({"blob": b"x" + APC + bytes(2 * search.WINDOW) + APC}, jobs=1)
    assert (len(result.sounds), len(result.problems)) == (2, 1)
    assert "Input/output error" in messages(result)


def test_a_file_that_changed_since_the_scan_does_not_decode(install):
    [sound] = install.sounds({"a.apc": APC})
    install.add({"a.apc": APC[:100]})
    with pytest.raises(carver.ReadError, match="changed"):
        sound.decode()


def test_a_mod_file_that_is_no_music_needs_no_notice(install):
    assert install.scan({"go.mod": b"module example"}).problems == ()
