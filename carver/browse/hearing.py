"""`browse --transcribe`: the sounds are heard while the page is open, those in view first."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from carver import progress
from carver.errors import CarverError
from carver.model import Sound, Tags, tagged
from carver.workers.process import Worker, WorkerDiedError

Hear = Callable[[list[Sound]], Iterator[list[Tags] | str]]  # gives their tags, or why it cannot

_TAGS = ("content", "transcript", "spoken_language")
_FEWEST, _MOST = 8, 2048  # sounds in one step
_QUICK = 1.0  # seconds; a step that takes less found its results kept


class Hearing:
    def __init__(self, sounds: list[Sound]) -> None:
        """`sounds` are replaced in their list as they are heard."""
        self._sounds = sounds
        self._heard: list[tuple[int, Tags]] = []
        self._done: set[int] = set()
        self._in_view: Sequence[int] = ()
        self._is_asked = threading.Event()
        self._note: str | None = None
        self._has_failed = False

    def news(self, first: int, in_view: Sequence[int]) -> dict[str, Any]:
        self._in_view = [number for number in in_view if number < len(self._sounds)]
        self._is_asked.set()
        return {"heard": self._heard[first:], "note": self._note, "has_failed": self._has_failed}

    def run(self, hear: Hear) -> str | None:
        """Until all are heard. One worker does it, so that the model is loaded once.

        Gives the reason if it had to stop.
        """
        self._is_asked.wait(2)  # for the page to say what is in view
        worker, size, position = Worker.borrow(hear), _FEWEST, 0
        try:
            while len(self._done) < len(self._sounds):
                while position in self._done:
                    position += 1
                wanted = chain(self._in_view, range(position, len(self._sounds)))
                numbers = list(
                    dict.fromkeys(islice((n for n in wanted if n not in self._done), size))
                )
                began = time.monotonic()
                try:
                    self._step(worker, numbers)
                    size = min(2 * size, _MOST) if time.monotonic() - began < _QUICK else _FEWEST
                except WorkerDiedError:
                    worker.close()
                    worker, size = Worker.borrow(hear), 1
                    if len(numbers) == 1:  # this one crashes its decoder
                        self._record(numbers[0], {})
        except CarverError as error:
            self._note, self._has_failed = str(error), True
        finally:
            worker.close()
        return self._note if self._has_failed else None

    def _step(self, worker: Worker, numbers: list[int]) -> None:
        for kind, value in worker.run([self._sounds[number] for number in numbers]):
            if kind == "progress":
                if value[1]:
                    self._note = value[1]
                    progress.note(value[1])
            elif isinstance(value, str):
                raise CarverError(value)
            else:
                self._note = None
                for number, tags in zip(numbers, value, strict=True):
                    self._record(number, {name: tags[name] for name in _TAGS if name in tags})

    def _record(self, number: int, tags: Tags) -> None:
        sound = self._sounds[number]
        self._sounds[number] = tagged(sound, tags)
        self._done.add(number)
        self._heard.append((number, tags))
