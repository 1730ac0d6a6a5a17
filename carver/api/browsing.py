"""`carver browse`: serve first, so that the page is there while the scan runs."""

import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from functools import partial
from typing import NoReturn

from carver.api.annotating import Annotating, annotated
from carver.api.options import ScanOptions
from carver.api.request import Request
from carver.browse.library import Library
from carver.browse.routes import application
from carver.browse.server import Server
from carver.errors import CarverError
from carver.export.forms import make_ready
from carver.model import Sound, Tags
from carver.progress import listening
from carver.report.inventory import take_inventory
from carver.results.returned import ScanResult


def browse(
    paths: list[str],
    options: ScanOptions,
    port: int,
    opens: bool,
    on_listening: Callable[[str], None],
    on_scanned: Callable[[ScanResult], None],
    on_note: Callable[[str], None],
) -> NoReturn:
    """It ends only with an exception, such as that of Ctrl-C."""
    checked = Request(paths, options)
    # Where a filter needs the words, they are worked out before the page fills.
    hears_later = checked.annotating.transcribe and not (
        options.get("search") or options.get("content")
    )
    library = Library(checked.paths, hears_later, on_note)
    options = options.copy()
    options["progress"] = library.listen
    if hears_later:
        options.update({"transcribe": False, "model": None, "language": None})
    request = Request(paths, options, resources=True)
    if not (options.get("since") or request.annotating.listens):
        request.on_batch = partial(library.preview, request.selected)
    server = Server(application(library), port)
    server.start()
    on_listening(server.address)
    if opens:  # some browsers keep the caller waiting
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    with request:
        survey = request.survey()
        survey.problems.extend(make_ready(survey.sounds, request.jobs))
        # Finding duplicates would mean reading every sound before any can be heard.
        found = take_inventory(
            request.sounds_of(survey), survey, request.paths, request.jobs, compare=False
        )
        library.fill(found, survey.sounds)
        del survey
    on_scanned(found)
    library.warm_up()
    if hears_later:
        hear = partial(_hear, checked.annotating, request.uses_index, request.jobs)
        with listening(library.listen):
            on_note(library.hearing.run(hear) or "All the sounds have been heard.")
    while True:
        time.sleep(3600)


def _hear(
    how: Annotating, uses_cache: bool, threads: int, sounds: list[Sound]
) -> Iterator[list[Tags] | str]:
    try:
        yield [each.tags for each in annotated(sounds, how, None, 1, uses_cache, threads)]
    except CarverError as error:
        yield str(error)
