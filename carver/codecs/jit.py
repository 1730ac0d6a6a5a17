"""Kernels: Python functions that numba compiles once, and that later runs load without it.

Importing numba takes half a second and 100 MB, so the machine code is kept in carver's own cache
and called through ctypes. `compiler.py` is imported only to fill that cache.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

from carver import progress
from carver.codecs import machine_code

F = TypeVar("F", bound=Callable[..., Any])

# For each argument: an array's dtype and dimensions, or None for an integer.
Shape = tuple[tuple[str, int] | None, ...]

_lock = threading.Lock()


class Step:
    """A function that kernels share, and that only they can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function


class Kernel(Step):
    """It takes integers and contiguous arrays, and returns nothing or up to four integers."""

    _call: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._call is None:
            with _lock:
                self._call = self._call or self._prepare(arguments)
        return self._call(*arguments)

    def _prepare(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        shape = tuple(
            (each.dtype.name, each.ndim) if isinstance(each, np.ndarray) else None
            for each in arguments
        )
        function = self.function
        facts = (shape, _sources(function), os.environ.get("NUMBA_BOUNDSCHECK"))
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        code = machine_code.fetch(name, repr(facts))
        if code is None:
            progress.note("Compiling a decoder. This takes a few seconds, the first time only.")
            from carver.codecs import compiler

            compiled = compiler.compile_kernel(function, shape)
            if not isinstance(compiled, machine_code.Code):
                return compiled
            machine_code.keep(name, repr(facts), code := compiled)
        return _caller(code, shape)


def word_count(shape: Shape) -> int:
    """numba passes an array as two owners, two sizes, the address, the shape and the strides."""
    return 2 + sum(5 + 2 * each[1] if each else 1 for each in shape)


def _caller(code: machine_code.Code, shape: Shape) -> Callable[..., Any]:
    prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_int64] * word_count(shape))
    native, results, room = prototype(machine_code.load(code)), code.results, ctypes.c_int64 * 5
    kinds = [each and np.dtype(each[0]) for each in shape]

    def call(*arguments: Any) -> Any:
        out = room()
        words = [address := ctypes.addressof(out), address + 32]  # the result, and an exception
        for each, kind in zip(arguments, kinds, strict=True):
            if kind is None:
                words.append(each)
                continue
            if each.dtype != kind or not each.flags.c_contiguous:
                raise TypeError("a kernel was given another kind of array than at first")
            words += (0, 0, each.size, each.itemsize, each.ctypes.data, *each.shape, *each.strides)
        if native(*words) > 0:
            raise IndexError("a kernel left its bounds")
        return out[0] if results == 1 else tuple(out[:results])

    return call


def _sources(function: Callable[..., Any]) -> list[str]:
    """A digest of each file that goes into the kernel."""
    steps = (each.function for each in function.__globals__.values() if isinstance(each, Step))
    compiler = os.path.join(os.path.dirname(__file__), "compiler.py")
    files = {__file__, compiler, *(each.__code__.co_filename for each in (function, *steps))}
    return sorted(map(_digest, files))


@cache
def _digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()
    except OSError:  # a frozen program has no sources
        return os.path.basename(path)


def kernel(function: F) -> F:
    """Compile on first use. A kernel checks no bounds: its caller sizes every buffer."""
    return cast(F, Kernel(function))


def inline(function: F) -> F:
    return cast(F, Step(function))


# The compiler puts its own versions in the place of these three.
def unsigned(value: Any) -> int:
    """Indexing with an unsigned value spares numba's test for a negative index."""
    return int(value)


def widened(value: Any) -> int:
    return int(value)


def select(condition: Any, yes: int, no: int) -> int:
    """A choice that never becomes a branch."""
    return yes if condition else no


@inline
def clamp16(value: int) -> int:
    return min(max(value, -32768), 32767)


@inline
def branchless_clamp16(value: int) -> int:
    """For a codec so simple that a mispredicted branch costs more than a sample."""
    # With a shift of 63, LLVM would see a minimum and a maximum, and branch after all.
    return select(unsigned(value + 32768) > unsigned(65535), (value >> 62) ^ 32767, value)


@inline
def signed16(low: int, high: int) -> int:
    return ((widened(low) | widened(high) << 8) ^ 0x8000) - 0x8000


@inline
def signed4(code: int) -> int:
    return (widened(code) & 15 ^ 8) - 8
