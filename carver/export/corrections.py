"""Finds an earlier release's files whose sounds carver now splits, renames or reads otherwise."""

import os
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from carver.errors import CarverError
from carver.export.folder import OutputFolder
from carver.export.forms import Mode, Subject
from carver.export.items import Item, Items
from carver.export.journal import EDITION
from carver.export.manifest import Earlier
from carver.export.names import safe_part
from carver.export.plan import RealFolders, identity, usable
from carver.model import Sound
from carver.parsing.checks import Empty
from carver.parsing.context import Options, context_at
from carver.problems import Code, has_guessed_name
from carver.results.records import stream_of
from carver.signatures.registry import Registry
from carver.sources.files import close_files
from carver.sources.walking import source_at

_NUMBERED = re.compile(r"~\d+(?=(\.\w+)?\Z)")
_STAMP = re.compile(r"(\d+)@(-?\d+) (\d+)\+(\d+)")
_FACTS = ("member", "name", "format", "codec", "offset", "size", "frames", "extent")
_KEPT_AS_CODED = ("vorbis", "opus", "mp3", "mp2", "flac", "aac")
_ONCE_UNDECODED = re.compile(r"pcm_(f|s[456]|alaw|mulaw)")


class Correction(NamedTuple):
    old: Earlier
    successors: list[str]  # the ids of the items that take its place
    reason: Code = Code.CORRECTED


def unnumbered(output: str) -> str:
    return _NUMBERED.sub("", output)


def corrections(
    orphans: Iterable[Earlier],
    items: Items,
    selected: Callable[[Subject], bool],
    mode: Mode,
    has_template: bool,
    folder: OutputFolder,
    registry: Registry,
) -> list[Correction]:
    """`orphans` are the manifest's entries that no sound of this run is known as."""
    by_origin: dict[tuple[int, int], dict[str | None, list[Item]]] = {}
    real, found = RealFolders(), []
    for old in orphans:
        is_usable = old.output and usable({"": old.output}, folder.blocks)
        record = folder.own_record(str(old.output)) if is_usable else None
        if not record or record.edition >= EDITION or record.id != old.id:
            continue
        if not (stamp := _STAMP.match(record.stamp)):
            continue
        for item in () if by_origin else items:
            by_member = by_origin.setdefault(stream_of(item.subject).store.origin, {})
            by_member.setdefault(item.subject.member, []).append(item)
        file_size, modified, start, size = map(int, stamp.groups())
        entry, by_member = old.values(), by_origin.get((file_size, modified), {})
        if is_usual_path(entry, record.output) == has_template:
            continue
        nearby = by_member.get(entry.get("member"), [])
        if not nearby or entry.get("member") is None:
            nearby = [item for each in by_member.values() for item in each]
        successors = [
            item
            for item in nearby
            if _overlaps(item, entry, start, size)
            and any(
                identity(real.resolve(item.subject.source), entry.get("member"), place, action)
                == old.id
                for place in (record.output, unnumbered(record.output))
                for action in _actions_then(entry, mode, record.edition)
            )
        ]
        if not successors and _was_no_sound(entry, (file_size, modified), registry):
            found.append(Correction(old, [], Code.WAS_NO_SOUND))
        is_wanted = all(selected(item.subject) for item in successors)
        if successors and is_wanted and all(_differs(item, entry) for item in successors):
            found.append(Correction(old, [item.id for item in successors]))
    return found


def is_usual_path(entry: dict[str, Any], output: str) -> bool:
    """Whether no --name template chose it."""
    *folders, name = unnumbered(output).split("/")
    stem, extension = os.path.splitext(name)
    if entry.get("member") and not folders:
        return False
    return (
        stem == safe_part(str(entry["name"]), extension) if entry.get("name") else stem[:2] == "0x"
    )


def _overlaps(item: Item, entry: dict[str, Any], start: int, size: int) -> bool:
    stream = stream_of(item.subject)
    if isinstance(offset := entry.get("offset"), int):
        first, last = stream.footprint()
        return first < offset + size and offset < last
    member, earlier = item.subject.member or "", str(entry.get("member") or "")
    if member == earlier or (earlier and member.startswith(earlier + "/")):
        return stream.start < start + size and start < stream.start + stream.size
    # Its name was guessed or lost, and is now known.
    was_unsure = not earlier or has_guessed_name(entry.get("warnings"))
    return was_unsure and (stream.start, stream.size) == (start, size)


def possible_actions(entry: dict[str, Any], mode: Mode) -> tuple[str, ...]:
    """What a run in this mode may have done with an entry. Files of other modes are left alone."""
    if mode in ("carve", "bare"):
        return "copy", "wrap"
    is_pcm = str(entry.get("codec")).startswith("pcm_")
    was_stored = entry.get("frames") is None or "copied" in str(entry.get("warnings"))
    if mode in ("mp3", "opus"):
        return mode, "copy", "rewrap"
    if mode != "auto":
        return (mode, "copy") if was_stored or (mode == "wav" and is_pcm) else (mode,)
    if entry.get("codec") in _KEPT_AS_CODED:
        return "copy", "wrap", "rewrap"
    return "wav", "copy"


def _actions_then(entry: dict[str, Any], mode: Mode, edition: int) -> tuple[str, ...]:
    if edition > 1:
        return possible_actions(entry, mode)
    codec, format = str(entry.get("codec")), entry.get("format")
    if mode in ("carve", "bare"):
        return "copy", "wrap"
    if entry.get("frames") is None or _ONCE_UNDECODED.match(codec):
        return ("copy",)
    is_pcm_wav = format == "wav" and codec.startswith("pcm_") and entry.get("extent") == "exact"
    if mode == "auto":
        return ("copy",) if is_pcm_wav or format in ("ogg", "flac", "mp3") else ("wav",)
    return ("copy",) if is_pcm_wav and (mode, codec) == ("wav", "pcm_s16le") else (mode,)


def _differs(item: Item, entry: dict[str, Any]) -> bool:
    sound = item.subject
    assert isinstance(sound, Sound)
    if has_guessed_name(sound.warnings):
        return sound.size != entry.get("size")  # another --encoding is no correction
    now = sound.to_json()
    is_now_met = item.decodes and item.output == unnumbered(str(entry.get("output")))
    return is_now_met or any(now[key] != entry.get(key) for key in _FACTS)


def _was_no_sound(entry: dict[str, Any], origin: tuple[int, int], registry: Registry) -> bool:
    """Whether the same bytes are now known to be a header without any audio."""
    signature, offset = registry.by_id.get(str(entry.get("format"))), entry.get("offset")
    if not signature or signature.kind != "sound" or not isinstance(offset, int):
        return False
    try:
        source = source_at(str(entry.get("source")))
        if source.data.store.origin == origin:
            signature.reader.parse(source.data.part(offset), context_at(source, Options(), offset))
    except CarverError as error:
        return isinstance(error, Empty)
    finally:
        close_files()
    return False
