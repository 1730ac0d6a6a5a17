"""Remakes docs/formats.md from signatures.yaml: `python -m tools.formats_page`."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

from carver.codecs.catalog import CODECS, RAW_CODECS
from carver.decode.backends import FFMPEG, LIBRARIES, SNDFILE
from carver.signatures.loading import load_registry
from carver.signatures.registry import Signature

PROJECT = Path(__file__).parent.parent
PAGE = PROJECT / "docs" / "formats.md"
_INTRODUCTION = """\
# Formats

<!-- Made from signatures.yaml by `python -m tools.formats_page`. Edit that file, not this one. -->

"Synthetic" files were written from a format's description and come from no game, so a quirk that
nobody has described may be missing. The notes say where carver departs from the published
description or from other decoders. `--only` takes the ids of sounds and archives, and the families.
"""


def _sections() -> dict[str, list[Signature]]:
    """The entries under each of the file's headings."""
    known = load_registry().by_id
    _, *parts = re.split("# ---- (.*) ----", (PROJECT / "signatures.yaml").read_text("utf-8"))
    return {
        title: [known[name] for name in re.findall(r"- id: (\S+)", text)]
        for title, text in zip(parts[::2], parts[1::2], strict=True)
    }


def _found_by(entry: Signature) -> str:
    places = {pattern.where for pattern in entry.patterns} | ({"deep"} if entry.sweep else set())
    if places & {"anywhere", "resources"}:
        return "content, anywhere"
    if "deep" in places:
        return "content, with `--deep`"
    if entry.id == "vgmstream":
        return "vgmstream's list of extensions"
    if not places:
        return "file name"
    if places == {"named"}:
        return "file name and first bytes"
    return "first bytes, or file name" if entry.magic_optional else "first bytes"


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def _section(title: str, entries: list[Signature]) -> Iterator[str]:
    yield f"\n## {title}\n"
    if games := sorted({game for entry in entries for game in entry.games}):
        yield f"Used by {', '.join(games)}.\n"
    yield from ("| Id | What | Found by | Checked on |", "|---|---|---|---|")
    for entry in entries:
        files = _quoted((*entry.names, *entry.extensions))
        what = f"{entry.description}: {files}" if files else entry.description
        yield f"| `{entry.id}` | {what} | {_found_by(entry)} | {entry.checked_on} |"
    for entry in entries:
        yield from [f"\n`{entry.id}`:\n"] if entry.departures else []
        for note in entry.departures:
            yield textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ")


def _codecs() -> Iterator[str]:
    yield from ("\n## Codecs\n", "| Decoded by | Codecs |", "|---|---|")
    for decoder, names in {
        "carver, also for `raw` and signature files": RAW_CODECS,
        "carver, only within their formats": {*CODECS, "binkaudio2"} - {*RAW_CODECS},
        "libsndfile": [codec for codec, each in LIBRARIES.items() if each[0] is SNDFILE],
        "PyAV": [codec for codec, each in LIBRARIES.items() if each[0] is FFMPEG],
        "cridecoder": ["hca"],
    }.items():
        yield f"| {decoder} | {_quoted(sorted(names))} |"


def _lines() -> Iterator[str]:
    sections = _sections()
    yield from (_INTRODUCTION, "| Section | Families | Ids |", "|---|---|---|")
    for title, entries in sections.items():
        selectable = (each for each in entries if each.kind in ("sound", "index", "archive"))
        families = _quoted(dict.fromkeys(each.family for each in selectable))
        ids = ", ".join(each.id for each in entries)
        yield f"| [{title}](#{_anchor(title)}) | {families} | {ids} |"
    yield "| [Codecs](#codecs) | | |"
    for title, entries in sections.items():
        yield from _section(title, entries)
    yield from _codecs()


def page() -> str:
    return "\n".join(_lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
