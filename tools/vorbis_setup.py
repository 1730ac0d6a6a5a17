"""Takes a Vorbis setup packet apart into its sections, and puts sections together again."""

from dataclasses import dataclass, replace

_START = b"\5vorbis"
BOOK, FLOOR_BOOK, END = "book", "book + 1", "end"

Field = tuple[int, int, str]  # its value, its width, and its role if that matters
Section = list[Field]


@dataclass(frozen=True)
class Setup:
    books: list[Section]
    floors: list[Section]
    residues: list[Section]
    tail: Section  # mappings, modes and the closing bit

    def but(self, **sections: object) -> "Setup":
        return replace(self, **sections)  # type: ignore[arg-type]

    def packet(self) -> tuple[bytes, list[int]]:
        """Its bytes, and the bit at which each residue's end lies."""
        fields: Section = [(int.from_bytes(_START, "little"), 56, ""), (len(self.books) - 1, 8, "")]
        fields += [*sum(self.books, []), (0, 22, ""), (len(self.floors) - 1, 6, "")]  # noqa: RUF017
        fields += [*sum(self.floors, []), (len(self.residues) - 1, 6, "")]  # noqa: RUF017
        fields += [*sum(self.residues, []), *self.tail]  # noqa: RUF017
        bits, position, places = 0, 0, []
        for value, width, role in fields:
            places += [position] if role == END else []
            bits, position = bits | value << position, position + width
        return bits.to_bytes(-(-position // 8), "little"), places


def books_of(sections: list[Section]) -> list[int]:
    fields = (field for section in sections for field in section)
    used = (value - (role == FLOOR_BOOK) for value, _, role in fields if role in (BOOK, FLOOR_BOOK))
    return sorted({number for number in used if number >= 0})


def renumbered(residue: Section, shift: int) -> Section:
    return [(value + shift * (role == BOOK), width, role) for value, width, role in residue]


class _Reader:
    def __init__(self, packet: bytes) -> None:
        self.bits = int.from_bytes(packet[len(_START) :], "little")
        self._fields: Section = []

    def read(self, width: int, role: str = "") -> int:
        value, self.bits = self.bits & (1 << width) - 1, self.bits >> width
        self._fields.append((value, width, role))
        return value

    def section(self) -> Section:
        fields, self._fields = self._fields, []
        return fields

    def count(self, width: int) -> range:
        count = self.read(width) + 1
        self.section()
        return range(count)


def parse(packet: bytes) -> Setup:
    reader = _Reader(packet)
    books = [_book(reader) for _ in reader.count(8)]
    reader.read(22)
    floors = [_floor(reader) for _ in reader.count(6)]
    residues = [_residue(reader) for _ in reader.count(6)]
    return Setup(books, floors, residues, [(reader.bits, reader.bits.bit_length(), "")])


def _book(reader: _Reader) -> Section:
    read = reader.read
    assert read(24) == 0x564342
    dimensions, entries = read(16), read(24)
    if read(1):
        read(5)
        left = entries
        while left:
            left -= read(left.bit_length())
    else:
        is_sparse = read(1)
        for _ in range(entries):
            if not is_sparse or read(1):
                read(5)
    if read(4):
        read(64)
        width = read(4) + 1
        read(1)
        read(width * max(n for n in range(1, entries + 1) if n**dimensions <= entries))
    bits = size = 0
    for value, width, _ in reader.section():
        bits, size = bits | value << size, size + width
    return [(bits, size, "")]


def _floor(reader: _Reader) -> Section:
    read = reader.read
    read(16)
    classes = [read(4) for _ in range(read(5))]
    dimensions = []
    for _ in range(max(classes, default=-1) + 1):
        dimensions.append(read(3) + 1)
        if subclasses := read(2):
            read(8, BOOK)
        for _ in range(1 << subclasses):
            read(8, FLOOR_BOOK)
    read(2)
    width = read(4)
    read(width * sum(dimensions[each] for each in classes))
    return reader.section()


def _residue(reader: _Reader) -> Section:
    read = reader.read
    read(16 + 24)
    read(24, END)
    read(24)
    classes = read(6) + 1
    read(8, BOOK)
    stages = [read(3) | (read(5) << 3 if read(1) else 0) for _ in range(classes)]
    for _ in range(sum(each.bit_count() for each in stages)):
        read(8, BOOK)
    return reader.section()
