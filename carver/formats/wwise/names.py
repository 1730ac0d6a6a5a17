"""The lists that Wwise writes beside its banks, which name the sounds by their numbers.

They are SoundbanksInfo.xml, JSON with the same content, and a text file with tabs for each bank.
Many Wwise games ship them. They describe themselves; Wwise's manual calls them SoundBank metadata.
"""

import itertools
import json
import re
import sys
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple
from xml.parsers import expat

from carver.parsing.checks import LONGEST_NAME, require
from carver.parsing.context import Context
from carver.parsing.reader import reader
from carver.parsing.results import Label, Labels, stem_key
from carver.problems import Code
from carver.sources.view import View
from carver.text import decode_pieces, split_extension, valid_unicode

_LARGEST = 1 << 28
_HEADING = re.compile(rb"[^\t\n]{0,80}\tid\tname\t")
_KEPT = ("Id", "ShortName", "Language")  # the rest of a large list would only take memory
_KEEP_NUMBERS = "sounds may keep their numbers"
_SECTIONS = ("In Memory Audio", "Streamed Audio")


class _Named(NamedTuple):
    id: str
    name: str
    language: str = ""


def _fits(head: bytes) -> bool:
    """Most files with these extensions are something else, which their start shows."""
    start = head[:1024].replace(b"\0", b"").lower()
    return b"soundbanksinfo" in start or bool(_HEADING.match(start))


@reader(fits=_fits)
def parse(data: View, context: Context) -> Labels:
    require(_fits(data.head(1024)), "it is none of Wwise's lists")
    if data.size > _LARGEST:
        lost = Code.NAMES_LOST("this list of Wwise names is over 256 MiB", _KEEP_NUMBERS)
        return Labels({}, data.size, [lost])
    texts = _from_first_mark(decode_pieces(data.pieces(), context.options.code_page))
    first = next(texts, "")
    rank, read = {"<": (0, _from_xml), "{": (1, _from_json)}.get(first[:1], (2, _from_text))
    labels: dict[Hashable, Label] = {}
    try:
        for id, name, language in read(itertools.chain([first], texts)):
            *folders, last = re.split(r"[\\/]", valid_unicode(name.strip()[:LONGEST_NAME]))
            id, language = valid_unicode(id), valid_unicode(language.strip())
            tags = {"id": id}
            if language.upper() not in ("", "SFX"):
                tags["language"] = sys.intern(language)
            stem = last if read is _from_text else split_extension(last)[0]
            label = Label(stem or None, tags, (*filter(None, folders),), reach=1, rank=rank)
            key = stem_key(id.strip())
            if (earlier := labels.setdefault(key, label)).tags != tags:
                # One number can stand for a line in each language.
                labels[key] = earlier._replace(tags={"id": id})
    except (expat.ExpatError, ValueError, RecursionError) as error:
        lost = Code.NAMES_LOST(f"this list of Wwise names does not parse ({error})", _KEEP_NUMBERS)
        return Labels(labels, data.size, [lost])
    return Labels(labels, data.size)


def _from_first_mark(texts: Iterator[str]) -> Iterator[str]:
    """A comment that someone put first must not make the list pass for the tabbed kind."""
    text = next(texts, "").lstrip()
    if "\tid\tname\t" not in text[:1024].lower() and (start := re.search("[<{]", text)):
        text = text[start.start() :]
    yield text
    yield from texts


def _from_xml(texts: Iterable[str]) -> Iterator[_Named]:
    found: list[_Named] = []
    elements: list[tuple[str, dict[str, str]]] = [("", {})]
    pieces: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        elements.append((tag, attributes))
        pieces.clear()

    def end(tag: str) -> None:
        elements.pop()
        above, attributes = elements[-1]
        if (tag, above) == ("ShortName", "File") and "Id" in attributes:
            found.append(_Named(attributes["Id"], "".join(pieces), attributes.get("Language", "")))

    def refuse(*declaration: object) -> None:
        raise ValueError("it declares entities, which carver does not expand")

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, refuse
    try:
        for text in texts:  # a large game's list has hundreds of megabytes
            parser.Parse(text.encode(errors="replace"))
            yield from found
            found.clear()
        parser.Parse(b"", True)
    except expat.ExpatError:
        yield from found  # what came before the fault is still good
        raise
    yield from found


def _from_json(texts: Iterable[str]) -> Iterator[_Named]:
    found: list[_Named] = []

    def visit(node: dict[str, Any]) -> dict[str, Any]:
        for key, items in node.items():
            if isinstance(items, list) and (key == "Media" or key.endswith("Files")):
                found.extend(
                    _Named(str(item["Id"]), str(item["ShortName"]), str(item.get("Language") or ""))
                    for item in items
                    if isinstance(item, dict) and "Id" in item and item.get("ShortName")
                )
        return {key: node[key] for key in _KEPT if key in node}

    json.loads("".join(texts), object_hook=visit)
    return iter(found)


def _from_text(texts: Iterable[str]) -> Iterator[_Named]:
    section = ""
    for line in "".join(texts).split("\n"):
        first, *fields = line.split("\t")
        section = " ".join(first.split()) or section
        if not first.strip() and section in _SECTIONS and len(fields) >= 2:
            yield _Named(fields[0], fields[1])
