"""The lists that Wwise writes beside its banks, which name the sounds by their numbers."""

import json
import re
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple
from xml.parsers import expat

from carver.parsing.checks import LONGEST_NAME, require
from carver.parsing.context import Context
from carver.parsing.results import Label, Labels, nothing, stem_key
from carver.sources.view import View
from carver.text import decode_document, split_extension

_LARGEST = 1 << 28
_HEADING = re.compile(rb"[^\t\n]{0,80}\tid\tname\t")
_KEPT = ("Id", "ShortName", "Language")  # the rest of a large list would only take memory
_SECTIONS = ("In Memory Audio", "Streamed Audio")


class _Named(NamedTuple):
    id: str
    name: str
    language: str = ""


def is_foreign(raw: bytes) -> bool:
    """Most files with these extensions are something else, which their start shows."""
    start = raw[:1024].replace(b"\0", b"").lower()
    return b"soundbanksinfo" not in start and not _HEADING.match(start)


def parse(data: View, context: Context) -> Labels:
    require(not is_foreign(data.head(1024)), "it is none of Wwise's lists")
    if data.size > _LARGEST:
        return nothing(data.size, "a list of Wwise names that is over 256 MiB, and is not read")
    text = decode_document(data.read(0, data.size), context.options.code_page).lstrip()
    # A comment that someone put first must not make the list pass for the tabbed kind.
    if "\tid\tname\t" not in text[:1024].lower() and (start := re.search("[<{]", text)):
        text = text[start.start() :]
    rank, read = {"<": (0, _from_xml), "{": (1, _from_json)}.get(text[:1], (2, _from_text))
    labels: dict[Hashable, Label] = {}
    try:
        for id, name, language in read(text):
            *folders, last = re.split(r"[\\/]", name.strip()[:LONGEST_NAME])
            is_speech = language.strip().upper() not in ("", "SFX")
            tags = {"id": id, **({"language": language.strip()} if is_speech else {})}
            stem = last if read is _from_text else split_extension(last)[0]
            label = Label(stem or None, tags, (*filter(None, folders),), reach=1, rank=rank)
            if (earlier := labels.setdefault(stem_key(id.strip()), label)).tags != tags:
                # One number can stand for a line in each language.
                labels[stem_key(id.strip())] = earlier._replace(tags={"id": id})
    except (expat.ExpatError, ValueError, RecursionError) as error:
        message = (
            f"this list of Wwise names does not parse ({error}), so sounds may keep their numbers"
        )
        return nothing(data.size, message)._replace(labels=labels)
    return Labels(labels, data.size)


def _from_xml(text: str) -> Iterator[_Named]:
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
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError:
        yield from found  # what came before the fault is still good
        raise
    yield from found


def _from_json(text: str) -> Iterator[_Named]:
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

    json.loads(text, object_hook=visit)
    return iter(found)


def _from_text(text: str) -> Iterator[_Named]:
    section = ""
    for line in text.split("\n"):
        first, *fields = line.split("\t")
        section = " ".join(first.split()) or section
        if not first.strip() and section in _SECTIONS and len(fields) >= 2:
            yield _Named(fields[0], fields[1])
