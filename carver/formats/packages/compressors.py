"""gzip, bzip2, xz, zstd and Brotli: one file in one stream."""

from construct import Bytes

from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Layout
from carver.parsing.results import Entry, Members, Packing, Remark
from carver.sources import streams
from carver.sources.view import View
from carver.text import split_extension

_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".br", ".lzma", ".unityweb")
_OF_TAR = (".tgz", ".tbz", ".tbz2", ".txz", ".tzst")

HEADER = Layout("stream header", "magic" / Bytes(4) * "which compressor wrote it")


def gzip(data: View, context: Context) -> Members:
    return _open(data, context, streams.zlib)


def bzip2(data: View, context: Context) -> Members:
    return _open(data, context, streams.bzip2)


def xz(data: View, context: Context) -> Members:
    return _open(data, context, streams.xz)


def zstd(data: View, context: Context) -> Members:
    return _open(data, context, streams.zstd)


def brotli(data: View, context: Context) -> Members:
    return _open(data, context, streams.brotli)


def _open(data: View, context: Context, method: streams.Method) -> Members:
    HEADER.read(data)
    offset, name = context.offset_of(data), context.source.name
    found = expand_whole(data, method, context)
    require(not (found.fault and offset), "the stream does not come to its end")
    span = data.size if found.consumed is None else found.consumed
    stem, extension = split_extension(name)
    if offset:
        name = f"0x{offset:08x}"
    elif stem and extension in (*_SUFFIXES, *_OF_TAR):
        name = stem + ".tar" * (extension in _OF_TAR)
    entry = Entry(name, 0, span, Packing(found.data.size, lambda _: found.data))
    remarks = [Remark("error", found.fault)] if found.fault else []
    return Members([entry], data.part(0, span), span, remarks, game=False, flat=not offset)
