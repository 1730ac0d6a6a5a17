"""What the server knows: how far the scan has come, and then its sounds."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import islice

from carver.browse.hearing import Hearing
from carver.decode.samples import load_kernels, load_libraries
from carver.errors import CarverError
from carver.export import plan
from carver.export.items import Item
from carver.model import Sound
from carver.progress import Progress
from carver.report.html import live_page, scanning_page
from carver.report.inventory import Inventory, relative_to, title_of_paths
from carver.report.rows import Row, row_of
from carver.results.records import audio_of, sounds_in
from carver.results.returned import document
from carver.scanner.rows import Batch
from carver.sources.recipes import Book
from carver.text import json_lines

_MOST_PREVIEWED = 2000


class Library:
    def __init__(
        self, paths: Sequence[str], listens: bool = False, on_note: Callable[[str], None] = print
    ) -> None:
        self._paths = paths
        self._listens = listens
        self._on_note = on_note
        self._filled = threading.Event()
        self._found: Inventory | None = None
        self._everything: list[Sound] = []
        self.progress = Progress("Scanning", 0, 0)
        self.first_sounds: list[Sound] = []  # found while the scan runs, and still without labels
        self.sounds: list[Sound] = []
        self.hearing = Hearing(self.sounds)

    def listen(self, update: Progress) -> None:
        if update.note and update.note != self.progress.note:
            self._on_note(update.note)
        self.progress = update if update.total else self.progress._replace(note=update.note)

    def preview(self, selected: Callable[[Sound], bool], batch: Batch) -> None:
        if room := _MOST_PREVIEWED - len(self.first_sounds):
            self.first_sounds += islice(
                filter(selected, sounds_in(batch, Book(batch.recipes))), room
            )

    def first_rows(self, start: int) -> dict[str, object]:
        relative = cache(partial(relative_to, self._paths))
        rows = [row_of(sound, relative) for sound in self.first_sounds[start:]]
        return {"columns": Row._fields, "rows": rows}

    def fill(self, found: Inventory, everything: list[Sound]) -> None:
        """`everything` has the sounds that the filters dropped too, since names depend on them."""
        self._found, self._everything = found, everything
        self.sounds += found.sounds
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
        return (
            live_page(self.found, self._listens)
            if self.is_filled
            else scanning_page(title_of_paths(self._paths))
        )

    def scan_document(self) -> Iterator[str]:
        found = self.found
        return json_lines(document("sounds", map(Sound.to_json, self.sounds), found))

    def item(self, number: int) -> Item:
        """The file that `extract` would write for a sound, with any words heard by now."""
        return self._items[number]._replace(subject=self.sounds[number])

    @cached_property
    def _items(self) -> list[Item]:
        chosen = set(map(id, self.found.sounds))
        items = plan.drafts(self._everything, "auto", None)
        plan.settle(items, {}, lambda path, as_folder: False)
        pairs = zip(self._everything, items, strict=True)
        return [item for sound, item in pairs if id(sound) in chosen]
