"""Unreal's IoStore: an index (.utoc), and the data in blocks (.ucas).

Nearly every game of Unreal Engine 5 keeps its assets in it. CUE4Parse
(github.com/FabianFG/CUE4Parse) reads it in UE4/IO/IoStoreReader.cs.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from carver.errors import DamagedError
from carver.formats.unreal import io_index, zen
from carver.formats.unreal.common import can_expand, cannot_expand, without_halves
from carver.formats.unreal.io_blocks import BLOCK, NONCE_SIZE, IoBlocks
from carver.formats.unreal.io_index import ENCRYPTED, RANGE_SIZE, Tables
from carver.parsing.checks import Damaged, Rejected
from carver.parsing.context import Context, Options
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, bad_entries
from carver.problems import Code, Remark
from carver.sources.encrypted import aes_keys, decrypt
from carver.sources.keys import Key, why_locked
from carver.sources.source import Source
from carver.sources.view import Memory, View
from carver.text import counted

_MOST_PARTITIONS = 1024
_KEY_TRIALS = 8
# A package's own parser reads its bulk data if that is sound, and the others never hold any.
_NEVER_SEARCHED = (".ubulk", ".umap", ".uptnl", ".ushaderbytecode")
_Paths = list[tuple[str, int]]


def _indexes_for(data_file: Source, options: Options) -> Iterator[Source]:
    for stem in dict.fromkeys((data_file.stem, re.sub(r"_s\d+$", "", data_file.stem))):
        if index := data_file.folder.find(f"{stem}.utoc"):
            yield index


@reader(indexes_for=_indexes_for)
def parse(data: View, context: Context) -> Members:
    tables, source = io_index.read_tables(data), context.source
    count = min(max(tables.header.partitions, 1), _MOST_PARTITIONS)
    names = [f"{source.stem}_s{n}.ucas" if n else f"{source.stem}.ucas" for n in range(count)]
    files = [source.folder.find(name) for name in names]
    claimed = [each for each in files if each]
    remarks = [
        Code.PART_ELSEWHERE("its data is", name)
        for name, file in zip(names, files, strict=True)
        if not file and tables.header.blocks
    ][:1]
    entries: list[Entry] = []
    space = data
    if claimed:
        opened = _opened(tables, tuple(f.data if f else data.part(0, 0) for f in files), context)
        if opened:
            space, paths = opened
            entries = _entries(tables, paths, files, remarks)
        elif not all(map(can_expand, tables.methods)) and not tables.directory.size:
            remarks.append(cannot_expand(tables.methods[0], tables.header.chunks))
        else:
            remarks.append(Code.LOCKED("the container is", why_locked(context.options.keys)))
    return Members(entries, space, data.size, remarks, search_gaps=False, claimed=claimed)


def _opened(
    tables: Tables, parts: tuple[View, ...], context: Context
) -> tuple[View, _Paths] | None:
    """The data and the paths, under the first key that fits. None if no key does."""
    is_encrypted = tables.header.flags & ENCRYPTED
    keys: list[Key | None] = [*aes_keys(context.options.keys)] if is_encrypted else [None]
    sizes = tables.header.block_size, tables.partition_size
    for key in keys:
        space = IoBlocks(tables.blocks, tables.nonces, parts, sizes, tables.methods, key).view()
        if not tables.directory.size:
            paths = list(io_index.numbered_paths(tables))
            if not key or _has_a_package(tables, space, paths):
                return space, paths
            continue
        directory = tables.directory
        if key:
            nonce = tables.nonces.read(tables.header.blocks * NONCE_SIZE, NONCE_SIZE)
            directory = Memory(decrypt(directory.read(0, directory.size), key, nonce)).view()
        try:
            return space, list(io_index.listed_paths(directory, tables.header.chunks))
        except (Rejected, Damaged):
            if not key:
                raise
    return None


def _has_a_package(tables: Tables, space: View, paths: _Paths) -> bool:
    if not all(map(can_expand, tables.methods)):
        return False
    offsets, sizes = _ranges(tables)
    chunks = [chunk for path, chunk in paths if path.endswith(".uasset")][:_KEY_TRIALS]
    for chunk in chunks:
        with suppress(Damaged, DamagedError, Rejected):
            zen.read_exports(space.part(int(offsets[chunk]), int(sizes[chunk])))
            return True
    return not chunks


def _column(table: View, record_size: int, at: int, size: int, is_big_endian: bool) -> Any:
    """One field of every record. Its size is none that numpy has a type for."""
    records = np.frombuffer(table.read(0, table.size), np.uint8).reshape(-1, record_size)
    values = np.zeros(len(records), np.int64)
    for place in range(size) if is_big_endian else reversed(range(size)):
        values = values << 8 | records[:, at + place]
    return values


def _ranges(tables: Tables) -> tuple[Any, Any]:
    offsets, sizes = (_column(tables.ranges, RANGE_SIZE, at, 5, True) for at in (0, 5))
    return offsets, sizes


def _entries(
    tables: Tables, paths: _Paths, files: list[Source | None], remarks: list[Remark]
) -> list[Entry]:
    """The members whose blocks are all there and can be expanded. Adds a remark for the rest."""
    block_size, count = tables.header.block_size, tables.header.blocks
    offsets, sizes = _ranges(tables)
    first = np.minimum(offsets // block_size, count)
    after = np.minimum(-(-(offsets + sizes) // block_size), count)
    is_usable = offsets + sizes <= count * block_size
    remarks += bad_entries(sum(not is_usable[chunk] for _, chunk in paths))

    def leave_out(is_bad_block: Any) -> list[str]:
        so_far = np.concatenate([[0], np.cumsum(is_bad_block)])
        is_hit = (so_far[after] > so_far[first]) & is_usable
        is_usable[is_hit] = False
        return [path for path, chunk in paths if is_hit[chunk]] if is_hit.any() else []

    part, start = np.divmod(_column(tables.blocks, BLOCK.size, 0, 5, False), tables.partition_size)
    rooms = np.array([*(file.data.size if file else -1 for file in files), 0])
    room = rooms[np.minimum(part, len(files))]
    left_out = leave_out(room < 0)
    if cut := leave_out(start + _column(tables.blocks, BLOCK.size, 5, 3, False) > room):
        remarks.append(Code.MEMBERS_CUT(counted(len(cut), "member"), cut[0]))
    methods = _column(tables.blocks, BLOCK.size, 11, 1, False)
    for number, name in enumerate(tables.methods, 1):
        if not can_expand(name) and (closed := leave_out(methods == number)):
            remarks.append(cannot_expand(name, len(closed)))
            left_out += closed
    starts, lengths, kept = offsets.tolist(), sizes.tolist(), is_usable.tolist()
    entries = [
        Entry(
            path, starts[n], lengths[n], holds="other" if path.endswith(_NEVER_SEARCHED) else None
        )
        for path, n in paths
        if kept[n]
    ]
    entries.sort(key=lambda entry: entry.offset)
    return without_halves(entries, left_out + cut)
