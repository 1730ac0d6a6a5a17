"""The one registry that says what decodes each codec."""

from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

from carver.codecs.catalog import CODECS
from carver.model import Encoding


class Backend(NamedTuple):
    """A library, behind the module of this name in `carver.decode`."""

    module: str
    package: str | None = None  # if it may be missing
    can_seek: bool = False


SNDFILE = Backend("sndfile", can_seek=True)
FFMPEG = Backend("ffmpeg", "av")
HCA = Backend("hca", "cridecoder")
BINK = Backend("bink")  # carver's own, but its packets have no fixed size

# The codecs that carver has no kernel for. A later back end is tried if an earlier one refuses.
LIBRARIES: dict[str, tuple[Backend, ...]] = {
    **dict.fromkeys(("vorbis", "opus", "flac", "mp3", "mp2"), (SNDFILE, FFMPEG)),
    **dict.fromkeys(("wmav1", "wmav2", "wmapro", "wmalossless", "xma2"), (FFMPEG,)),
    **dict.fromkeys(
        ("aac", "alac", "wavpack", "gsm_ms", "ac3", "adpcm_swf", "nellymoser"), (FFMPEG,)
    ),
    **dict.fromkeys(("atrac3", "atrac3p", "atrac9"), (FFMPEG,)),
    **dict.fromkeys(("smackaudio", "binkaudio_dct", "binkaudio_rdft"), (FFMPEG,)),
    "hca": (HCA,),
    "binkaudio2": (BINK,),
}


def backends_for(encoding: Encoding) -> tuple[Backend, ...]:
    """None for a codec that one of carver's own kernels decodes."""
    if encoding.irregular:
        return (FFMPEG,)
    return () if encoding.codec in CODECS else LIBRARIES.get(encoding.codec, (FFMPEG,))


@cache
def missing_package(codec: str) -> str | None:
    """The package that decodes this codec, if it is not installed. Nothing is imported."""
    package = LIBRARIES[codec][0].package if codec in LIBRARIES else None
    return package if package and not find_spec(package) else None
