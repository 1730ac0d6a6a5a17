"""What carver has written in a folder, so that a later run knows its own files."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import NamedTuple

from carver.errors import UsageError

_VERSION = 1
EDITION = 3  # raised when a release splits or renames sounds; the first release wrote none
_quoted = json.encoder.encode_basestring_ascii


class Record(NamedTuple):
    id: str
    output: str
    stamp: str  # the source's size and time, and how it was decoded
    size: int
    modified: int
    damage: str | None = None
    edition: int = EDITION

    def line(self) -> str:
        """A JSON array. Writing it out here is four times as fast as `json.dumps`."""
        texts = f"{_quoted(self.id)}, {_quoted(self.output)}, {_quoted(self.stamp)}"
        damage = json.dumps(self.damage) if self.damage is not None else "null"
        return f"[{texts}, {self.size}, {self.modified}, {damage}, {self.edition}]"


class Journal:
    """One JSON array a line. A record is added before its file is put in place."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._records: dict[str, list[Record]] = {}
        self.outputs: dict[str, str] = {}  # by id
        self._lines = 0
        try:
            with open(path, "rb") as file:
                self._load(file)
        except FileNotFoundError:
            pass

    def records(self, output: str, status: os.stat_result) -> list[Record]:
        """Earlier runs' records of this very file. None do if it is someone else's."""
        return [
            record
            for record in self._records.get(output, ())
            if (record.size, record.modified) == (status.st_size, status.st_mtime_ns)
            or not status.st_size  # a power cut can leave a file empty
        ]

    def stamp_of(self, id: str | None, output: str | None) -> str:
        """The latest of a sound's file, or nothing."""
        records = self._records.get(output or "", [])
        return next((each.stamp for each in reversed(records) if each.id == id), "")

    def adopt(self, records: list[Record]) -> None:
        """Record files that are in place already."""
        for record in records:
            self._know(record)
        self.add(map(Record.line, records))

    def add(self, records: Iterable[str]) -> None:
        # The leading line break ends a line that a kill or a full disk cut short.
        lines = ["" if self._lines else json.dumps({"version": _VERSION})]
        lines += records
        with open(self._path, "ab") as file:
            file.write("\n".join(lines).encode())
        self._lines += len(lines)

    def _load(self, lines: Iterable[bytes]) -> None:
        for line in lines:
            self._lines += 1
            try:
                value = json.loads(line)
            except (ValueError, RecursionError):
                continue
            if isinstance(value, dict) and value.get("version") != _VERSION:
                raise UsageError(f"{self._path}: written by a newer carver; use another folder")
            if isinstance(value, list) and list(map(type, value[:5])) == [str, str, str, int, int]:
                damage, edition = (*value[5:], None, None)[:2]
                self._know(
                    Record._make([*value[:5], damage, edition if type(edition) is int else 1])
                )

    def _know(self, record: Record) -> None:
        self._records.setdefault(record.output, []).append(record)
        self.outputs.pop(record.id, None)  # so that the latest owner of a path comes last
        self.outputs[record.id] = record.output
