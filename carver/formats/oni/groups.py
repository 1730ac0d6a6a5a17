"""Oni's sound groups (OSGr), the only place that gives headerless PCM its channel count."""

from construct import Bytes, Int32ul

from carver.formats.oni.instances import InstanceFile
from carver.parsing.checks import Damaged, Rejected
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.source import Source
from carver.sources.view import View

_CHANNELS_AT = {1: 0x0C, 2: 0x10, 3: 0x14, 4: 0x14, 5: 0x14, 6: 0x18}
_MOST_PERMUTATIONS = 256

OSBD = Layout(
    "OSBD",
    "preamble" / Bytes(8) * "instance and level",
    "size" / Int32ul * "bytes of its chunk",
    "offset" / Int32ul * "of its chunk",
)
GROUP = Layout(
    "OSGr",
    "tag" / Bytes(4) * "rGSO",
    "size" / Int32ul * "bytes that follow",
    "version" / Int32ul * "1 to 6",
)
MEMBERS = Layout("OSGr members", "channels" / Int32ul * "1 or 2", "count" / Int32ul * "sounds")
PERMUTATION = Layout(
    "OSGr permutation",
    "settings" / Bytes(20) * "weight, volume and pitch",
    "name" / Bytes(32) * "the sound, without SNDD",
)


def channels_of(name: str, context: Context) -> int | None:
    """Look in the sound's own file first, then beside it: shipped groups are all in level 0."""
    source = context.source
    key = _key(name.removeprefix("SNDD"))

    def in_folder() -> dict[str, int]:
        files = source.folder.with_extension(".dat") + source.folder.with_extension(".oni")
        return {k: v for file in files for k, v in _groups(file, context).items()}

    own = source.folder.remember(f"groups of {source.name}", lambda: _groups(source, context))
    return own.get(key) or source.folder.remember("groups", in_folder).get(key)


def _key(name: str) -> str:
    return name.lower().removesuffix(".aif").removesuffix(".wav")


def _groups(source: Source, context: Context) -> dict[str, int]:
    found: dict[str, int] = {}
    try:
        file = InstanceFile(source.data, context)
        stores = [source.data.part(file.header.raw)] if file.is_single else []
        for extension in (".raw", ".sep"):
            if companion := source.folder.find(source.stem + extension):
                stores.append(companion.data)
        for instance in file.instances(b"OSBD"):
            osbd = OSBD.read(instance.record)
            for store in stores:
                found.update(_members(store.part(osbd.offset, osbd.size), context))
    except (Rejected, Damaged):
        pass  # the caller guesses, and says so
    return found


def _members(chunk: View, context: Context) -> dict[str, int]:
    if chunk.read(0, 4) != b"rGSO" or not (at := _CHANNELS_AT.get(GROUP.read(chunk).version)):
        return {}
    members = MEMBERS.read(chunk, at)
    if members.channels not in (1, 2):
        return {}
    count = min(members.count, _MOST_PERMUTATIONS)
    starts = (at + MEMBERS.size + number * PERMUTATION.size for number in range(count))
    names = (context.text(PERMUTATION.read(chunk, start).name) for start in starts)
    return dict.fromkeys(map(_key, names), members.channels)
