"""What is generated is up to date, and the docs' examples work."""

import re
import struct
import textwrap

import pytest

import carver
from carver.parsing.context import Context, Options, Placement
from carver.sources.view import Memory
from tests.builders.install import example_install
from tests.support import EXAMPLE, PROJECT, outputs_in
from tools import formats_page

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def blocks(language, page):
    text = (PROJECT / "docs" / page).read_text("utf-8")
    return list(map(textwrap.dedent, re.findall(f"```{language}\n(.*?) *```", text, re.DOTALL)))


def test_the_formats_page_follows_the_registry():
    assert formats_page.PAGE.read_text("utf-8") == formats_page.page()


def test_the_example_install_is_what_its_script_makes():
    files = outputs_in(EXAMPLE)
    assert files == example_install()
    assert sum(map(len, files.values())) < 300_000


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w-]", "", each.replace(" ", "-")) for each in headings]


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    [example] = blocks("python", "python.md")
    exec(example.replace('"examples/install"', repr(str(EXAMPLE))))
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*# (.*)", example)


def test_the_signature_example_loads(tmp_path):
    [example] = blocks("yaml", "signatures.md")
    (tmp_path / "mine.yaml").write_text(example)
    assert carver.list_formats(signatures=tmp_path / "mine.yaml")[0].id == "acme"


def test_the_worked_example_reads_an_archive():
    [example], module = blocks("python", "architecture.md"), {}
    exec(example, module)
    box = b"ACMEBOX1" + struct.pack("<I32sII", 1, b"sfx/door.wav", 52, 4) + b"data"
    context = Context(None, Options(), Placement.OWN_FILE)
    [entry] = module["parse"].parse(Memory(box).view(), context).entries
    assert entry[:3] == ("sfx/door.wav", 52, 4)
