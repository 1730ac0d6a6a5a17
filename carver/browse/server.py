"""The listening socket, and the guard that lets in nobody but the user."""

import hmac
import logging
import secrets
import socket
import threading
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress.server import create_server

from carver.errors import UsageError, cause

_LOOPBACK = "127.0.0.1"
_SPARE_THREADS = 8
_MOST_CONNECTIONS = 400
_UNSENT = 1 << 19  # past this a response waits for its reader, and so never spills to disk
_HEADERS = [
    ("Referrer-Policy", "no-referrer"),
    ("X-Content-Type-Options", "nosniff"),
    ("X-Frame-Options", "DENY"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
]
_NOTHING_RUNS = ("Content-Security-Policy", "default-src 'none'; media-src 'self'")


class Server:
    def __init__(self, application: WSGIApplication, port: int) -> None:
        self._application = application
        self._token = secrets.token_urlsafe(24)
        listener = socket.socket()
        # On Windows, SO_REUSEADDR would let another program take the port over.
        option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
        try:
            listener.setsockopt(socket.SOL_SOCKET, option, 1)
            listener.bind((_LOOPBACK, port))
        except OSError as error:
            listener.close()
            raise UsageError(f"port {port} cannot be used ({cause(error)}); try another") from error
        port = listener.getsockname()[1]
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")}
        self.address = f"http://{_LOOPBACK}:{port}/{self._token}/"
        logging.getLogger("waitress").setLevel(logging.CRITICAL)
        self._waitress = create_server(
            self._guarded,
            sockets=[listener],
            threads=2 * _SPARE_THREADS,
            connection_limit=_MOST_CONNECTIONS,
            outbuf_high_watermark=_UNSENT,
            outbuf_overflow=1 << 30,
            max_request_body_size=1024,
            ident="carver",
        )

    def start(self) -> None:
        threading.Thread(target=self._waitress.run, daemon=True).start()

    def _guarded(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], failure: Any = None) -> Any:
            has_policy = any(name == _NOTHING_RUNS[0] for name, _ in headers)
            added = _HEADERS if has_policy else [*_HEADERS, _NOTHING_RUNS]
            return start_response(status, [*headers, *added], failure)

        token, slash, rest = environ["PATH_INFO"].removeprefix("/").partition("/")
        host = environ.get("HTTP_HOST", "").lower()
        # A foreign Host is how another site would reach loopback, under a name of its own.
        is_own = host in self._hosts and environ.get("HTTP_ORIGIN") in (None, f"http://{host}")
        if not (is_own and hmac.compare_digest(token.encode("latin-1"), self._token.encode())):
            start("403 Forbidden", [("Content-Type", "text/plain")])
            return [b"Open the address that carver printed.\n"]
        if not slash:
            start("302 Found", [("Location", f"/{self._token}/")])
            return []
        self._keep_threads_spare()
        return self._application({**environ, "PATH_INFO": f"/{rest}"}, start)

    def _keep_threads_spare(self) -> None:
        """A browser holds a connection open for each paused sound, and each takes a thread."""
        threads = self._waitress.task_dispatcher
        if (wanted := threads.active_count + _SPARE_THREADS) > len(threads.threads):
            threads.set_thread_count(wanted + _SPARE_THREADS)
