"""What each address below the token gives. A sound is asked for by number, never by path."""

import base64
import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, cast
from urllib.parse import quote
from wsgiref.types import WSGIApplication

import bottle

from carver.browse import downloads
from carver.browse.library import Library
from carver.browse.playback import MEDIA_TYPES, playback_of
from carver.errors import CarverError, ReadError, cause
from carver.model import Sound
from carver.report import html
from carver.results.records import audio_of
from carver.sources.files import close_files
from carver.text import valid_unicode

_NUMBER = "<number:re:[0-9]{1,9}>"
_MOST_OUTLINES = 64
_LARGE_BARS = 240
_TEXT, _JSON = "text/plain; charset=utf-8", "application/json"
_PIECE = 1 << 16


def application(library: Library) -> WSGIApplication:
    app, routes = bottle.Bottle(), _Routes(library)
    app.default_error_handler = lambda error: _plain(error.status_code, error.status_line).body
    app.install(_reporting)
    app.get("/")(routes.page)
    app.get("/progress.json")(routes.progress)
    app.get("/sounds.json")(routes.sounds)
    app.get("/waveforms.json")(routes.waveforms)
    app.get(f"/waveform/{_NUMBER}")(routes.large_waveform)
    app.get("/heard.json")(routes.heard)
    app.get(f"/preview/{_NUMBER}")(routes.preview)
    app.get(f"/audio/{_NUMBER}")(routes.audio)
    app.get(f"/download/{_NUMBER}")(routes.download)
    app.get("/download.zip")(routes.download_many)
    return cast(WSGIApplication, app)


class _Routes:
    def __init__(self, library: Library) -> None:
        self._library = library

    def page(self) -> Any:
        policy = f"{html.policy(is_live=True)}; frame-ancestors 'none'"
        return _sent(
            _encoded(self._library.page()),
            "text/html; charset=utf-8",
            {"Content-Security-Policy": policy},
        )

    def progress(self) -> Any:
        state = {**self._library.progress._asdict(), "complete": self._library.is_filled}
        if first := _numbers("first"):
            state["preview"] = self._library.first_rows(first[0])
        return _sent([json.dumps(state).encode()], _JSON)

    def sounds(self) -> Any:
        return _sent(_encoded(self._library.scan_document()), _JSON)

    def waveforms(self) -> Any:
        from carver.report.waveforms import outline_of

        wanted = re.findall("[0-9]{1,9}", bottle.request.query_string)[:_MOST_OUTLINES]
        sounds = self._library.found.sounds
        drawn = [outline_of(audio_of(sounds[self._checked(number)])) for number in wanted]
        return _sent([json.dumps(drawn).encode()], _JSON)

    def large_waveform(self, number: str) -> Any:
        from carver.report.waveforms import outline_of

        audio = audio_of(self._library.found.sounds[self._checked(number)])
        return _sent([json.dumps(outline_of(audio, _LARGE_BARS)).encode()], _JSON)

    def heard(self) -> Any:
        news = self._library.hearing.news(sum(_numbers("first")[:1]), _numbers("view"))
        return _sent([json.dumps(news).encode()], _JSON)

    def preview(self, number: str) -> Any:
        if int(number) >= len(self._library.first_sounds):
            raise _plain(404, "There is no such sound.")
        return self._played(self._library.first_sounds[int(number)])

    def audio(self, number: str) -> Any:
        return self._played(self._library.found.sounds[self._checked(number)])

    def _played(self, sound: Sound) -> Any:
        playback = playback_of(sound, must_decode=bottle.request.query_string == "decoded")
        size, wanted = playback.size, bottle.request.get_header("Range", "")
        start, end, headers = 0, size, {"Accept-Ranges": "bytes"}
        if is_partial := bool(re.fullmatch(r"bytes=(\d{1,18}-\d{0,18}|-\d{1,18})", wanted)):
            if not (ranges := list(bottle.parse_range_header(wanted, size))):
                return _plain(
                    416, "The sound has no such range.", {"Content-Range": f"bytes */{size}"}
                )
            start, end = ranges[0]
            headers["Content-Range"] = f"bytes {start}-{end - 1}/{size}"
        headers["Content-Length"] = str(end - start)
        pieces = downloads.begun(playback.read(start, end))
        return _sent(pieces, playback.media_type, headers, 206 if is_partial else 200)

    def download(self, number: str) -> Any:
        item = self._library.item(self._checked(number))
        media_type = MEDIA_TYPES.get(item.extension, "application/octet-stream")
        pieces = downloads.begun(downloads.one_file(item))
        return _sent(pieces, media_type, _saved_as(item.output.rpartition("/")[2]))

    def download_many(self) -> Any:
        """`chosen` has a bit for each sound, lowest first, in base64 for addresses."""
        try:
            bits = base64.urlsafe_b64decode(bottle.request.query.get("chosen", "") + "==")
        except ValueError:
            return _plain(400, "The choice of sounds is not valid.")
        numbers = range(min(8 * len(bits), len(self._library.found.sounds)))
        chosen = (self._library.item(n) for n in numbers if bits[n >> 3] >> (n & 7) & 1)
        return _sent(downloads.zip_of(chosen), "application/zip", _saved_as("sounds.zip"))

    def _checked(self, number: str) -> int:
        if int(number) >= len(self._library.found.sounds):
            raise _plain(404, "There is no such sound.")
        return int(number)


def _numbers(parameter: str) -> list[int]:
    return [int(each) for each in re.findall("[0-9]{1,9}", bottle.request.query.get(parameter, ""))]


def _reporting(route: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(route)
    def run(**arguments: str) -> Any:
        try:
            return route(**arguments)
        except bottle.HTTPResponse:
            raise
        except Exception as error:
            status = (
                409
                if isinstance(error, ReadError)
                else 422
                if isinstance(error, CarverError)
                else 500
            )
            return _plain(status, cause(error))
        finally:
            close_files()  # so that the next request sees a file that has changed since

    return run


def _plain(status: int, text: str, headers: dict[str, str] | None = None) -> Any:
    bottle.response.content_type = _TEXT
    return bottle.HTTPResponse(
        valid_unicode(text), status, {"Content-Type": _TEXT, **(headers or {})}
    )


def _sent(
    pieces: Iterable[bytes],
    media_type: str,
    headers: dict[str, str] | None = None,
    status: int = 200,
) -> Any:
    def body() -> Iterator[bytes]:
        try:
            yield from pieces  # a failure here cuts the connection, which the browser notices
        finally:
            close_files()

    return bottle.HTTPResponse(body(), status, {"Content-Type": media_type, **(headers or {})})


def _encoded(texts: Iterable[str]) -> Iterator[bytes]:
    held = bytearray()
    for text in texts:
        held += text.encode(errors="replace")
        if len(held) >= _PIECE:
            yield bytes(held)
            held.clear()
    yield bytes(held)


def _saved_as(name: str) -> dict[str, str]:
    plain = re.sub(r"[^\w .()~-]", "_", name, flags=re.ASCII)
    both = f"filename=\"{plain}\"; filename*=UTF-8''{quote(name, '')}"
    return {"Content-Disposition": f"attachment; {both}"}
