"""Smacker and Bink movies, whose sound carver names but does not decode."""

from construct import Array, Bytes, Int32ul

from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.results import Labels, nothing
from carver.sources.view import View

SMACKER = Layout(
    "Smacker header",
    "magic" / Bytes(4) * "SMK2 or SMK4",
    "width" / Int32ul * "pixels",
    "height" / Int32ul * "pixels",
    "frames" / Int32ul * "video frames",
    "speed" / Int32ul * "frame rate",
    "flags" / Int32ul * "1: an extra frame closes the loop",
    "buffers" / Bytes(28) * "sizes for the seven sound tracks",
    "trees_size" / Int32ul * "bytes of Huffman trees",
    "tables" / Bytes(16) * "their unpacked sizes",
    "rates" / Array(7, Int32ul) * "rate and flags of each sound track",
    "reserved" / Int32ul * "ignored",
)
BINK = Layout(
    "Bink header",
    "magic" / Bytes(4) * "BIK or KB2, and a revision",
    "size" / Int32ul * "bytes after this field",
    "frames" / Int32ul * "video frames",
    "largest_frame" / Int32ul * "bytes",
    "frames_again" / Int32ul * "video frames",
    "width" / Int32ul * "pixels",
    "height" / Int32ul * "pixels",
)
_MOST_FRAMES = 1_000_000


def parse(data: View, context: Context) -> Labels:
    is_smacker = data.read(0, 3) == b"SMK"
    header = (SMACKER if is_smacker else BINK).read(data)
    require(0 < header.width <= 8192 and 0 < header.height <= 8192, "the picture has no real size")
    require(0 < header.frames <= _MOST_FRAMES, f"it declares {header.frames:,} frames")
    # A Smacker's size is the sum of a long table; searching on costs less than reading that.
    span = (data.size if context.bounded else SMACKER.size) if is_smacker else header.size + 8
    kind = "Smacker" if is_smacker else "Bink"
    return nothing(
        span if span <= data.size else BINK.size,
        f"a {kind} movie, whose sound carver cannot decode; try FFmpeg",
    )
