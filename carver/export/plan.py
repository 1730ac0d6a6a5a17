"""Settles each output path, before any filter applies."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache

from carver.codecs.catalog import CODECS, depth
from carver.export.forms import Mode, Subject, form_of, shortfall
from carver.export.items import Item, Items
from carver.export.names import Namer, folded, is_safe, safe_folder, safe_part
from carver.export.tags import tags_for
from carver.export.template import Template
from carver.model import Resource, Sound, place_of, stem_of
from carver.problems import FormWarning
from carver.results.records import audio_of, stream_of, with_warning
from carver.signatures.registry import Registry

MANIFEST, PAGE, PLAYLIST, WORK = "manifest.json", "index.html", "playlist.m3u8", ".carver"
_DEEPEST = 64  # `safe_folder` makes no path deeper

Blocked = Callable[[str, bool], bool]  # (path, as a folder) -> something on disk is in the way


def drafts(subjects: Iterable[Subject], mode: Mode, template: Template | None) -> Items:
    """Each with the path that it would have if nothing else wanted that."""
    real = RealFolders()
    first_at: dict[str, int] = {}  # two items can only have one id if they want one path
    counts: dict[str, int] = {}
    items = Items()
    for subject in subjects:
        form = form_of(subject, mode)
        parts, stem = place_of(subject), stem_of(subject)
        if isinstance(subject, Resource):
            stem = stem.removesuffix(form.extension)
        else:
            if warning := shortfall(audio_of(subject), mode, form):
                subject = with_warning(subject, FormWarning(warning))
            if template:
                parts, stem = template.path(subject, form.extension)
        place = "/".join((*safe_folder(parts), safe_part(stem, form.extension) + form.extension))
        action = "unpack" if mode == "unpack" else form.action
        key = identity(real.resolve(subject.source), subject.member, place, action)
        if place in first_at:
            counts.setdefault(items[first_at[place]].id, 1)
            repeats = counts.get(key, 0)
            counts[key] = repeats + 1
            key = _hash(f"{key} {repeats}") if repeats else key
        else:
            first_at[place] = len(items)
        items.add(subject, key, place, form)
    return _parts_apart(items) if mode == "unpack" else items


def _parts_apart(items: Items) -> Items:
    """A member keeps its own name, so what is carved from it needs a folder of another."""
    files = {folded(item.output) for item in items}

    @cache
    def apart(folder: str) -> str:
        above, slash, name = folder.rpartition("/")
        path = (apart(above) if slash else "") + slash + name
        return f"{path}~parts" if folded(folder) in files else path

    for item in items:
        above, slash, name = item.output.rpartition("/")
        if slash and apart(above) != above:
            items.move(item, f"{apart(above)}/{name}")
    return items


def settle(items: Items, earlier: Mapping[str, str], blocked: Blocked) -> None:
    """Give `items` distinct paths. `earlier` has those that earlier runs gave out, by id."""
    namer = Namer(blocked)
    earlier = usable(earlier, blocked)
    for path in (MANIFEST, PAGE, WORK, *earlier.values()):
        namer.reserve(path)
    # Folders choose first, so that only a file is ever renamed for one.
    folders = {
        above: namer.folder(above.split("/") if above else ())
        for above in dict.fromkeys(output.rpartition("/")[0] for output in items.outputs)
    }
    for item in items:
        if not (output := earlier.get(item.id)):
            above, _, name = item.output.rpartition("/")
            extension = item.extension
            output = namer.file(folders[above] + name.removesuffix(extension), extension)
        if output != item.output:
            items.move(item, output)


def identity(real_source: str, member: str | None, place: str, action: str) -> str:
    return _hash(f"{real_source}\0{member}\0{place}\0{action}")


def stamp_of(item: Item, registry: Registry) -> str:
    """Changes when the source does, the options that decide the samples, or carver's decoding."""
    subject, stream = item.subject, stream_of(item.subject)
    size, modified = stream.store.origin
    stamp = f"{size}@{modified} {stream.start}+{stream.size}"
    audio = audio_of(subject) if isinstance(subject, Sound) else None
    how = audio.encoding if audio else None
    if key := (how and how.key) or stream.store.secret:
        stamp += f" k{key.digest}"
    if not (audio and how and isinstance(subject, Sound)):
        return stamp
    stamp += f" {how.codec}/{how.steps}/{how.channels}/{how.sample_rate}/{how.block_size}"
    if audio.looping:
        stamp += f" l{audio.looping.times}+{audio.looping.fade}"
    if tags := tags_for(subject, item.action):
        stamp += f" t{_hash(repr(tags))}"
    # A sound that the caller has chosen may be of a format from their own signature file.
    signature = registry.by_id.get(subject.format)
    revision = signature.revision if signature else 0
    if item.decodes and how.codec in CODECS:
        revision += CODECS[how.codec].revision + (item.action == "flac" and depth(how) > 16)
    return f"{stamp} r{revision}" if revision else stamp


def _hash(text: str) -> str:
    return hashlib.blake2s(text.encode(errors="surrogatepass"), digest_size=8).hexdigest()


def usable(earlier: Mapping[str, str], blocked: Blocked) -> dict[str, str]:
    """A path from a file that anyone could edit must still be one that carver would make."""

    def is_usable(path: str, as_folder: bool) -> bool:
        above, slash, name = path.rpartition("/")
        if path.count("/") > _DEEPEST or path.lower() == WORK or not is_safe(name):
            return False
        return (not slash or is_usable_folder(above)) and not blocked(path, as_folder)

    is_usable_folder = cache(lambda path: is_usable(path, True))
    return {key: path for key, path in earlier.items() if is_usable(path, False)}


class RealFolders(dict[str, str]):
    def __missing__(self, path: str) -> str:
        return self.setdefault(path, os.path.realpath(path))

    def resolve(self, file: str) -> str:
        cut = max(file.rfind("/"), file.rfind(os.sep)) + 1
        return f"{self[file[:cut]]}/{file[cut:]}"
