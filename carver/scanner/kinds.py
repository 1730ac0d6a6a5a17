"""The kind and type of a resource: by its first bytes, or failing that by its extension."""

import re

from carver.signatures.registry import Signature
from carver.sources.source import Source

Told = tuple[str, str | None]

_UNKNOWN: Told = ("other", None)
_TEXT_MARKS = (b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_PROGRAMS = {"exe", "elf", "wasm", "nes", "swf", "dex", "dey", "crx"}
_DOCUMENTS = {"pdf", "ps", "rtf", "sqlite", "eot"}
_MIPS = (b"\x08\0", b"\0\x08")
# Only types that have no magic to be told by, or whose table keeps them from being read.
_BY_EXTENSION = {
    f".{extension}": kind
    for kind, extensions in {
        "image": "tga pcx paa pac dds ress tim vtf stex ctex ktx png jpg",
        "audio": "wem vb raw sep resource",
        "text": "txt",
        "other": "p3d wrp rtm nif btr bto hkx tri mdl vvd vtx phy bsp md2 md3 uexp ubulk lip",
    }.items()
    for extension in extensions.split()
}


def tell(head: bytes, source: Source, signature: Signature | None) -> Told:
    if signature and signature.kind != "labels":
        return by_signature(signature, head)
    kind, type = by_content(head)
    if kind == "text":
        return kind, source.extension[1:] or "txt"
    return (kind, type) if type else by_extension(source.extension)


def by_signature(signature: Signature, head: bytes) -> Told:
    usual = {"archive": "archive", "index": "audio", "sound": "audio"}.get(signature.kind, "other")
    kind = signature.holds or usual
    if kind == "font":  # several types in one entry
        return kind, {b"OTTO": "otf", b"wOFF": "woff", b"wOF2": "woff2"}.get(head[:4], signature.id)
    return kind, signature.id


def without_sound(signature: Signature, head: bytes, has_notice: bool) -> Signature:
    """For a file that might have been a sound and is not, such as an MP4 movie."""
    if signature.holds or signature.kind not in ("sound", "index"):
        return signature
    kind = by_content(head)[0]
    return signature._replace(
        holds=kind if kind in ("video", "image") or not has_notice else "audio"
    )


def by_extension(extension: str) -> Told:
    kind = _BY_EXTENSION.get(extension)
    return (kind, extension[1:]) if kind and extension != ".raw" else _UNKNOWN


def by_content(head: bytes) -> Told:
    if head and not _BINARY.search(head) and _is_text(head):
        return "text", "txt"
    if head.startswith(_TEXT_MARKS) and not _BINARY.search(head[2:].replace(b"\0", b"")):
        return "text", "txt"
    import filetype

    found = filetype.guess(head) if head else None
    if found is None or _is_chance(found.extension, head):
        return _UNKNOWN
    type, group = found.extension, found.mime.partition("/")[0]
    if type in _PROGRAMS:
        return "program", type
    if group in ("image", "video", "audio"):
        return group, type
    if "font" in found.mime:
        return "font", type
    return "other" if type in _DOCUMENTS or "document" in found.mime else "archive", type


def _is_text(head: bytes) -> bool:
    return head.isascii() or head.count(b" ") + head.count(b"\n") > len(head) // 40 or b"<" in head


def _is_chance(type: str, head: bytes) -> bool:
    """Magics of two or three bytes, which other data has too often."""
    if type == "exe":
        return len(head) < 64 or not (b"PE\0\0" in head or head[3] < 2)
    return type in ("mp3", "aac", "bmp", "ps", "Z", "ico", "ttf", "swf", "jxr", "mpg", "eot")


def is_plainly_no_sound(head: bytes, signature: Signature | None) -> bool:
    """Whether what looks like headerless sound in such a file would be chance."""
    if signature:
        return signature.kind == "resource"
    kind, type = by_content(head)
    # A PlayStation's programs do carry sound.
    return kind in ("image", "font", "text", "program") and not (
        type == "elf" and head[18:20] in _MIPS
    )
