"""Text: decoding it from untrusted files, and writing it out safely."""

import codecs
import itertools
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

# Most runs never use these two, so they are compiled only when they are needed.
_SURROGATE = "[\ud800-\udfff]"
_CONTROL = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]"
_LONGEST_EXTENSION = 8  # a longer ending is part of the name
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def valid_unicode(text: str) -> str:
    """Spell each byte that did not decode as %XX, so that the text can be stored as UTF-8."""
    if text.isascii():
        return text
    return re.sub(_SURROGATE, lambda match: f"%{ord(match[0]) & 0xFF:02X}", text)


def printable(text: str) -> str:
    """Spell out control characters, so that the text cannot steer a terminal."""
    if text.isprintable():
        return text
    return re.sub(_CONTROL, lambda match: ascii(match[0])[1:-1], valid_unicode(text))


def decode_name(raw: bytes, code_page: str) -> tuple[str, bool]:
    """Decode as UTF-8, else in `code_page`. The flag says whether the code page was needed."""
    try:
        return raw.decode(), False
    except UnicodeDecodeError:
        pass
    try:
        return valid_unicode(raw.decode(code_page, "surrogateescape")), True
    except UnicodeError:
        return valid_unicode(raw.decode("ascii", "surrogateescape")), True


def decode_document(raw: bytes, code_page: str = "cp1252") -> str:
    """Decode a text file however an editor saved it, with its lines ending in LF."""
    encoding = _wide_or_marked(raw)
    text = raw.decode(encoding, "replace") if encoding else decode_name(raw, code_page)[0]
    return _with_plain_lines(text)


def decode_pieces(pieces: Iterator[bytes], code_page: str) -> Iterator[str]:
    """As `decode_document`, for a file too large to hold. A line end may come out doubled."""
    first = next(pieces, b"")
    if encoding := _wide_or_marked(first):
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        for piece in itertools.chain([first], pieces):
            yield _with_plain_lines(decoder.decode(piece))
        return
    held = first
    for piece in pieces:
        # No code page uses these bytes for part of a letter, so no letter is cut in two.
        cut = max(held.rfind(b"\n"), held.rfind(b">"), held.rfind(b",")) + 1
        if cut:
            yield _with_plain_lines(decode_name(held[:cut], code_page)[0])
        held = held[cut:] + piece
    yield _with_plain_lines(decode_name(held, code_page)[0])


def _wide_or_marked(raw: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and 0 in raw[:2]:
        return "utf-16-le" if raw[0] else "utf-16-be"
    return encoding


def _with_plain_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


@lru_cache(maxsize=64)  # one file is asked about several times in a row
def split_extension(name: str) -> tuple[str, str]:
    """Split a file name into its stem and its lower-case extension."""
    stem, dot, extension = name.rpartition(".")
    plain = extension.removesuffix("_c").removesuffix("_")  # as Source 2 and RPG Maker have them
    if not dot or not plain.isalnum() or len(plain) > _LONGEST_EXTENSION:
        return name, ""
    return stem, "." + extension.lower()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def byte_size(size: float) -> str:
    if size < 1000:
        return counted(int(size), "byte")
    for unit in ("kB", "MB", "GB"):
        size /= 1000
        if size < 999.95:
            return f"{size:.1f} {unit}"
    return f"{size / 1000:,.1f} TB"


def clock(seconds: float) -> str:
    """A duration as m:ss.cc, or as h:mm:ss from one hour up."""
    minutes, hundredths = divmod(round(seconds * 100), 6000)
    if minutes < 60:
        return f"{minutes}:{hundredths / 100:05.2f}"
    return f"{minutes // 60}:{minutes % 60:02}:{hundredths // 100:02}"


def seconds_in(text: str) -> float:
    """A duration as people type it or as `clock` prints it: 90, 1:30, 1:30.50 or 1:02:03."""
    *larger, seconds = text.strip().split(":")
    try:
        if len(larger) > 2 or not all(map(str.isdecimal, larger)) or (larger and "-" in seconds):
            raise ValueError
        minutes = sum(int(part) * 60**place for place, part in enumerate(reversed(larger)))
        return 60.0 * minutes + float(seconds)
    except ValueError:
        raise ValueError(f"{text!r} is no duration; give seconds, or a time such as 1:30") from None


def json_lines(document: Mapping[str, Any], *, ascii_only: bool = False) -> Iterator[str]:
    """A JSON object in pieces, one list item a line, so that a long one is never held whole."""
    import json

    encode = json.JSONEncoder(ensure_ascii=ascii_only, check_circular=False).encode
    opening = "{"
    for key, value in document.items():
        yield f'{opening}\n  "{key}": '
        opening = ","
        if not isinstance(value, list | Iterator):
            yield encode(value)
            continue
        separator = "["
        for item in value:
            yield f"{separator}\n    {encode(item)}"
            separator = ","
        yield "[]" if separator == "[" else "\n  ]"
    yield "\n}\n"


def total_length(seconds: float, count: int, unknown: int) -> str:
    """How long some sounds are together, when `unknown` of them do not say."""
    if unknown and unknown == count:
        return "of unknown length"
    others = f" without {unknown:,} of unknown length" if unknown else ""
    return f"{clock(seconds)} in all{others}"
