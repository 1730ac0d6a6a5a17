"""Kernels: Python functions that numba compiles once, and that later runs load without it.

Importing numba takes half a second and 100 MB, so the machine code is kept in carver's own cache
and called through ctypes. `compiler.py` is imported only to fill that cache.
"""

from __future__ import annotations

import ctypes
import glob
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any, TypeVar, cast

import numpy as np

from carver import progress
from carver.codecs import machine_code
from carver.codecs.primitives import Shape, Step, select, unsigned, widened, word_count

F = TypeVar("F", bound=Callable[..., Any])

_lock = threading.Lock()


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
        facts = (shape, _ingredients(), _digest(function.__code__.co_filename))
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


def _caller(code: machine_code.Code, shape: Shape) -> Callable[..., Any]:
    prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_int64] * word_count(shape))
    native, results, room = prototype(machine_code.load(code)), code.results, ctypes.c_int64 * 5
    kinds = [each and np.dtype(each[0]) for each in shape]
    address_of = _address_reader()

    def call(*arguments: Any) -> Any:
        out = room()
        words = [address := ctypes.addressof(out), address + 32]  # the result, and an exception
        for each, kind in zip(arguments, kinds, strict=True):
            if kind is None:
                words.append(each)
                continue
            if each.dtype != kind or not each.flags.c_contiguous:
                raise TypeError("a kernel was given another kind of array than at first")
            words += (0, 0, each.size, each.itemsize, address_of(each), *each.shape, *each.strides)
        if native(*words) > 0:
            raise IndexError("a kernel left its bounds")
        return out[0] if results == 1 else tuple(out[:results])

    return call


@cache
def _address_reader() -> Callable[[Any], int]:
    """`array.ctypes.data` takes longer than a short sound's kernel does.

    numpy's C interface fixes the address as an array's first field, so it is read from there.
    """
    pointer_at, header = ctypes.c_ssize_t.from_address, object.__basicsize__

    def from_field(array: Any) -> int:
        return pointer_at(id(array) + header).value

    trial = np.zeros(4)[1:]
    if sys.implementation.name == "cpython" and from_field(trial) == trial.ctypes.data:
        return from_field
    return lambda array: int(array.ctypes.data)


@cache
def _ingredients() -> list[str]:
    """A digest of each file that may go into a kernel: the codecs, their tables, and numba."""
    files = sorted(glob.glob(os.path.join(glob.escape(os.path.dirname(__file__)), "*.py")))
    if (numba := find_spec("numba")) and numba.origin:
        files.append(os.path.join(os.path.dirname(numba.origin), "_version.py"))
    return [_digest(path) for path in files]


@cache
def _digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()
    except OSError:  # a frozen program has no sources
        return os.path.basename(path)


def kernel(function: F) -> F:
    """Compile on first use. An index out of bounds raises IndexError."""
    return cast(F, Kernel(function))


def inline(function: F) -> F:
    return cast(F, Step(function))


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
