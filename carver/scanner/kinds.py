"""The kind and type of a resource: by its first bytes, or failing that by its extension."""

from functools import lru_cache

from carver.formats import extensions
from carver.scanner.file_types import first_match
from carver.signatures.registry import Registry, Signature
from carver.sources.source import Source

Told = tuple[str, str | None]

_UNKNOWN: Told = ("other", None)
_TEXT_MARKS = (b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])  # those that no text has
_PROGRAMS = {"exe", "elf", "wasm", "nes", "swf", "dex", "dey", "crx"}
_MACH_O = (
    b"\xcf\xfa\xed\xfe",
    b"\xce\xfa\xed\xfe",
    b"\xfe\xed\xfa\xce",
    b"\xca\xfe\xba\xbe\0\0\0\2",
)
_DOCUMENTS = {"pdf", "ps", "rtf", "sqlite", "eot"}


def tell(head: bytes, source: Source, signature: Signature | None, is_claimed: bool) -> Told:
    if signature and signature.kind != "labels":
        return by_signature(signature, head)
    kind, type = by_content(head)
    if is_claimed:  # its first bytes are only those of the first thing that an index keeps in it
        named = extensions.kind_of(source.extension)
        if named[1]:
            return named
    if kind == "text":
        return kind, source.extension[1:] or "txt"
    return (kind, type) if type else extensions.kind_of(source.extension)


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


@lru_cache(maxsize=2)  # one file is asked about several times in a row
def by_content(head: bytes) -> Told:
    if head.startswith(_MACH_O):
        return "program", "macho"
    if head.startswith(b"ttcf\0"):
        return "font", "ttc"
    if head.startswith(b"%PDF-"):  # it begins as text
        return "other", "pdf"
    if head.startswith(b"!<arch>\n/"):  # a static library, which begins with its symbols
        return "program", "ar"
    if head and 0 not in head and not count_controls(head) and _is_text(head):
        return "text", "txt"
    if head.startswith(_TEXT_MARKS) and not count_controls(head[2:].replace(b"\0", b"")):
        return "text", "txt"
    found = first_match(head)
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


def count_controls(raw: bytes) -> int:
    return len(raw) - len(raw.translate(None, _CONTROLS))


def is_like_text(raw: bytes) -> bool:
    """For a piece from the middle of a file, which may be UTF-16."""
    return count_controls(raw.replace(b"\0", b"")) <= len(raw) // 50 and b"\0" * 8 not in raw


def _is_text(head: bytes) -> bool:
    return head.isascii() or head.count(b" ") + head.count(b"\n") > len(head) // 40 or b"<" in head


def _is_chance(type: str, head: bytes) -> bool:
    """Magics of two or three bytes, which other data has too often."""
    if type == "exe":
        return len(head) < 64 or not (b"PE\0\0" in head or head[3] < 2)
    return type in ("mp3", "aac", "bmp", "ps", "Z", "ico", "ttf", "swf", "jxr", "mpg", "eot")


def pointless_sweeps(head: bytes, signature: Signature | None, registry: Registry) -> set[str]:
    """The formats without a magic whose look-alikes in such a file would be chance."""
    sweeps = {each.id: each.reader.sweep for each in registry.signatures if each.sweep}
    if signature:
        return set(sweeps) if signature.kind == "resource" else set()
    kind = by_content(head)[0]
    if kind == "program":
        return {id for id, sweep in sweeps.items() if not (sweep and sweep.searches_program(head))}
    return set(sweeps) if kind in ("image", "font", "text") else set()
