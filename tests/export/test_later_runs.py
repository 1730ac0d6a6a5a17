"""Runs that are cut off, and runs into a folder that is already in use."""

import json
import os
import shutil
import signal

import pytest

import carver
from carver.export import writing
from tests.builders import archives, sounds
from tests.builders.payloads import noise
from tests.support import HEED_CTRL_C, cli, linux_only, messages, outputs_in, posix_only

APC = sounds.apc(noise(200))
# Does something to the run partway through the bytes of one file.
SABOTAGE = """
import errno, itertools, os, signal
from carver.export import writing
writing._TASK = 1 << 18
parent, write, calls = os.getpid(), os.write, itertools.count()
def sabotaged(descriptor, data):
    if next(calls) == 100:
        written = write(descriptor, data[:60])
        {}
        return written
    return write(descriptor, data)
os.write = sabotaged
"""
CRASH = """
import os
from carver.export import writing
writing._MANY, render = 1, writing.render_subject
def crashing(subject, action, path):
    rendered = render(subject, action, path)
    if subject.name == "02":
        os._exit(1)
    return rendered
writing.render_subject = crashing
"""


def manifest(install):
    return json.loads((install.out / "manifest.json").read_text("utf-8"))


def listed(install):
    return [sound["output"] for sound in manifest(install)["sounds"]]


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("action", "code", "message"),
    [
        ("os.kill(parent, signal.SIGINT)", 130, "Interrupted"),
        ("os.kill(parent, signal.SIGKILL)", -getattr(signal, "SIGKILL", 9), ""),
        ("raise OSError(errno.ENOSPC, 'No space left')", 1, "the disk is full"),
    ],
    ids=["ctrl-c", "kill", "full disk"],
)
def test_the_same_command_finishes_the_job(install, tmp_path, action, code, message, jobs):
    install.add({f"{n}.apc": sounds.apc(noise(100, n)) for n in range(600)})
    carver.extract(install.path, tmp_path / "whole")
    whole = outputs_in(tmp_path / "whole")
    command = ("extract", install.path, "-o", install.out, "--jobs", jobs)
    cut = cli(*command, before=HEED_CTRL_C + SABOTAGE.format(action))
    assert cut.returncode == code
    assert message in cut.stderr
    done = outputs_in(install.out)
    assert 0 < len(done) < len(whole)
    assert done.items() <= whole.items()

    result = install.extract()
    assert (result.ok, result.skipped, result.written) == (True, len(done), 600 - len(done))
    assert outputs_in(install.out) == whole
    assert sorted(os.listdir(install.out / ".carver")) == ["journal", "lock"]
    assert (len(listed(install)), manifest(install)["problems"]) == (600, [])


@linux_only
@pytest.mark.parametrize("to", ["wav", "flac"])
def test_a_write_that_the_system_cuts_short_leaves_no_file(install, to):
    install.add({"large.wss": sounds.wss(noise(1 << 20)), "small.apc": APC})
    carver.extract(install.path, install.out / "warm")
    shutil.rmtree(install.out)
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 18, 1 << 18))"
    result = cli("extract", install.path, "-o", install.out, "--to", to, before=limit)
    assert (result.returncode, list(outputs_in(install.out))) == (1, [f"small.{to}"])
    assert "large is not written" in result.stderr


def test_only_what_changed_or_is_gone_is_written_again(install):
    install.extract({"a.apc": APC, "b.apc": APC, "c.apc": APC})
    (install.out / "c.wav").unlink()
    install.add({"b.apc": sounds.apc(noise(200, 1))})
    os.utime(install.path / "b.apc", (1e9, 1e9))
    result = install.extract()
    written = outputs_in(install.out)
    assert (result.ok, result.skipped, result.written) == (True, 1, 2)
    assert written["a.wav"] == written["c.wav"] != written["b.wav"]


def test_another_step_table_is_written_anew(install):
    install.extract({"a.wss": sounds.wss(noise(500), coding=8)})
    assert install.extract(wss_steps="published").written == 1


@pytest.mark.parametrize("name", ["a.wav", "manifest.json", "index.html"])
def test_a_file_of_someone_else_needs_overwrite(install, name):
    install.out.mkdir()
    (install.out / name).write_text("mine")
    result = install.extract({"a.apc": APC, "b.apc": APC}, report=True)
    assert "give --overwrite" in messages(result)
    assert (install.out / name).read_text() == "mine"
    assert (install.out / "b.wav").exists()
    assert install.extract(report=True, overwrite=True).ok
    assert (install.out / name).read_bytes() != b"mine"


def test_an_output_that_the_user_edited_is_kept(install):
    install.extract({"a.apc": APC})
    (install.out / "a.wav").write_text("my remix")
    assert not install.extract().ok
    assert outputs_in(install.out) == {"a.wav": b"my remix"}


def test_other_filters_and_inputs_add_to_the_manifest(install):
    game = install.add({"one/a.apc": APC, "one/b.apc": APC[:99], "two/a.apc": sounds.apc(b"1")})
    carver.extract(game / "one", install.out, match="b")
    carver.extract(game / "one", install.out, match="a")
    carver.extract(game / "two", install.out)
    carver.carve(game / "two", install.out)
    assert listed(install) == ["b.wav", "a.wav", "a~2.wav", "a.apc"]
    assert len(set(outputs_in(install.out).values())) == 4
    assert len(manifest(install)["problems"]) == 1


def test_a_copied_folder_is_still_carvers_own(install, tmp_path):
    install.extract({"a.apc": APC})
    install.out = shutil.copytree(install.out, tmp_path / "copy", copy_function=shutil.copyfile)
    assert install.extract().ok
    assert listed(install) == ["a.wav"]


def test_a_journal_cut_in_mid_line_still_serves(install):
    install.extract({"a.apc": APC, "b.apc": APC})
    with open(install.out / ".carver" / "journal", "ab") as journal:
        journal.write(b'\n["12ab", "c.w')
    assert install.extract({"c.apc": APC}).skipped == 2
    assert install.extract().skipped == 3


def test_two_runs_do_not_share_a_folder(install):
    second = []

    def meanwhile(update):
        if update.stage == "Writing" and not second:
            second.append(cli("extract", install.path, "-o", install.out))

    assert install.extract({"a.apc": APC}, progress=meanwhile).ok
    assert second[0].returncode == 2
    assert "another carver is writing there" in second[0].stderr


@pytest.mark.parametrize("pack", [archives.tar_of, archives.bf], ids=["table first", "table last"])
def test_the_whole_sound_replaces_what_came_from_a_cut_copy(install, pack):
    members = {f"{name}.wav": sounds.wav(noise(40_000, n)) for n, name in enumerate("ab")}
    name = "game.tar" if pack is archives.tar_of else "game.bf"
    assert not install.extract({name: pack(members)[:60_000]}).ok
    result = install.extract({name: pack(members)})
    assert result.ok and list(outputs_in(install.out).values()) == list(members.values())
    assert [output.rpartition("/")[2] for output in result.outputs] == list(members)


def test_unpack_and_extract_share_identical_files(install):
    install.extract({"a.zip": archives.zip_of({"a.wav": sounds.wav(noise(400))})})
    carver.unpack(install.path, install.out)
    assert install.extract().outputs == ("a.zip/a.wav",)
    assert list(outputs_in(install.out)) == ["a.zip/a.wav"]


@posix_only
def test_an_input_that_is_rewritten_during_its_copy_gives_no_file(install, monkeypatch, in_process):
    install.add({"a.wav": sounds.wav(noise(400))})

    def rewriting(*given):
        done = render(*given)
        os.utime(install.path / "a.wav", (1, 1))
        return done

    render = writing.render_subject
    monkeypatch.setattr(writing, "render_subject", rewriting)
    assert "changed while" in messages(install.extract()) and outputs_in(install.out) == {}


def test_a_new_folder_is_put_in_place_whole(install, monkeypatch):
    moved, replace = [], os.replace
    monkeypatch.setattr(os, "replace", lambda a, b: moved.append(b) or replace(a, b))
    monkeypatch.setattr(writing, "_FILE_COST", 1)
    files = {f"{above}/{n}.apc": APC for above in ("a", "a/b", *"cdefgh") for n in range(3)}
    install.extract(files, jobs=1)
    assert sorted(outputs_in(install.out)) == sorted(f"{name[:-4]}.wav" for name in files)
    assert [os.path.basename(each) for each in moved] == ["manifest.json"]
    assert install.extract().skipped == len(files)


def test_a_folder_that_cannot_be_moved_is_filled_file_by_file(install, monkeypatch):
    def held(*_):
        raise PermissionError(13, "a virus scanner has a file in it open")

    monkeypatch.setattr(os, "rename", held)
    assert install.extract({f"a/{n}.apc": APC for n in range(9)}, jobs=1).ok
    assert sorted(outputs_in(install.out)) == [f"a/{n}.wav" for n in range(9)]


@linux_only
def test_what_a_crashed_worker_left_is_not_put_in_place(install):
    install.add({f"a/{n:02}.apc": APC for n in range(40)})
    run = cli("extract", install.path, "-o", install.out, "--jobs", 2, before=CRASH)
    assert "crashed" in run.stderr
    assert sorted(outputs_in(install.out)) == [f"a/{n:02}.wav" for n in range(40) if n != 2]
