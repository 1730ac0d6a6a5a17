"""Oni's level files, and its PS2 sound index."""

import struct

PC, MAC, PS2 = 0x0003BCDF33DC271F, 0x0003BCDF23C13061, 0x0003BA70A8DBAE11
MARK = b"\xfe\xff"


def long_record(form, size, offset, flags=8, ticks=10):
    return struct.pack("<I50sHII", flags, form, ticks, size, offset)


def short_record(size, offset, channels=1, ticks=10, index=0):
    return struct.pack("<IHHII", 2 * channels - 1, ticks, index, size, offset)


def instance_file(instances, checksum=PC, level=3, padded=True, raw=None):
    """`instances` are (name, record); a name's first four letters are its type.

    A name of None is an unnamed sound, and a record of None a placeholder. With `raw` it is a .oni.
    """
    table = records = names = b""
    for number, (name, record) in enumerate(instances):
        body = struct.pack("<II", number << 8 | 1, level << 25 | 1) + record if record else b""
        body += b"\xad\xde" * (-len(body) % 32 // 2 * padded)
        flags = (name is None) | (record is None) << 1
        tag = (name or "SNDD")[3::-1].encode()
        table += struct.pack("<4s4I", tag, len(records) + 8, len(names), len(body), flags)
        records += body
        names += name.encode() + b"\0" if name else b""
    names_at = 64 + len(table) + len(records)
    places = (64 + len(table), len(records), names_at, len(names), names_at + len(names))
    version = b"13RV" if raw is None else b"23RV"
    fields = (checksum, version, 64, 20, 16, 8, len(instances), *places, len(raw or b""))
    return struct.pack("<Q4s4HI8x6I8x", *fields) + table + records + names + (raw or b"")


def level(sounds, checksum=PC, stem="level3_Final", **layout):
    """`sounds` are (name, payload, record), where record(size, offset) makes the record."""
    raw, instances = bytes(32), []
    for name, payload, record in sounds:
        instances.append((name, record(len(payload), len(raw))))
        raw += payload + bytes(-len(payload) % 32)
    return {f"{stem}.dat": instance_file(instances, checksum, **layout), f"{stem}.raw": raw}


def retail(form, flags=8, ticks=10):
    return lambda size, offset: long_record(form, size, offset, flags, ticks)


def short(channels=1):
    return lambda size, offset: short_record(size, offset, channels)


def sound_group(name, channels):
    body = struct.pack("<I12xII20x32s", 6, channels, 1, name.encode())
    return b"rGSO" + struct.pack("<I", len(body)) + body


def ps2_sounds(payloads, resident=(), folder="SOUNDS/LEVEL1"):
    """Sounds numbered from 0. Those in `resident` go into SOUND.RAW."""
    index = sep = raw = b""
    for number, payload in enumerate(payloads):
        stored = bytes(32) + payload
        index += struct.pack("<HII", number, len(stored), 0 if number in resident else len(sep))
        if number in resident:
            raw += struct.pack("<HI", number, len(stored)) + stored
        else:
            sep += stored + MARK * (number == 4)
    parts = {"DAT": index, "SEP": sep, "RAW": raw}
    return {f"{folder}/SOUND.{extension}": data + MARK for extension, data in parts.items()}


def ps2_level(named, number, rate=16000):
    """`named` maps a sound's index to its name and payload."""
    instances = [
        (name, short_record(32 + len(data), 1, 1, len(data) // 16 * 28 * 60 // rate, index))
        for index, (name, data) in named.items()
    ]
    return instance_file(instances, PS2, number)
