"""gzip, bzip2, xz, zstd and Brotli: one file in one stream.

Downloads and Unity's WebGL builds use these. Libraries do the expanding, in sources/streams.py.
"""

from construct import Bytes

from carver.parsing.checks import Unlike, require
from carver.parsing.context import Context
from carver.parsing.expansion import expand_whole
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Entry, Members, assembled
from carver.sources import streams
from carver.sources.view import View
from carver.text import split_extension

_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".br", ".lzma", ".unityweb")
_OF_TAR = (".tgz", ".tbz", ".tbz2", ".txz", ".tzst", ".tlz")

HEADER = Layout("stream header", "magic" / Bytes(4) * "which compressor wrote it")


@reader()
def gzip(data: View, context: Context) -> Members:
    return _open(data, context, streams.zlib)


@reader()
def bzip2(data: View, context: Context) -> Members:
    return _open(data, context, streams.bzip2)


@reader()
def xz(data: View, context: Context) -> Members:
    return _open(data, context, streams.xz)


@reader()
def lzma(data: View, context: Context) -> Members:
    """The form that xz replaced. It has no magic, so only the file's name leads here."""
    return _open(data, context, streams.xz)


@reader()
def zstd(data: View, context: Context) -> Members:
    # LZ4 files may begin with the same skippable frames.
    if data.read(streams.after_skippable(data, 0), 4) != streams.ZSTD_MAGIC:
        raise Unlike("no zstd frame follows the skippable ones")
    return _open(data, context, streams.zstd)


@reader()
def brotli(data: View, context: Context) -> Members:
    return _open(data, context, streams.brotli)


def _open(data: View, context: Context, method: streams.Method) -> Members:
    HEADER.read(data)
    offset, name = context.offset, context.source.name
    found = expand_whole(data, method, context)
    require(not (found.fault and offset), "the stream does not come to its end")
    span = data.size if found.consumed is None else found.consumed
    stem, extension = split_extension(name)
    if offset:
        name = f"0x{offset:08x}"
    elif stem and extension in (*_SUFFIXES, *_OF_TAR):
        name = stem + ".tar" * (extension in _OF_TAR)
    entry = Entry(name, 0, span, assembled(found.data))
    remarks = [found.fault] if found.fault else []
    return Members([entry], data.part(0, span), span, remarks, game=False, flat=not offset)
