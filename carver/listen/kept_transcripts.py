"""The transcripts of earlier runs. They take hours to make, so they are never evicted."""

import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import NamedTuple

from carver import cache, progress

VERSION = 1
_FILE = "transcripts.sqlite"
_WAIT = 30.0  # seconds, while another run writes
_SCHEMA = f"""
    CREATE TABLE IF NOT EXISTS transcripts (
        sound TEXT, model TEXT, asked_language TEXT, words TEXT, language TEXT,
        PRIMARY KEY (sound, model, asked_language)
    ) WITHOUT ROWID;
    PRAGMA user_version = {VERSION};
"""
_SELECT = "SELECT words, language FROM transcripts WHERE (sound, model, asked_language) = (?, ?, ?)"


class Transcript(NamedTuple):
    words: str  # empty if the model heard none
    language: str


class KeptTranscripts(NamedTuple):
    """Those of one model, under each sound's content hash and form."""

    model: str
    language: str  # the one that the user gave, or empty

    def fetch(self, sounds: Iterable[str]) -> dict[str, Transcript]:
        found = {}
        try:
            with _connection() as database:
                for sound in sounds:
                    if row := database.execute(_SELECT, (sound, *self)).fetchone():
                        found[sound] = Transcript(str(row[0]), str(row[1]))
        except (sqlite3.Error, OSError):
            pass  # keeping the new ones says why
        return found

    def keep(self, transcripts: Mapping[str, Transcript]) -> None:
        rows = [(sound, *self, *each) for sound, each in transcripts.items()]
        try:
            with _connection() as database, database:
                database.executemany("REPLACE INTO transcripts VALUES (?, ?, ?, ?, ?)", rows)
        except (sqlite3.Error, OSError) as error:
            progress.note(f"The transcripts cannot be kept for later runs: {error}.")


@contextmanager
def _connection() -> Iterator[sqlite3.Connection]:
    if (folder := cache.part_folder(cache.TRANSCRIPTS)) is None:
        raise OSError("there is no cache folder that only you can write; set CARVER_CACHE")
    path = os.path.join(folder, _FILE)
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT)) as database:
            version = database.execute("PRAGMA user_version").fetchone()[0]
            if version > VERSION:
                raise OSError(f"{path} is from a newer carver")
            if not version:
                database.executescript(_SCHEMA)
            yield database
    except sqlite3.DatabaseError as error:
        if not isinstance(error, sqlite3.OperationalError):  # it is damaged, and not just busy
            os.replace(path, aside := f"{path}.damaged-{time.time_ns()}")
            progress.note(f"The kept transcripts are damaged, so they are put aside as {aside}.")
        raise
