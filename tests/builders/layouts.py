"""Archives in random layouts, as games invent them. Each gives its bytes and its true members."""

import struct

_WORDS = (
    "door",
    "step",
    "gun",
    "Theme",
    "hit",
    "amb_wind",
    "Laser 2",
    "ui-click",
    "b",
    "explosion",
)
_FOLDERS = ("", "", "sfx/", "data\\sounds\\", "gfx/")


def names_for(chance, count, extensions, longest):
    names, folder = [], chance.choice(_FOLDERS) if longest > 30 else ""
    for number in range(count):
        extension = extensions[number]
        stem = (
            f"{chance.choice(_WORDS)}{number}"
            if longest > 16
            else f"{number}{chance.choice(_WORDS)}"
        )
        names.append((folder + stem)[: longest - len(extension)].strip() + extension)
    return [name.encode() for name in names]


def random_archive(chance, bodies, extensions):
    """Gives the archive, each member's name by its offset, and the layout."""
    order, width = chance.choice("<>"), chance.choice((8, 12, 16, 32, 56))
    form = chance.choice(("field", "junk field", "terminated", "counted", "counted with NUL"))
    fields = [
        *chance.choice(
            (["offset"], ["offset", "size"], ["size", "offset"], ["offset", "end"], ["size"])
        )
    ]
    for extra in chance.sample(("crc", "time", "flags", "byte"), chance.randrange(3)):
        fields.insert(chance.choice((0, len(fields))), extra)
    fields.insert(chance.choice((0, 0, len(fields), len(fields), 1)), "name")
    if chance.random() < 0.4:
        extensions = [""] * len(bodies)
    names = names_for(
        chance, len(bodies), extensions, width - (form == "junk field") if "field" in form else 60
    )
    length, padding = chance.choice("BHI"), chance.choice((1, 1, 4, 16))
    is_relative, is_first = chance.random() < 0.3, chance.random() < 0.5
    time = chance.randrange(0x30000000, 0x70000000)

    def written(name):
        if form == "field":
            return name.ljust(width, b"\0")
        if form == "junk field":
            return (name + b"\0" + chance.randbytes(width))[:width]
        name += b"" if form == "counted" else b"\0"
        return name if form == "terminated" else struct.pack(order + length, len(name)) + name

    def record(name, offset, size):
        values = {
            "offset": offset,
            "size": size,
            "end": offset + size,
            "flags": chance.randrange(3),
        }
        values |= {"crc": chance.getrandbits(32), "time": time + chance.randrange(99_999)}
        return b"".join(
            written(name)
            if each == "name"
            else b"\1"
            if each == "byte"
            else struct.pack(order + "I", values[each])
            for each in fields
        )

    table_size = sum(len(record(name, 0, 0)) for name in names)
    header = chance.choice((b"", b"ACME", b"My Archive\x1a\0")) + struct.pack(
        order + "I", len(bodies)
    )
    base = len(header) + (table_size if is_first else 0)
    data, table, truth = bytearray(), [], {}
    for name, body in zip(names, bodies, strict=True):
        data += bytes(-(base + len(data)) % padding if "offset" in fields else 0)
        truth[base + len(data)] = name.decode()
        table.append(record(name, len(data) + (0 if is_relative else base), len(body)))
        data += body
    parts = (
        [*table, data]
        if is_first
        else [data, *table, chance.choice((b"", struct.pack(order + "I", base + len(data))))]
    )
    return (
        header + b"".join(parts),
        truth,
        (form, width, order, fields, is_relative, is_first, header[:2], bool(extensions[0])),
    )
