"""Has the user's 7-Zip list an archive, and pipe its members one after another."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from carver import helpers
from carver.errors import DamagedError, HelperError
from carver.sources import spool_folder, staging
from carver.sources.keys import Key
from carver.sources.recipes import Shared, restorable
from carver.sources.streams import Pieces
from carver.sources.view import View

_LARGEST_LISTING = 1 << 30
_MOST_RESTARTS = 8
_NO_PASSWORD = "-pnone"  # without one, 7-Zip would ask
_ZEROS = 1 << 20
Record = dict[bytes, bytes]


class Listing(NamedTuple):
    records: list[Record]
    messages: str  # all that it said of the archive itself
    failed: bool


class Opener(NamedTuple):
    """All that it takes to run 7-Zip on one archive."""

    program: str
    files: tuple[tuple[str, View], ...]  # the first volume, and the others
    password: Key | None

    def arguments(self, command: str, *switches: str) -> list[str]:
        password = f"-p{self.password.text}" if self.password else _NO_PASSWORD
        path = staging.path_for(self.files)
        return [command, *switches, "-sccUTF-8", "-spd", password, "--", path]

    def listing(self) -> Listing:
        raw, ending = helpers.run(self.program, self.arguments("l", "-slt"), _LARGEST_LISTING)
        about, _, body = raw.replace(b"\r\n", b"\n").partition(b"\n----------\n")
        records = []
        for block in body.split(b"\n\n"):
            pairs = (line.partition(b" = ") for line in block.split(b"\n"))
            if b"Path" in (record := {key: value for key, is_pair, value in pairs if is_pair}):
                records.append(record)
        # The archive's own name is left out, since that could hold any words.
        said = [line for line in about.split(b"\n") if not line.startswith((b"Path", b"Listing"))]
        messages = b"\n".join(said).decode(errors="replace") + ending.messages
        return Listing(records, messages, ending.code > 1)

    def accepts_password(self, member: bytes) -> bool:
        arguments = self.arguments("t", *_only([member]))
        return not helpers.run(self.program, arguments, 1 << 20)[1].code


restorable(Opener)


def _only(members: Sequence[bytes]) -> list[str]:
    """Names go in a file, which has no limit on its length and needs no quoting."""
    text = b"\n".join(b'"%s"' % name for name in members)
    path = spool_folder.path_of(f"names-{os.urandom(8).hex()}")
    spool_folder.copy_into(path, [text], len(text))
    return ["-scsUTF-8", f"-i@{path}"]


@cache
def reads_rar(program: helpers.Program) -> bool:
    """Some builds leave the RAR decoders out, because of their licence."""
    codecs = helpers.run(program.path, ["i"], 1 << 20)[0].partition(b"Codecs:")[2]
    return b"Rar" in codecs


class Wanted(NamedTuple):
    name: bytes
    size: int
    crc: int | None


restorable(Wanted)


@restorable
class Piped(Shared):
    """The method of a solid stream that is some of an archive's members, joined."""

    def __init__(self, opener: Opener, members: tuple[Wanted, ...], is_all: bool) -> None:
        self._opener = opener
        self._members = members
        self._is_all = is_all

    def __reduce__(self) -> tuple[object, ...]:
        return Piped, (self._opener, self._members, self._is_all)

    def __call__(self, first_volume: View) -> Pieces:
        """A damaged member may come out too short, so 7-Zip then starts again after it."""
        done = 0
        for _ in range(_MOST_RESTARTS):
            done += yield from self._from(done)
            if done == len(self._members):
                return first_volume.size
        raise DamagedError("too many members do not expand")

    def _from(self, first: int) -> Generator[bytes, None, int]:
        """Gives the number of members that it has dealt with."""
        members = self._members[first:]
        chosen = [] if self._is_all and not first else _only([each.name for each in members])
        arguments = self._opener.arguments("x", "-so", *chosen)
        pipe = _Pipe(helpers.output(self._opener.program, arguments, sum(m.size for m in members)))
        try:
            for count, member in enumerate(members, 1):
                crc, left = 0, member.size
                for piece in pipe.take(member.size):
                    crc, left = zlib.crc32(piece, crc), left - len(piece)
                    yield piece
                if left and re.search("Unsupported Method", pipe.messages, re.IGNORECASE):
                    raise HelperError("this 7-Zip lacks the method that it is compressed with")
                if left and member.crc is None:
                    raise DamagedError("7-Zip cannot expand it")
                for at in range(0, left, _ZEROS):  # its checksum then shows the damage
                    yield bytes(min(_ZEROS, left - at))
                if left or member.crc not in (None, crc):
                    return count
        finally:
            pipe.close()
        return len(members)


class _Pipe:
    def __init__(self, pieces: Generator[bytes, None, helpers.Ending]) -> None:
        self._pieces = pieces
        self._held, self._at = b"", 0
        self.messages = ""
        self.close = pieces.close

    def take(self, size: int) -> Iterator[bytes]:
        while size:
            if self._at == len(self._held):
                try:
                    self._held, self._at = next(self._pieces), 0
                except StopIteration as finished:
                    self.messages += finished.value.messages if finished.value else ""
                    return
            piece = self._held[self._at : self._at + size]
            self._at, size = self._at + len(piece), size - len(piece)
            yield piece
