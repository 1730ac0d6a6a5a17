"""Checks the entries of a signature file, and makes signatures of them."""

from __future__ import annotations

import re

from carver.model import KINDS
from carver.parsing.reader import Parser
from carver.signatures.notice import Notice
from carver.signatures.pattern_table import Pattern
from carver.signatures.registry import Signature
from carver.signatures.yaml_nodes import Node, read_document
from carver.text import decode_document

VERSION = 1
_LONGEST_MAGIC = 256
_PLACES = ("anywhere", "start", "named", "deep", "sampled", "resources")
# These demuxers read devices, addresses or lists of other files.
_NO_FILES = (
    *("concat", "dash", "hls", "image2", "imf", "lavfi", "rtp", "rtsp", "sap", "sdp", "vobsub"),
    *("alsa", "avfoundation", "dshow", "fbdev", "gdigrab", "kmsgrab", "oss", "v4l2", "vfwcap"),
    *("video4linux2", "webm_dash_manifest", "x11grab"),
)
_PATTERN_KEYS = ("magic", "hex", "offset", "followed_by", "where")
_CUSTOM_KEYS = ("header", "codec", "sample_rate", "channels", "size", "block_size", "name")
_KEYS = (
    *("id", "description", "games", "kind", "parser", "also", "magic_optional", "sweep", "guessed"),
    *("extensions", "names", "companions", "names_companions", "side_folder"),
    *("holds", "engine", "solid", "revision", "notice", "demuxer", "checked_on", "departures"),
    *(*_PATTERN_KEYS, *_CUSTOM_KEYS),
)


def read_signatures(
    raw: bytes, file: str, parsers: dict[str, Signature] | None = None
) -> list[Signature]:
    """`parsers` holds the built-in entries by parser name; None for the built-in file itself."""
    root = read_document(decode_document(raw), file, is_trusted=parsers is None)
    document = root.mapping(("version", "signatures"), required=("version", "signatures"))
    if document["version"].text() != str(VERSION):
        document["version"].fail(f"this carver reads version {VERSION} only; is there a newer one?")
    signatures: dict[str, Signature] = {}
    for node in document["signatures"].items():
        signature = _signature(node, parsers)
        if signature.id in signatures:
            node.fail(f"the id {signature.id!r} is used twice")
        signatures[signature.id] = signature
    return list(signatures.values())


def _signature(node: Node, parsers: dict[str, Signature] | None) -> Signature:
    keys = node.mapping(_KEYS, required=("id",))

    def texts(key: str) -> tuple[str, ...]:
        return keys[key].texts() if key in keys else ()

    def extensions(key: str) -> tuple[str, ...]:
        return tuple("." + text.lower().lstrip("*.") for text in texts(key))

    def flag(key: str) -> bool:
        return key in keys and keys[key].flag()

    identifier = keys["id"].text()
    if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,31}", identifier, re.ASCII):
        keys["id"].fail("an id has up to 32 letters, digits, `_` and `-`")
    patterns = [_pattern(node, keys)] if "magic" in keys or "hex" in keys else []
    for other in keys["also"].items() if "also" in keys else ():
        patterns.append(_pattern(other, other.mapping(_PATTERN_KEYS)))
    if not (patterns or texts("extensions") or texts("names") or flag("sweep") or flag("guessed")):
        node.fail("the entry needs `magic`, `hex` or `extensions` to be found by")
    parser, kind, model = _parser(node, keys, parsers, patterns)
    revision = keys["revision"].integer(0, 1000) if "revision" in keys else 0
    if parsers is not None:
        from carver.signatures.patterns import objection

        if reason := objection(patterns):
            node.fail(f"the pattern cannot be searched for: {reason}")
    return Signature(
        id=identifier,
        description=" ".join(texts("description")),
        games=texts("games"),
        kind=kind,
        parser=parser,
        patterns=tuple(patterns),
        magic_optional=flag("magic_optional"),
        sweep=flag("sweep"),
        extensions=extensions("extensions"),
        names=tuple(name.lower() for name in texts("names")),
        companions=extensions("companions"),
        names_companions=flag("names_companions"),
        side_folder="".join(texts("side_folder")).lower(),
        checked_on=" ".join(texts("checked_on")),
        departures=texts("departures"),
        holds=keys["holds"].choice(KINDS) if "holds" in keys else model.holds if model else "",
        engine=" ".join(texts("engine")),
        solid=flag("solid") or bool(model and model.solid),
        revision=revision + (model.revision if model else 0),
        demuxer="".join(texts("demuxer")),
    )


def _parser(
    node: Node, keys: dict[str, Node], parsers: dict[str, Signature] | None, patterns: list[Pattern]
) -> tuple[str | Parser, str, Signature | None]:
    """What parses the entry, the entry's kind, and the built-in entry whose parser it borrows."""
    if "guessed" in keys and keys["guessed"].flag():  # no pattern finds it, and no parser reads it
        return Notice(""), "sound", None
    if "notice" in keys:
        return Notice(keys["notice"].text()), "notice", None
    if "demuxer" in keys:
        if not re.fullmatch(r"\w+", keys["demuxer"].text()) or keys["demuxer"].text() in _NO_FILES:
            keys["demuxer"].fail("name one of FFmpeg's demuxers that reads a single file")
        return "media", "sound", None
    if parsers is None:
        return keys["parser"].text(), keys["kind"].text() if "kind" in keys else "sound", None
    model = parsers[keys["parser"].choice(parsers)] if "parser" in keys else None
    if "sweep" in keys and keys["sweep"].flag() and not (model and model.sweep):
        keys["sweep"].fail("this parser has no sweep")
    if model is None:
        from carver.signatures.custom_entry import custom_format

        if len({pattern.offset + pattern.size for pattern in patterns}) > 1:
            keys["also"].fail("all patterns must end at one offset, where the `header` begins")
        magic_end = patterns[0].offset + patterns[0].size if patterns else 0
        return custom_format(node, keys, magic_end).parse, "sound", None
    for key in _CUSTOM_KEYS:
        if key in keys:
            keys[key].fail(f"`{key}` has no effect beside `parser`; remove one of them")
    return model.parser, model.kind, model


def _pattern(node: Node, keys: dict[str, Node]) -> Pattern:
    if ("magic" in keys) == ("hex" in keys):
        node.fail("give either `magic` or `hex`")
    given = keys.get("magic") or keys["hex"]
    if "hex" in keys:
        digits = "".join(given.text().split())
    elif max(given.text()) > "\xff":
        given.fail("`magic` holds a character that is not one byte; use `hex`")
    else:
        digits = given.text().encode("latin-1").hex()
    if not re.fullmatch(r"([0-9a-fA-F]{2}|\?\?)+", digits) or not digits.strip("?"):
        given.fail("`hex` needs pairs of hex digits, with ?? for any byte, such as `41 ?? 4D 45`")
    pairs = re.findall("..", digits)
    if len(pairs) > _LONGEST_MAGIC:
        given.fail(f"a pattern has at most {_LONGEST_MAGIC} bytes")
    return Pattern(
        "".join("." if pair == "??" else f"\\x{pair}" for pair in pairs).encode(),
        len(pairs),
        keys["offset"].integer(0, 1 << 16) if "offset" in keys else 0,
        keys["followed_by"].text().encode() if "followed_by" in keys else b"",
        keys["where"].choice(_PLACES) if "where" in keys else "anywhere",
    )
