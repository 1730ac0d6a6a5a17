"""`--name`: an output path made of a sound's JSON keys."""

import re
import string
from typing import Any

from carver.errors import UsageError
from carver.model import NUMBER_TAGS, TEXT_TAGS, Sound, place_of, stem_of

_KEYS = (
    *("source", "member", "name", "format", "codec", "offset", "size", "channels"),
    *("sample_rate", "frames", "duration", "extent", "hash"),
)
_NUMBERS = ("offset", "size", "channels", "sample_rate", "frames", *NUMBER_TAGS)
_PATHS = ("folder", "source", "member", "prefix")
_TAG = re.compile(r"tags\.(\w+)|tags\[(\w+)\]")
_PUNCTUATION = re.compile(r'[<>:"/\\|?*]')
_LONGEST_TRANSCRIPT = 60
_SEPARATOR = re.compile(r"[/\\]")


class Template:
    def __init__(self, text: str) -> None:
        try:
            parsed = list(string.Formatter().parse(text))
        except ValueError as error:
            raise UsageError(f"the name template {text!r} has a mistake: {error}") from error
        if not parsed:
            raise UsageError("the name template is empty")
        self._pieces = [
            (literal, None if key is None else _checked(key, spec or "", conversion), spec or "")
            for literal, key, spec, conversion in parsed
        ]

    def path(self, sound: Sound, extension: str) -> tuple[tuple[str, ...], str]:
        """The folders and the stem. Only the template's own slashes and paths make folders."""
        values = {**sound.tags, **sound.to_json(), "folder": "/".join(place_of(sound))}
        values["name"] = stem_of(sound)
        if "transcript" in values:
            values["transcript"] = _as_name(values["transcript"])
        parts = [""]
        for literal, key, spec in self._pieces:
            value = "" if key is None or values.get(key) is None else format(values[key], spec)
            for text, splits in ((literal, True), (value, key in _PATHS)):
                first, *rest = _SEPARATOR.split(text) if splits else [text]
                parts[-1] += first
                parts += rest
        stem = parts[-1]
        if stem.lower().endswith(extension):
            stem = stem[: -len(extension)]
        return tuple(part for part in parts[:-1] if part not in ("", ".")), stem or stem_of(sound)


def _as_name(transcript: str) -> str:
    """Its first words, without the punctuation that a file name cannot have."""
    words = " ".join(_PUNCTUATION.sub(" ", transcript).split())
    if len(words) > _LONGEST_TRANSCRIPT:
        words = words[: _LONGEST_TRANSCRIPT + 1].rsplit(" ", 1)[0]
    return words.strip(" .,")


def _checked(key: str, spec: str, conversion: str | None) -> str:
    if match := _TAG.fullmatch(key):
        key = match[1] or match[2]
    known = (*_KEYS, "folder", *TEXT_TAGS, *NUMBER_TAGS)
    if key not in known:
        raise UsageError(f"the name template has no key {{{key}}}; use {', '.join(known)}")
    example: Any = 0 if key in _NUMBERS else 0.0 if key == "duration" else ""
    try:
        if conversion or re.search(r"\d{4}", spec) or spec.endswith("c"):
            raise ValueError("this conversion or width is not allowed")
        format(example, spec)
    except ValueError as error:
        raise UsageError(f"the name template cannot format {{{key}}}: {error}") from error
    return key
