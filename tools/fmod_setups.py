"""Remakes the table of FMOD's Vorbis setups from libvorbis: `python -m tools.fmod_setups`.

FMOD encodes with libvorbis, always in blocks of 256 and 2,048 frames. Where libvorbis would pick
other sizes, FMOD keeps the residues and swaps in the floors of a setup that has those sizes.
"""

import ctypes
import ctypes.util
import json
import lzma
import zlib
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from carver.formats.fmod.vorbis_setups import TABLE, with_ends
from tools.vorbis_setup import Setup, books_of, parse, renumbered

_RATES = (4000, 8000, 11000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000)
_BLOCKS = 0xB8
_SET_COUPLING = 0x41
_DONOR_RATE = 32000
# The base's rate and quality, and the donor's quality.
_SPLICES = (
    (8000, 1, 10),
    (8000, 10, 10),
    (16000, 1, 10),
    (16000, 15, 28),
    (16000, 55, 46),
    (32000, 1, 10),
)


class _Packet(ctypes.Structure):
    _fields_ = (("data", ctypes.c_void_p), ("size", ctypes.c_long), ("rest", ctypes.c_char * 64))


def headers(channels: int, rate: int, quality: int) -> list[bytes]:
    """libvorbis's three header packets, at FMOD's quality of 1 to 100; none if it refuses."""
    vorbis, encoder = (ctypes.CDLL(ctypes.util.find_library(n)) for n in ("vorbis", "vorbisenc"))
    info, comment, state = (ctypes.create_string_buffer(1024) for _ in range(3))
    vorbis.vorbis_info_init(info)
    level = ctypes.c_float((quality - 1) / 99 * 1.1 - 0.1)
    if encoder.vorbis_encode_setup_vbr(info, ctypes.c_long(channels), ctypes.c_long(rate), level):
        return []
    encoder.vorbis_encode_ctl(info, _SET_COUPLING, ctypes.byref(ctypes.c_int(1)))
    encoder.vorbis_encode_setup_init(info)
    vorbis.vorbis_comment_init(comment)
    vorbis.vorbis_analysis_init(state, info)
    packets = [_Packet() for _ in range(3)]
    vorbis.vorbis_analysis_headerout(state, comment, *map(ctypes.byref, packets))
    found = [ctypes.string_at(packet.data, packet.size) for packet in packets]
    vorbis.vorbis_dsp_clear(state)
    vorbis.vorbis_info_clear(info)
    return found


def _spliced(channels: int, rate: int, quality: int, donor_quality: int) -> Setup:
    base = parse(headers(channels, rate, quality)[2])
    donor = parse(headers(channels, _DONOR_RATE, donor_quality)[2])
    floors = donor.floors[:1] if rate == 8000 else donor.floors
    own, given = books_of(base.floors)[-1] + 1, books_of(floors)[-1] + 1
    books = donor.books[:given] + base.books[own:]
    residues = [renumbered(each, given - own) for each in base.residues]
    if (rate, quality) != (16000, 1):
        return base.but(books=books, floors=floors, residues=residues)
    # This base has one block size, so the residue for the other comes from the next quality up.
    other = parse(headers(channels, rate, 15)[2])
    used = books_of(other.residues[:1])
    residues.append(renumbered(other.residues[0], len(books) - used[0]))
    return donor.but(books=books + other.books[used[0] : used[-1] + 1], residues=residues)


def _families() -> Iterator[tuple[bytes, list[int], list[list[int]]]]:
    """Each packet, where its residues' ends lie, and the values to try there."""
    for channels, rate, quality in product((1, 2), _RATES, range(1, 101)):
        if (packets := headers(channels, rate, quality)) and packets[0][28] == _BLOCKS:
            yield packets[2], [], [[]]
    for channels, splice in product((1, 2), _SPLICES):
        packet, places = _spliced(channels, *splice).packet()
        ends = [range(32, most * channels + 1, 32) for most in (128, 1024)[: len(places)]]
        yield packet, places, [list(each) for each in product(*ends)]


def table() -> bytes:
    packets, variants, body = list[list[int]](), dict[str, list[int]](), b""
    for packet, places, choices in _families():
        made = {f"{zlib.crc32(with_ends(packet, places, ends)):08x}": ends for ends in choices}
        if new := {key: [len(packets), *ends] for key, ends in made.items() if key not in variants}:
            packets.append([len(body), len(packet), *places])
            variants |= new
            body += packet
    index = json.dumps({"packets": packets, "variants": variants}, separators=(",", ":"))
    return index.encode() + b"\n" + body


if __name__ == "__main__":
    Path(TABLE).write_bytes(lzma.compress(table(), preset=6 | lzma.PRESET_EXTREME))
