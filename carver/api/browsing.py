"""`carver browse`: serve first, so that the page is there while the scan runs."""

import threading
import time
import webbrowser
from collections.abc import Callable
from typing import NoReturn

from carver.api.options import ScanOptions
from carver.api.request import Request
from carver.browse.library import Library
from carver.browse.routes import application
from carver.browse.server import Server
from carver.export.forms import make_ready
from carver.model import ScanResult
from carver.report.inventory import take_inventory, title_of_paths


def browse(
    paths: list[str],
    options: ScanOptions,
    port: int,
    opens: bool,
    on_listening: Callable[[str], None],
    on_scanned: Callable[[ScanResult], None],
) -> NoReturn:
    """It ends only with an exception, such as that of Ctrl-C."""
    library = Library(title_of_paths(paths))
    request = Request(paths, {**options, "progress": library.listen}, resources=True)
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
            request.sounds_of(survey), survey, paths, request.jobs, compare=False
        )
        library.fill(found, survey.sounds)
        del survey
    on_scanned(found)
    library.warm_up()
    while True:
        time.sleep(3600)
