"""What people type out of habit, and what they are told when little comes of it."""

import os

import pytest

from tests.builders import archives, others, sounds
from tests.support import EXAMPLE, cli, outputs_in

APC = sounds.apc(b"1234")


def test_a_path_alone_sums_up_and_says_what_to_try_next():
    result = cli(EXAMPLE)
    assert result.returncode == 0
    assert "12 sounds" in result.stdout and len(result.stdout.splitlines()) <= 24
    assert "carver browse" in result.stdout and "carver extract" in result.stdout


def test_a_mistyped_command_is_not_taken_for_a_path():
    result = cli("extrct", EXAMPLE)
    assert result.returncode == 2 and "No such command" in result.stderr


@pytest.mark.parametrize(
    ("command", "given", "folder"),
    [("extract", "game/a.apc", "a-sounds"), ("carve", "game" + os.sep, "game-carved")],
)
def test_the_output_folder_has_a_default(install, tmp_path, command, given, folder):
    install.add({"a.apc": APC})
    assert cli(command, given, cwd=tmp_path).stderr.endswith(f"Wrote 1 file to {folder}.\n")
    assert len(outputs_in(tmp_path / folder)) == 1


def test_extracting_the_current_folder_twice_does_not_scan_the_output(install):
    install.add({"a.apc": APC})
    runs = [cli("extract", ".", cwd=install.path) for _ in range(2)]
    assert runs[1].stderr.endswith("Wrote 0 files to game-sounds (1 done earlier).\n")


def test_shell_completion():
    words = {"_CARVER_COMPLETE": "complete_bash", "COMP_WORDS": "carver br", "COMP_CWORD": "1"}
    assert cli(env=words).stdout.split() == ["browse"]


def test_redirected_output_is_utf_8(install):
    install.add({"a.zip": archives.zip_of({"дверь.apc": APC})})
    plain = {"PYTHONIOENCODING": "", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "LC_ALL": "C"}
    assert "дверь" in cli("scan", install.path, env=plain).stdout


def test_tables_show_paths_below_the_one_given_cut_at_the_front(install):
    install.add({"/".join(["folder"] * 14) + "/a.zip": archives.zip_of({"b.apc": APC})})
    for command in ("scan", "list", "report"):
        shown = cli(command, install.path).stdout
        assert "folder/a.zip" in shown and install.path.parent.name not in shown


def test_a_filter_that_leaves_nothing_says_so_and_suggests_search():
    assert cli("scan", EXAMPLE, "--match", "ferry").stderr == (
        "Found no sounds: the filters dropped all 12 sounds."
        ' --match needs the whole name; try --search "ferry".\n'
    )
    assert "--search" not in cli("scan", EXAMPLE, "--match", "zebra").stderr


def test_finding_nothing_says_what_was_looked_at_and_no_word_of_filters(install):
    said = cli("scan", install.add({"a": bytes(999)})).stderr
    assert "in 1 file (999 bytes)" in said and "--deep" not in said and "filter" not in said


def test_like_notices_make_one_line(install):
    closed = {f"{n}.rgssad": others.NAMED_ONLY["rgssad"] + bytes(9) for n in range(500)}
    result = cli("scan", install.add({**closed, "a.zip": archives.zip_of(closed)}))
    assert (result.returncode, result.stderr.count("RGSSAD")) == (0, 1)
    assert "(and 999 more like it)" in result.stderr
