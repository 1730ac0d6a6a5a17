"""Remakes docs/formats.md from signatures.yaml: `python -m tools.formats_page`."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from carver.codecs.catalog import CODECS, SNDFILE_CODECS
from carver.signatures.loading import load_registry
from carver.signatures.registry import Signature

PAGE = Path(__file__).parent.parent / "docs" / "formats.md"
_INTRODUCTION = """\
# Formats

<!-- Made from signatures.yaml by `python -m tools.formats_page`. Edit that file, not this one. -->

"Synthetic" files were written from a format's description and come from no game, so a quirk that
nobody has described may be missing. The notes say where carver departs from the published
description or from other decoders.
"""


def _found_by(entry: Signature) -> str:
    places = {pattern.where for pattern in entry.patterns} | ({"deep"} if entry.sweep else set())
    if "anywhere" in places:
        return "content, anywhere"
    if "deep" in places:
        return "content, with `--deep`"
    if not places:
        return "file name"
    return "first bytes, or file name" if entry.magic_optional else "first bytes"


def _lines() -> Iterator[str]:
    entries = load_registry().signatures
    yield from (_INTRODUCTION, "| Id | What | Found by | Usual files |", "|---|---|---|---|")
    for entry in entries:
        files = " ".join(f"`{name}`" for name in (*entry.names, *entry.extensions))
        yield f"| [{entry.id}](#{entry.id}) | {entry.description} | {_found_by(entry)} | {files} |"
    own, borrowed = (", ".join(f"`{n}`" for n in sorted(c)) for c in (CODECS, SNDFILE_CODECS))
    yield "\n## Codecs\n"
    yield textwrap.fill(
        f"carver decodes {own}. `carver raw` and signature files take any of these. Through"
        f" libsndfile it also decodes {borrowed}.",
        100,
    )
    for entry in entries:
        games = f" Used by {', '.join(entry.games)}." if entry.games else ""
        yield f"\n## {entry.id}\n"
        yield textwrap.fill(f"{entry.description}.{games} **Checked on:** {entry.checked_on}", 100)
        yield from [""] if entry.departures else []
        for note in entry.departures:
            yield textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ")


def page() -> str:
    return "\n".join(_lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
