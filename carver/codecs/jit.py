"""numba, loaded only when a kernel's module is imported, with a cache that survives the run."""

import contextlib
import os
import stat
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

from carver import progress

F = TypeVar("F", bound=Callable[..., Any])

# Indexing with an unsigned value spares numba's test for a negative index.
unsigned = cast(Callable[[Any], int], numba.uint64)


def kernel(function: F) -> F:
    """Compile on first use. A kernel checks no bounds: its caller sizes every buffer."""
    for prepare in (None, _cache_in_temporary_folder):
        # numba refuses to cache if neither the package nor the user's cache folder is writable.
        with contextlib.suppress(RuntimeError, OSError):
            if prepare:
                prepare()
            return cast(F, numba.njit(cache=True, nogil=True)(function))
    return cast(F, numba.njit(nogil=True)(function))


def inline(function: F) -> F:
    """A step that kernels share."""
    return cast(F, numba.njit(inline="always")(function))


@inline
def clamp16(value: int) -> int:
    return min(max(value, -32768), 32767)


@inline
def branchless_clamp16(value: int) -> int:
    """For a codec so simple that a mispredicted branch costs more than a sample."""
    # With a shift of 63, LLVM would see a minimum and a maximum, and branch after all.
    return _select(unsigned(value + 32768) > unsigned(65535), (value >> 62) ^ 32767, value)


def _typed_select(typing: Any, condition: Any, yes: Any, no: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


_select: Callable[[Any, int, int], int] = intrinsic(_typed_select)


@inline
def signed16(low: int, high: int) -> int:
    return ((numba.int64(low) | numba.int64(high) << 8) ^ 0x8000) - 0x8000  # type: ignore[no-any-return]


def _cache_in_temporary_folder() -> None:
    user = getattr(os, "getuid", lambda: 0)()
    folder = os.path.join(tempfile.gettempdir(), f"carver-kernels-{user}")
    os.makedirs(folder, mode=0o700, exist_ok=True)
    status = os.lstat(folder)
    # The cache holds code, so nobody else may be able to write it.
    private = os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o022)
    if stat.S_ISDIR(status.st_mode) and private:
        numba.config.CACHE_DIR = folder


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("carver."):
            progress.note("Compiling a decoder. This takes a few seconds, the first time only.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
