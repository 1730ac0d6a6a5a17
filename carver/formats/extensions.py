"""Game files that have no magic to be told by, or whose table keeps them from being read."""

_KINDS = {
    "image": "tga pcx paa pac dds ress tim vtf stex ctex ktx png jpg ico icns cur xcf"
    " tpl fsh qfs bti bntx bflim gtx gim rgb sgi ppm pgm pnm exr lbm",
    "audio": "wem vb sep resource",
    "text": "txt",
    "program": "pyc class pdb dylib",
    "other": "p3d wrp rtm nif btr bto hkx tri mdl vvd vtx phy bsp md2 md3 uexp ubulk lip"
    " mo qm iqm glb fbx blend ms3d 3ds b3d ply stl dpm zym psk mdr aas",
}
_BY_EXTENSION = {f".{each}": kind for kind, names in _KINDS.items() for each in names.split()}


def kind_of(extension: str) -> tuple[str, str | None]:
    """The kind and the type of a file with this extension. An unknown one has no type."""
    kind = _BY_EXTENSION.get(extension)
    return (kind, extension[1:]) if kind else ("other", None)


# These nearly always mean game audio, in a format that vgmstream reads.
_VGMSTREAM = (
    "ahx akb awc baf bao bgw bnsf csmp genh hwas idsp isb"
    " isd jstm kns ktac ktsl2asbin ktss logg lwav mab mib mta2 naac nop nps npsf nsopus"
    " nub nus3audio nus3bank nwa rak rwsd s14 sab sb0 sb1 sb2 sb3 sb4 sb5 sb6 sb7 sgb sgd sm0"
    " sngw snu spsd sxd sxd2 vas vgs vig wavm xa30 xen xma xss xwav xwc xwv ydsp zsd zsm zss"
)
FOR_VGMSTREAM = frozenset(f".{each}" for each in _VGMSTREAM.split())
