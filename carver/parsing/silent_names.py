"""The members that their names show to hold no sound, where reading one would cost much."""

from collections.abc import Sequence

from carver.text import split_extension

_KINDS = {
    "image": "png jpg jpeg gif bmp tga dds pcx psd tif tiff webp ico ktx vtf",
    "font": "ttf otf woff woff2",
    "text": "txt md nfo ini cfg xml json yml yaml csv log htm html css lua py c h cpp cs inf",
    "other": "pdf doc docx rtf obj mtl fbx dae pdb cat url lnk",
}
_BY_EXTENSION = {f".{each}": kind for kind, names in _KINDS.items() for each in names.split()}


def kinds_of_silent(paths: Sequence[str]) -> list[str | None]:
    """For each member its kind, or None if it has to be read."""
    kinds = [_BY_EXTENSION.get(split_extension(path)[1]) for path in paths]
    if all(kinds):
        return kinds
    return [None if kind == "text" else kind for kind in kinds]  # a text may name the sounds
