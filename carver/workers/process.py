"""One worker process, and the loop that it runs.

multiprocessing is not used: where it cannot fork, it runs the caller's main module again, which
would break every script that calls carver without a `__main__` guard.
"""

from __future__ import annotations

import atexit
import contextlib
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, Any

from carver import progress
from carver.memory import reuse_large_buffers

Work = Callable[[Any], Iterable[Any]]
Message = tuple[str, Any]

_BOOTSTRAP = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from carver.workers.process import main; main()"
)
_is_worker = False
_abandoned: list[Worker] = []
_idle: list[Worker] = []  # started workers that wait for their next work
_busy: set[Worker] = set()
_MOST_IDLE = os.cpu_count() or 1
_reply: Callable[[str, Any], None] | None = None


class WorkerDiedError(Exception):
    pass


class _Run:
    """A process and its workers. They find the files that they share by its name."""

    has_name = False
    _name = ""

    @property
    def name(self) -> str:
        if not self.has_name:
            self.adopt(f"{os.getpid()}-{os.urandom(8).hex()}")
        return self._name

    def adopt(self, name: str) -> None:
        self._name, self.has_name = name, True


RUN = _Run()
AT_REST: list[Callable[[], None]] = []  # what a worker lets go of between two pieces of work


def may_die() -> bool:
    """Whether this process is a worker, whose death costs only its task."""
    return _is_worker


def is_served() -> bool:
    """Whether this process really is a worker, and does not only act as one."""
    return _reply is not None


@contextlib.contextmanager
def expendable() -> Iterator[None]:
    """Do all work in this process, as a worker would. For tools that watch the work from inside."""
    global _is_worker
    previous, _is_worker = _is_worker, True
    try:
        yield
    finally:
        _is_worker = previous


def can_fork() -> bool:
    """Forking is safe on Linux, in a process with one thread."""
    if sys.platform == "linux" and threading.active_count() == 1:
        with contextlib.suppress(OSError):
            for _ in range(10):
                if len(os.listdir("/proc/self/task")) == 1:
                    return True
                time.sleep(0.001)  # a thread that was just joined takes a moment to go
    return False


class Worker:
    def __init__(self, requests: IO[bytes], replies: IO[bytes], process: _Child) -> None:
        self._requests = requests
        self._replies = replies
        self._process = process

    @classmethod
    def borrow(cls, work: Work) -> Worker:
        """An idle worker, or else a newly started one. Starting one takes a fifth of a second."""
        worker = None
        while _idle and not worker:
            with contextlib.suppress(IndexError):  # another thread may take it first
                worker = _idle.pop()
                if not worker.is_alive():
                    worker.close()
                    worker = None
        worker = worker or cls._spawn()
        _busy.add(worker)
        with contextlib.suppress(OSError):  # its death shows when it is given a task
            _send(worker._requests, ("work", (work, RUN.name, _current_folder())))
        return worker

    def give_back(self) -> None:
        """For a worker that has finished all that it was given."""
        if self in _busy and len(_idle) < _MOST_IDLE:
            with contextlib.suppress(OSError):
                _send(self._requests, ("rest", None))
                _busy.discard(self)
                _idle.append(self)
                return
        self.close()

    @classmethod
    def _spawn(cls) -> Worker:
        if getattr(sys, "frozen", False) or not sys.executable:
            raise OSError("there is no interpreter to start")
        command = [sys.executable, "-P", "-c", _BOOTSTRAP]
        apart: dict[str, Any] = {"process_group": 0}  # so that Ctrl-C reaches only the parent
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            **apart,
        )
        assert process.stdin and process.stdout
        worker = cls(process.stdin, process.stdout, process)
        with contextlib.suppress(OSError):
            _send(process.stdin, sys.path)
        return worker

    @classmethod
    def fork(cls, work: Work, siblings: Sequence[Worker]) -> Worker:
        if sys.platform == "win32":
            raise OSError("Windows cannot fork")
        RUN.adopt(RUN.name)  # so that the child has the same name
        request_out, request_in = os.pipe()
        reply_out, reply_in = os.pipe()
        pid = os.fork()
        if pid == 0:
            try:
                # A worker sees its parent's death only if nobody else holds these pipes.
                os.close(request_in)
                os.close(reply_out)
                for sibling in siblings:
                    sibling._close_pipes()
                # Decoders print lines of their own, which name no file and break the progress bar.
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                _serve(work, os.fdopen(request_out, "rb"), os.fdopen(reply_in, "wb"))
            finally:
                os._exit(0)
        os.close(request_out)
        os.close(reply_in)
        return cls(os.fdopen(request_in, "wb"), os.fdopen(reply_out, "rb"), _Forked(pid))

    def run(self, task: Any) -> Iterator[Message]:
        try:
            _send(self._requests, ("task", task))
            while (message := pickle.load(self._replies))[0] != "done":
                yield message
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise WorkerDiedError from error

    def is_alive(self) -> bool:
        return isinstance(self._process, _Forked) or self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()

    def abandon(self) -> None:
        """Let go of a worker that belongs to the parent of this process."""
        self._close_pipes()
        _abandoned.append(self)  # or Popen would warn that it still runs

    def close(self) -> None:
        _busy.discard(self)
        self.kill()
        self._close_pipes()
        self._process.wait()

    def _close_pipes(self) -> None:
        for pipe in (self._requests, self._replies):
            with contextlib.suppress(OSError):
                pipe.close()


class _Forked:
    def __init__(self, pid: int) -> None:
        self._pid = pid

    def kill(self) -> None:
        if self._pid and sys.platform != "win32":
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> None:
        pid, self._pid = self._pid, 0
        if pid:
            with contextlib.suppress(ChildProcessError):
                os.waitpid(pid, 0)


_Child = subprocess.Popen[bytes] | _Forked


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _current_folder() -> str:
    try:
        return os.getcwd()
    except OSError:
        return os.sep


def checkpoint(value: Any) -> None:
    """In a worker, send a result at once, so that it arrives even if the worker dies next."""
    if _reply:
        _reply("result", value)


def _serve(work: Work | None, requests: IO[bytes], replies: IO[bytes]) -> None:
    global _is_worker, _reply
    _is_worker = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # a collection would copy every page shared with the parent
    reuse_large_buffers()

    def reply(kind: str, value: Any) -> None:
        try:
            _send(replies, (kind, value))
        except OSError:  # the parent is gone
            os._exit(0)

    _reply = reply
    with progress.sending_to(lambda amount, note: reply("progress", (amount, note))):
        while requests.peek(1):  # type: ignore[attr-defined]
            kind, value = pickle.load(requests)
            if kind == "work":
                work, name, folder = value
                RUN.adopt(name)
                os.chdir(folder)  # paths are spelt as the user gave them
            elif kind == "rest":
                work = None
                for release in AT_REST:
                    release()
                os.chdir(os.sep)  # on Windows, nobody could remove a folder that it stays in
            elif work:
                for result in work(value):
                    reply("result", result)
                reply("done", None)


def main() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    try:
        _serve(None, sys.stdin.buffer, replies)
    finally:
        os._exit(0)


@atexit.register
def dismiss_workers() -> None:
    for worker in [*_busy]:  # the thread that it works for closes it
        worker.kill()
    while _idle:
        _idle.pop().close()


def _disown() -> None:
    _busy.clear()
    while _idle:
        _idle.pop().abandon()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
