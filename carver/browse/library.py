"""What the server knows: how far the scan has come, and then its sounds."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from carver.decode.samples import load_kernels, load_libraries
from carver.errors import CarverError
from carver.export import plan
from carver.export.items import Item
from carver.model import Sound, document
from carver.progress import Progress
from carver.report.html import live_page, waiting_page
from carver.report.inventory import Inventory
from carver.results.records import audio_of
from carver.text import json_lines


class Library:
    def __init__(self, title: str) -> None:
        self._title = title
        self._filled = threading.Event()
        self._found: Inventory | None = None
        self._everything: list[Sound] = []
        self.progress = Progress("Scanning", 0, 0)

    def listen(self, update: Progress) -> None:
        self.progress = update if update.total else self.progress

    def fill(self, found: Inventory, everything: list[Sound]) -> None:
        """`everything` has the sounds that the filters dropped too, since names depend on them."""
        self._found, self._everything = found, everything
        self._filled.set()

    def warm_up(self) -> None:
        """So that the first click is heard as soon as any other."""
        audios = {sound.codec: audio_of(sound) for sound in self.found.sounds}.values()
        load_kernels(audios)
        for rewrap in (audio.rewrap for audio in audios):
            if rewrap:
                rewrap.load()
        with suppress(CarverError):
            load_libraries(audios)

    @property
    def is_filled(self) -> bool:
        return self._filled.is_set()

    @property
    def found(self) -> Inventory:
        """Waits for the scan."""
        self._filled.wait()
        assert self._found
        return self._found

    def page(self) -> Iterator[str]:
        return live_page(self.found) if self.is_filled else waiting_page(self._title)

    def scan_document(self) -> Iterator[str]:
        found = self.found
        return json_lines(document("sounds", map(Sound.to_json, found.sounds), found))

    @cached_property
    def items(self) -> list[Item]:
        """For each sound, the file that `extract` would write."""
        chosen = set(map(id, self.found.sounds))
        items = plan.drafts(self._everything, "auto", None)
        plan.settle(items, {}, lambda path, as_folder: False)
        pairs = zip(self._everything, items, strict=True)
        return [item for sound, item in pairs if id(sound) in chosen]
