"""A table of values under keys, in SQLite, in one part of the cache.

A store that is damaged, locked or out of reach acts as an empty one.
"""

from __future__ import annotations

import hashlib
import os
import sqlite3
import sys
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache as once
from importlib.util import find_spec

from carver import cache

_FILE = "store-1.sqlite"
_WAIT = 1.0  # seconds; while another run writes for longer, this one does without
_LIBRARIES = (
    "av",
    "brotli",
    "construct",
    "cramjam",
    "cridecoder",
    "Cryptodome",
    "faster_whisper",
    "filetype",
    "hyperscan",
    "ooz",
    "soundfile",
    "wem2ogg",
    "zlib_ng",
)
_SCHEMA = """
    PRAGMA auto_vacuum = FULL;
    CREATE TABLE IF NOT EXISTS kept (key BLOB PRIMARY KEY, checksum INTEGER, value BLOB);
    CREATE TABLE IF NOT EXISTS uses (key BLOB PRIMARY KEY, used REAL, size INTEGER);
"""
_OVERHEAD = 200  # bytes that a row takes besides its value


def fetch(part: str, keys: Sequence[bytes]) -> dict[bytes, bytes]:
    found = {}
    with suppress(sqlite3.Error, OSError), _connection(part, create=False) as database:
        for key in keys:
            row = database.execute(
                "SELECT checksum, value FROM kept WHERE key = ?", (key,)
            ).fetchone()
            if row and isinstance(row[1], bytes) and row[0] == zlib.crc32(row[1], zlib.crc32(key)):
                found[key] = row[1]
    return found


def keep(part: str, values: Mapping[bytes, bytes], used: Sequence[bytes] = ()) -> None:
    """Add `values`, mark the `used` keys as fresh, and evict the least recently used."""
    now, limit = time.time(), cache.PART_LIMITS[part]
    with suppress(sqlite3.Error, OSError), _connection(part, create=True) as database, database:
        for key, value in values.items():
            if len(value) <= limit:
                checksum = zlib.crc32(value, zlib.crc32(key))
                database.execute("REPLACE INTO kept VALUES (?, ?, ?)", (key, checksum, value))
                database.execute(
                    "REPLACE INTO uses VALUES (?, ?, ?)", (key, now, len(value) + _OVERHEAD)
                )
        database.executemany("UPDATE uses SET used = ? WHERE key = ?", ((now, key) for key in used))
        if values:
            _evict(database, limit)


def _evict(database: sqlite3.Connection, limit: int) -> None:
    excess = database.execute("SELECT total(size) FROM uses").fetchone()[0] - limit
    if excess <= 0:
        return
    for key, size in database.execute("SELECT key, size FROM uses ORDER BY used").fetchall():
        database.execute("DELETE FROM kept WHERE key = ?", (key,))
        database.execute("DELETE FROM uses WHERE key = ?", (key,))
        if (excess := excess - size) <= 0:
            break


@contextmanager
def _connection(part: str, create: bool) -> Iterator[sqlite3.Connection]:
    if (folder := cache.part_folder(part)) is None:
        raise OSError("there is no cache folder")
    path = os.path.join(folder, _FILE)
    if create:
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600))
    if not cache.is_private(os.stat(path)):
        raise OSError("others can write it")
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT)) as database:
            database.execute("PRAGMA synchronous = OFF")  # each value has its own checksum
            if create:
                database.executescript(_SCHEMA)
            yield database
    except sqlite3.DatabaseError as error:
        if not isinstance(error, sqlite3.OperationalError):  # it is damaged, and not just busy
            os.remove(path)
        raise


@once
def code_stamp() -> bytes:
    """Changes when carver's own code does, or a library that it reads or decodes with."""
    paths = [sys.executable or ""]  # a frozen program has no other files
    for above, folders, names in os.walk(os.path.dirname(cache.__file__)):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        paths += (os.path.join(above, name) for name in sorted(names))
    for library in _LIBRARIES:
        with suppress(ImportError, ValueError):
            spec = find_spec(library)
            paths.append(spec.origin or library if spec else "")
    facts: list[object] = [sys.version]
    for path in paths:
        with suppress(OSError):
            status = os.stat(path)
            facts.append((path, status.st_size, status.st_mtime_ns))
    return hashlib.sha256(ascii(facts).encode()).digest()
