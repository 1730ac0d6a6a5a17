"""Game files that have no magic to be told by, or whose table keeps them from being read."""

_KINDS = {
    "image": "tga pcx paa pac dds ress tim vtf stex ctex ktx png jpg ico icns cur xcf",
    "audio": "wem vb sep resource",
    "text": "txt",
    "program": "pyc class pdb dylib",
    "other": "p3d wrp rtm nif btr bto hkx tri mdl vvd vtx phy bsp md2 md3 uexp ubulk lip"
    " mo qm iqm glb fbx blend ms3d 3ds b3d",
}
_BY_EXTENSION = {f".{each}": kind for kind, names in _KINDS.items() for each in names.split()}


def kind_of(extension: str) -> tuple[str, str | None]:
    """The kind and the type of a file with this extension. An unknown one has no type."""
    kind = _BY_EXTENSION.get(extension)
    return (kind, extension[1:]) if kind else ("other", None)
