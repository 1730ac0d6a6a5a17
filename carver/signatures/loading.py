"""Reads signature files: the built-in one, and the user's."""

from __future__ import annotations

import functools
import hashlib
import marshal
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from carver import cache
from carver.errors import SignatureError, cause
from carver.signatures.notice import Notice
from carver.signatures.pattern_table import Pattern
from carver.signatures.registry import Registry, Signature

_HERE = os.path.dirname(os.path.abspath(__file__))
_PACKAGE = os.path.dirname(_HERE)
_LARGEST_FILE = 1 << 20

# Signature files may use these for good.
_EARLIER_NAMES = {
    **{name: f"funcom.{name}" for name in ("iss", "xarc")},
    **{name: f"cryo.{name}" for name in ("apc", "hnm", "zik")},
    **{name: f"bohemia.{name}" for name in ("wss", "pbo")},
    **{name: f"sony.{name}" for name in ("vag", "psx_run")},
    **{name: f"standard.{name}" for name in ("riff", "aiff", "ogg", "flac", "mp3")},
    **{name: f"discs.{name}" for name in ("iso9660", "raw_cd", "cue")},
    "cryo_bf": "cryo.bf",
    "cryo_big": "cryo.big",
    "zip": "packages.zip",
    "rad_video": "rad",
}
_PARSER, _PATTERNS = map(Signature._fields.index, ("parser", "patterns"))


def load_registry(files: Iterable[str] = ()) -> Registry:
    """The built-in signatures and those of `files`, which replace by id and are tried first."""
    own: dict[str, Signature] = {}
    digest = hashlib.sha256(_built_in().digest.encode())
    for file in files:
        from carver.signatures.entries import read_signatures

        with_parser = (each for each in _built_in().signatures if not each.demuxer)
        parsers = {each.parser: each for each in with_parser if isinstance(each.parser, str)}
        parsers |= {old: parsers[new] for old, new in _EARLIER_NAMES.items()}
        raw = _read(file)
        digest.update(hashlib.sha256(raw).digest())
        own |= {each.id: each for each in read_signatures(raw, file, parsers)}
    if not own:
        return _built_in()
    others = (each for each in _built_in().signatures if each.id not in own)
    return Registry([*own.values(), *others], digest.hexdigest())


@functools.cache
def _built_in() -> Registry:
    path = os.path.join(_PACKAGE, "signatures.yaml")
    if not os.path.exists(path):  # in a checkout it lies at the top
        path = os.path.join(os.path.dirname(_PACKAGE), "signatures.yaml")
    raw = _read(path)
    # Loading YAML and checking a hundred entries would be a fifth of a small scan.
    digest = hashlib.sha256(raw + _reading_code()).hexdigest()[:24]
    if kept := cache.fetch("signatures", digest):
        with suppress(ValueError, TypeError, EOFError):
            return Registry([_from_plain(each) for each in marshal.loads(kept)], digest)
    from carver.signatures.entries import read_signatures

    signatures = read_signatures(raw, path)
    cache.keep("signatures", digest, marshal.dumps([_as_plain(each) for each in signatures]))
    return Registry(signatures, digest)


def _as_plain(signature: Signature) -> list[Any]:
    values: list[Any] = list(signature)
    values[_PATTERNS] = [tuple(each) for each in signature.patterns]
    if isinstance(signature.parser, Notice):
        values[_PARSER] = [signature.parser.text]
    return values


def _from_plain(values: list[Any]) -> Signature:
    values[_PATTERNS] = tuple(map(Pattern._make, values[_PATTERNS]))
    if isinstance(values[_PARSER], list):
        values[_PARSER] = Notice(*values[_PARSER])
    return Signature._make(values)


def _reading_code() -> bytes:
    code = b""
    for module in ("entries", "loading", "notice", "pattern_table", "registry", "yaml_nodes"):
        # A frozen program has no sources.
        with suppress(OSError), open(os.path.join(_HERE, f"{module}.py"), "rb") as file:
            code += file.read()
    return code


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            raw = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise SignatureError(f"{path}: {cause(error)}") from error
    if len(raw) > _LARGEST_FILE:
        raise SignatureError(f"{path}: larger than 1 MiB, so it is no signature file")
    return raw
