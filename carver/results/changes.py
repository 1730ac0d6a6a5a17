"""What differs between two versions of an install, going by the hashes of their sounds."""

import json
import os
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from carver.errors import UsageError, cause
from carver.model import SCHEMA, Problem
from carver.results.differences import Change
from carver.text import decode_document

Entry = dict[str, Any]  # a sound, as the JSON has it

_HEAD = 4096
_HOW_TO_SAVE = "Make one with: carver scan INSTALL --hash --format json > FILE.json"


class Version(NamedTuple):
    sounds: list[Entry]
    paths: Sequence[str]  # that were scanned, as they were spelt
    problems: Sequence[Problem] = ()


def saved_version(path: str) -> Version | None:
    """The document in a file. None if the path is an install."""
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            raw = file.read(_HEAD)
            head = decode_document(raw).lstrip()
            if head.startswith("source,member,name,"):
                raise UsageError(f"{path}: a CSV cannot be compared. {_HOW_TO_SAVE}")
            is_named = path.lower().endswith((".json", ".jsonl"))
            if not is_named and not (
                head.startswith("{") and ('"schema"' in head or '"source"' in head)
            ):
                return None
            text = decode_document(raw + file.read())
    except OSError as error:
        raise UsageError(f"{path}: {cause(error)}") from error
    return _version_of(path, text)


def _version_of(path: str, text: str) -> Version:
    document: Any
    try:
        if text.lstrip().startswith('{"source"') or not text.strip():
            document = {
                "schema": SCHEMA,
                "sounds": [json.loads(x) for x in text.split("\n") if x.strip()],
            }
        else:
            document = json.loads(text)
        if document["schema"] != SCHEMA:
            raise UsageError(f"{path}: this document is from a newer carver")
        sounds = [each for each in document["sounds"] if not each.get("gone")]
        paths = [str(each) for each in document.get("paths", ())]
        texts = (each.get(key) for each in sounds for key in ("member", "name", "hash"))
        if not all(isinstance(each, str | None) for each in texts):
            raise ValueError("a sound has a name that is no text")
        sources = [each["source"] + "" for each in sounds]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise UsageError(f"{path}: this is no document of carver's. {_HOW_TO_SAVE}") from error
    if sounds and not any(each.get("hash") for each in sounds):
        raise UsageError(f"{path}: this document was saved without hashes. {_HOW_TO_SAVE}")
    return Version(sounds, paths or _common_folder(sources))


def _common_folder(sources: Sequence[str]) -> list[str]:
    """For JSON lines, which do not say what was scanned."""
    folders = [_slashed(source).split("/")[:-1] for source in sources]
    shared = takewhile(lambda parts: len(set(parts)) == 1, zip(*folders, strict=False))
    return ["/".join(parts[0] for parts in shared)]


def _slashed(path: str) -> str:
    return path.replace("\\", "/")


def relative_source(source: str, paths: Sequence[str]) -> str:
    """Empty for an install that is one file."""
    source = _slashed(source)
    for path in (_slashed(each).rstrip("/") for each in paths):
        if source == path or source.startswith(f"{path}/") or not path:
            below = source[len(path) :].lstrip("/")
            return f"{path.rpartition('/')[2]}/{below}" if len(paths) > 1 else below
        if path.startswith(f"{source}/"):  # the path leads into this file
            return ""
    return source.rpartition("/")[2]


class _Known(NamedTuple):
    entry: Entry
    holder: Hashable  # its file and member
    place: Hashable
    audio: Hashable


def _known(version: Version) -> list[_Known]:
    known = []
    for entry in version.sounds:
        holder = (relative_source(entry["source"], version.paths), entry.get("member"))
        name = entry.get("name")
        if holder == ("", None) and entry.get("offset") == 0:
            name = ""  # the install is this one sound, whatever its file is called
        place = (holder, name, None if name else str(entry.get("offset")))
        form = str((entry.get("channels"), entry.get("sample_rate")))
        known.append(_Known(entry, (holder, name), place, (entry.get("hash") or id(entry), form)))
    return known


def changes_between(old: Version, new: Version) -> list[Change]:
    """In the order of the new install, with the removed sounds last."""
    olds, news = _known(old), _known(new)
    order = {id(each.entry): number for number, each in enumerate(news)}
    changes = []
    # A sound without a name that has only shifted inside its file is unchanged too.
    steps: list[tuple[str | None, Callable[[_Known], Hashable]]] = [
        (None, lambda each: (each.place, each.audio)),
        (None, lambda each: (each.holder, each.audio)),
        ("moved", lambda each: each.audio),
        ("changed", lambda each: each.place),
    ]
    for change, key_of in steps:
        waiting: dict[Hashable, deque[_Known]] = {}
        for each in olds:
            waiting.setdefault(key_of(each), deque()).append(each)
        unmatched, taken = [], set()
        for each in news:
            if not (partners := waiting.get(key_of(each))):
                unmatched.append(each)
                continue
            partner = partners.popleft()
            taken.add(id(partner))
            if change:
                changes.append(Change(change, partner.entry, each.entry))
        olds, news = [each for each in olds if id(each) not in taken], unmatched
    changes += [Change("added", None, each.entry) for each in news]
    changes.sort(key=lambda each: order[id(each.new)])
    return changes + [Change("removed", each.entry, None) for each in olds]
