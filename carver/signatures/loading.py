"""Reads signature files: the built-in one, and the user's."""

from __future__ import annotations

import functools
import os
import pickle
import zlib
from collections.abc import Iterable
from contextlib import suppress

from carver import cache
from carver.errors import SignatureError, cause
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


def load_registry(files: Iterable[str] = ()) -> Registry:
    """The built-in signatures and those of `files`, which replace by id and are tried first."""
    own: dict[str, Signature] = {}
    for file in files:
        from carver.signatures.entries import read_signatures

        parsers = {s.parser: s for s in _built_in().signatures if isinstance(s.parser, str)}
        parsers |= {old: parsers[new] for old, new in _EARLIER_NAMES.items()}
        own |= {each.id: each for each in read_signatures(_read(file), file, parsers)}
    if not own:
        return _built_in()
    return Registry([*own.values(), *(s for s in _built_in().signatures if s.id not in own)])


@functools.cache
def _built_in() -> Registry:
    path = os.path.join(_PACKAGE, "signatures.yaml")
    if not os.path.exists(path):  # in a checkout it lies at the top
        path = os.path.join(os.path.dirname(_PACKAGE), "signatures.yaml")
    raw = _read(path)
    # Loading YAML and checking a hundred entries would be a fifth of a small scan.
    name = f"signatures.{zlib.crc32(raw, _checksum_of_code()):08x}.pickle"
    if kept := cache.fetch(name):
        return Registry(pickle.loads(kept))
    from carver.signatures.entries import read_signatures

    signatures = read_signatures(raw, path)
    cache.keep(name, pickle.dumps(signatures))
    return Registry(signatures)


def _checksum_of_code() -> int:
    checksum = 0
    for module in ("entries", "notice", "registry", "yaml_nodes"):
        # A frozen program has no sources.
        with suppress(OSError), open(os.path.join(_HERE, f"{module}.py"), "rb") as file:
            checksum = zlib.crc32(file.read(), checksum)
    return checksum


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            raw = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise SignatureError(f"{path}: {cause(error)}") from error
    if len(raw) > _LARGEST_FILE:
        raise SignatureError(f"{path}: larger than 1 MiB, so it is no signature file")
    return raw
