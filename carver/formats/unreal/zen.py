"""A package inside an IoStore. It has no magic, and only hashes say what its classes are.

CUE4Parse (github.com/FabianFG/CUE4Parse) reads it in UE4/Assets/IoPackage.cs. A class's hash is
CityHash64 of its path in lower case and UTF-16, with the two highest bits set to 01.
"""

from collections.abc import Iterator
from typing import NamedTuple

from construct import Bytes, Int32ul, Int64ul

from carver.formats.unreal.sound_wave import SIGNATURE, cooked_sound
from carver.parsing.checks import Damaged, Rejected, Unlike
from carver.parsing.context import Context, Options
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Index, Members, Opaque, silent, unsupported
from carver.sources.source import Source
from carver.sources.view import Memory, View

SUMMARY = Layout(
    "Zen package",
    "has_versions" / Int32ul * "1 if version data follows",
    "header_size" / Int32ul * "the exports' data begins here",
    "name" / Bytes(8) * "in the list of names",
    "flags" / Int32ul * "ignored",
    "cooked_header_size" / Int32ul * "ignored",
    "hashes_at" / Int32ul * "offset of the exports' hashes",
    "imports_at" / Int32ul * "offset of the imports",
    "exports_at" / Int32ul * "offset of the exports",
    "exports_end" / Int32ul * "offset of the next table",
)
OLD_SUMMARY = Layout(
    "Zen package of Unreal Engine 4",
    "names" / Bytes(24) * "its name, its flags and its former header size",
    "names_at" / Int32ul * "64",
    "name_tables" / Bytes(12) * "their sizes and offsets",
    "imports_at" / Int32ul * "offset of the imports",
    "exports_at" / Int32ul * "offset of the exports",
    "exports_end" / Int32ul * "offset of the next table",
)
EXPORT = Layout(
    "Zen export",
    "offset" / Int64ul * "ignored",
    "size" / Int64ul * "bytes of its data",
    "name_and_outer" / Bytes(16) * "ignored",
    "type" / Bytes(8) * "the hash of its class",
    "rest" / Bytes(32) * "ignored",
)
_SOUND_WAVE = bytes.fromhex("8d498e626462f244")  # /Script/Engine.SoundWave
# Assets that hold whole files of Wwise or CRI, which the search finds.
_MIDDLEWARE = frozenset(
    bytes.fromhex(each)
    for each in (
        "2934521677031f61",  # /Script/AkAudio.AkMediaAssetData
        "54ad0f503a477641",  # AkAssetData
        "094f7ef1b46d956f",  # AkAssetDataWithMedia
        "8e390416b7961a6e",  # AkAssetDataSwitchContainer
        "e031eb3c727e8549",  # AkInitBankAssetData
        "439e637d4843ba47",  # AkAudioEventData
        "89117c683d6c7d7e",  # AkAudioEvent
        "6a49c4e338ffbc5c",  # AkInitBank
        "1c8b7bc81ada657b",  # AkAudioBank
        "be64193dd0317768",  # AkAuxBus
        "cdb7f3bed461526f",  # WwiseAssetLibrary
        "b40cf6653ba3cc68",  # /Script/CriWareRuntime.SoundAtomCueSheet
    )
)
_FIRST_LOOK = 1536
_PROPERTIES = 2048  # a sound's first chunk begins within this many bytes of its data
_LARGEST_HEADER = 1 << 26


class Exports(NamedTuple):
    classes: list[bytes]
    header_size: int  # 0 for Unreal Engine 4


def read_exports(data: View) -> Exports:
    raw = data.head(_FIRST_LOOK)
    summary, header_size = SUMMARY.parse(raw, data, 0), 0
    tables = (summary.hashes_at, summary.imports_at, summary.exports_at, summary.exports_end)
    if summary.has_versions < 2 and [*tables, summary.header_size] == sorted(
        (*tables, summary.header_size)
    ):
        header_size = summary.header_size
    elif (summary := OLD_SUMMARY.parse(raw, data, 0)).names_at != 64:
        raise Unlike("it is no Zen package")
    start, end = summary.exports_at, summary.exports_end
    is_ordered = SUMMARY.size < summary.imports_at <= start <= end <= _LARGEST_HEADER
    if not is_ordered or (end - start) % EXPORT.size:
        raise Unlike("its table of exports is not where it says")
    if end > data.size:
        raise Damaged("it ends inside its header")
    table = Memory(raw if end <= len(raw) else data.head(end)).view()
    exports = EXPORT.rows(table, start, (end - start) // EXPORT.size)
    return Exports([each.type for each in exports], header_size)


def _indexes_for(bulk: Source, options: Options) -> Iterator[Source]:
    if package := bulk.folder.find(f"{bulk.stem}.uasset"):
        yield package


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members | Index | Opaque:
    classes, header_size = read_exports(data)
    source = context.source
    if not _MIDDLEWARE.isdisjoint(classes):
        bulk = source.folder.find(f"{source.stem}.ubulk")
        entries = [Entry("", 0, bulk.data.size, holder=bulk)] if bulk else []
        # It takes none of its own bytes, so those are searched too.
        return Members(entries, data.part(0, 0), 0, flat=True, search_gaps=False)
    is_sound = _SOUND_WAVE in classes
    if is_sound or _may_be_subclass(data, classes, header_size):
        try:
            return cooked_sound(data, header_size, context)
        except Rejected as reason:
            if is_sound:
                what = f"a SoundWave of an unknown layout ({reason})"
                return unsupported(0, what, "it was searched by signature instead")
    return silent(0 if context.options.deep or not header_size else data.size)


def _may_be_subclass(data: View, classes: list[bytes], header_size: int) -> bool:
    """A game's own kind of SoundWave has another hash, so its first bytes have to tell."""
    if not header_size:
        return True
    return len(classes) == 1 and bool(
        SIGNATURE.search(data.head(header_size + _PROPERTIES), header_size)
    )
