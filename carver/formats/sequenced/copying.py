"""What all sequenced music has in common."""

from carver.model import Encoding
from carver.parsing.audio import Audio
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.sources.view import View

_EXTENSIONS = (".mid", ".midi", ".rmi", ".mus", ".xmi", ".mod", ".s3m", ".xm", ".it", ".mptm")
_EARLY = "The file ends before its tables say it should, as some editors write them."


def music(
    data: View, context: Context, codec: str, extension: str, size: int, title: bytes = b""
) -> Audio:
    """A file of its own is copied whole, since editors append to these and some cut them short."""
    is_named = context.source.extension in _EXTENSIONS and data.size == context.source.data.size
    is_whole = context.is_own_file or is_named
    require(is_whole or size <= data.size, "it runs past the end")
    text = context.text(title).strip()
    name = text if text.isprintable() and text.lower() != "untitled" else ""
    audio = Audio(
        data if is_whole else data.part(0, size),
        None,
        Encoding(codec, 0, 0),
        None,
        extension,
        name=name or None,
        tags={"title": name} if name else {},
        playable=True,
        sure=min(size, data.size),
    )
    if size <= data.size:
        return audio
    return audio._replace(
        extent="truncated" if context.source.cut_short else "estimated", warnings=(_EARLY,)
    )
