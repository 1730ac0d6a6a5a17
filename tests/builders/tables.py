"""What the builders of archives share."""

import struct


def placed(members, start):
    """Each member's path as bytes, its offset and its data, if they lie back to back."""
    for path, data in members.items():
        yield path.encode(), start, data
        start += len(data)


def joined(members):
    return b"".join(members.values())


def lz4(data):
    import cramjam

    return bytes(cramjam.lz4.compress_block(data, store_size=False))


def padded_text(raw, order="<"):
    return struct.pack(f"{order}I", len(raw)) + raw + bytes(-len(raw) % 4)
