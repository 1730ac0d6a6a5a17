"""WMA: objects named by GUIDs, of which the header's describe the file and its streams.

Games for Windows and the Xbox use it for music. The tests compare it with FFmpeg.
"""

from construct import Bytes, Int32ul, Int64ul

from carver.model import Encoding
from carver.parsing.audio import Audio, lacking_codec, undecodable
from carver.parsing.checks import Unlike, require, require_rate
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.parsing.reader import reader
from carver.parsing.results import Opaque, silent
from carver.parsing.waveformat import FORMAT
from carver.sources.view import View

HEADER = Layout(
    "ASF header",
    "guid" / Bytes(16) * "says that this is ASF",
    "size" / Int64ul * "bytes of the header",
    "objects" / Int32ul * "in the header",
    "reserved" / Bytes(2) * "ignored",
)
OBJECT = Layout(
    "ASF object",
    "guid" / Bytes(4) * "what it holds",
    "guid_rest" / Bytes(12) * "ignored",
    "size" / Int64ul * "bytes, with this header",
)
FILE = Layout(
    "ASF file properties",
    "id" / Bytes(16) * "ignored",
    "size" / Int64ul * "bytes of the file",
    "history" / Bytes(16) * "date and packet count",
    "ticks" / Int64ul * "length with the preroll, in units of 100 ns",
    "send_ticks" / Int64ul * "ignored",
    "preroll" / Int64ul * "milliseconds",
)
# Four bytes of each GUID tell them apart.
_FILE, _STREAM, _AUDIO = b"\xa1\xdc\xab\x8c", b"\x91\x07\xdc\xb7", b"\x40\x9e\x69\xf8"
_VIDEO, _ENCRYPTION = b"\xc0\xef\x19\xbc", (b"\xfb\xb3\x11\x22", b"\x14\xe6\x8a\x29")
_CODECS = {0x160: "wmav1", 0x161: "wmav2", 0x162: "wmapro", 0x163: "wmalossless"}
_TICKS = 10_000_000
_NO_SIZE = "The header gives no size, so it is taken to run to the end."


@reader()
def parse(data: View, context: Context) -> Audio | Opaque:
    header = HEADER.read(data)
    objects, position = [], HEADER.size
    for _ in range(min(header.objects, 1024)):
        guid, _, size = OBJECT.read(data, position)
        objects.append((guid, data.part(position + 24, size - 24)))
        position += size
    found = dict(objects)
    require(_FILE in found, "it has no file properties")
    _, size, _, ticks, _, preroll = FILE.read(found[_FILE])
    streams = {body.read(0, 4): body for guid, body in reversed(objects) if guid == _STREAM}
    if _AUDIO not in streams:
        return silent(min(size, data.size))
    if _VIDEO in streams and not any(guid in found for guid in _ENCRYPTION):
        raise Unlike("it is a movie")
    fields = FORMAT.read(streams[_AUDIO], 54)
    require_rate(fields.rate)
    require(fields.channels, "it declares no channels")
    codec = _CODECS.get(fields.tag, f"wma_0x{fields.tag:04x}")
    encoding = Encoding(
        codec, fields.channels, fields.rate, bits=fields.bits if fields.tag == 0x163 else 0
    )
    encoding = encoding._replace(container="asf")
    frames = max(ticks - preroll * (_TICKS // 1000), 0) * fields.rate // _TICKS
    stream = data.part(0, size) if size > header.size and not context.is_own_file else data
    audio = Audio(stream, stream, encoding, frames or None, ".wma", playable=True)
    if size > data.size:
        audio = audio._replace(extent="truncated", sure=header.size)
    elif size <= header.size:
        audio = audio._replace(extent="estimated", warnings=(_NO_SIZE,))
    if any(guid in found for guid in _ENCRYPTION):
        return undecodable(audio, "the WMA is encrypted, and carver breaks no encryption")
    return audio if fields.tag in _CODECS else lacking_codec(audio)
