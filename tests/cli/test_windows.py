"""What Windows does otherwise. Elsewhere its ways are put on, where that can be done."""

import contextlib
import os
import threading

import pytest

import carver
from tests.builders import sounds
from tests.support import cli, outputs_in

APC = sounds.apc(b"1234")
AS_ON_WINDOWS = "from carver.cli import arguments; arguments._ON_WINDOWS = True"
windows_only = pytest.mark.skipif(os.name != "nt", reason="needs Windows")


def scanned(install, *arguments):
    result = cli("scan", *arguments, "--format", "csv", before=AS_ON_WINDOWS, cwd=install.path)
    assert result.returncode == 0, result.stderr
    return [os.path.basename(line.split(",")[0]) for line in result.stdout.splitlines()[1:]]


def test_wildcards_are_expanded_only_in_a_path_that_nothing_has(install):
    install.add(dict.fromkeys(["game [1].bin", "game 1.bin", "a.wav", "b.wav"], APC))
    assert scanned(install, ".", "--match", "*.wav") == ["a.wav", "b.wav"]
    assert scanned(install, "game [1].bin") == scanned(install, "game [1].*") == ["game [1].bin"]
    assert scanned(install, "?.wav") == ["a.wav", "b.wav"]


def test_a_wildcard_that_matches_nothing(install):
    result = cli("scan", "*.pak", before=AS_ON_WINDOWS, cwd=install.path)
    assert (result.returncode, result.stderr) == (2, "error: *.pak: nothing matches\n")


def test_a_closing_quote_is_understood_where_it_can_be(install):
    install.add({"My Oni/a.apc": APC})
    assert scanned(install, 'My Oni"') == ["a.apc"]
    result = cli("extract", 'My Oni" -o out', before=AS_ON_WINDOWS, cwd=install.path)
    assert result.returncode == 2 and "leave out the backslash" in result.stderr


def test_the_main_process_keeps_its_standard_error(install):
    install.add({"a.mp3": sounds.by_libsndfile("MP3", "MPEG_LAYER_III")})
    watch = (
        "import os; main, real = os.getpid(), os.dup2\n"
        "os.dup2 = lambda *given: os._exit(9) if os.getpid() == main else real(*given)"
    )
    result = cli("extract", install.path, "-o", install.out, "--to", "wav", before=watch)
    assert result.returncode == 0


def test_a_stale_listing_gives_way_to_the_open_file(install, monkeypatch):
    install.add({"a.apc": APC[:9]})
    listing = list(os.scandir(install.path.resolve()))
    assert listing[0].stat(follow_symlinks=False).st_size == 9  # which the entry now remembers
    install.add({"a.apc": APC})
    monkeypatch.setattr("carver.sources.disk.LISTINGS_LAG", True)
    monkeypatch.setattr("carver.sources.walking.LISTINGS_LAG", True)
    monkeypatch.setattr(os, "scandir", lambda path: contextlib.nullcontext(listing))
    found = install.sounds()
    monkeypatch.undo()
    assert [sound.frames for sound in found] == [8]


def test_a_refused_replace_is_tried_again(install, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, os.replace

    def refusing(source, target):
        if refusals and target.endswith("a.wav"):
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr("carver.export.single._PAUSES", (0, 0, 0))
    monkeypatch.setattr(os, "replace", refusing)
    assert (install.extract({"a.apc": APC}).written, refusals) == (1, [])


@windows_only
def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path):
    from carver.export.single import replace

    for name in ("old", "new"):
        (tmp_path / name).write_text(name)
    with open(tmp_path / "old") as held:
        threading.Timer(0.1, held.close).start()
        replace(str(tmp_path / "new"), str(tmp_path / "old"))
    assert (tmp_path / "old").read_text() == "new"


def test_another_spelling_of_the_input_is_still_the_input(install):
    install.add({"a.wav": sounds.iss_pcm(b"1234")})
    other = install.path.with_name("GAME")
    if not other.exists():
        pytest.skip("this disk tells letter cases apart")
    with pytest.raises(carver.UsageError, match="this is the input"):
        carver.extract(install.path, other)
    carver.extract(install.path / "a.wav", other, overwrite=True)
    assert outputs_in(install.path)["a.wav"] == sounds.iss_pcm(b"1234")
