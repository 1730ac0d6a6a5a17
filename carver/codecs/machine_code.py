"""Compiled kernels: the form in which they are cached, and how they are loaded."""

import functools
import hashlib
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm

from carver import cache

# Called only for arrays that numba owns, and kernels are given none.
UNUSED = ("NRT_MemInfo_call_dtor",)

_engines: list[Any] = []  # an engine's code lives as long as it does


class Code(NamedTuple):
    symbol: str
    results: int
    object_file: bytes


@functools.cache
def _processor() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target() -> Any:
    triple, name, features = _processor()
    kind = llvm.Target.from_triple(triple)
    relocation = "static" if kind.name.startswith("x86") else "default"
    return kind.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def load(code: Code) -> int:
    """The address of the kernel's entry."""
    for name in UNUSED:
        if not llvm.address_of_symbol(name):
            llvm.add_symbol(name, 1)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(code.symbol))


def fetch(name: str, facts: str) -> Code | None:
    if body := cache.fetch("kernels", _file_name(name, facts)):
        symbol, results, object_file = body.split(b"\n", 2)
        return Code(symbol.decode(), int(results), object_file)
    return None


def keep(name: str, facts: str, code: Code) -> None:
    body = f"{code.symbol}\n{code.results}\n".encode() + code.object_file
    cache.keep("kernels", _file_name(name, facts), body)


def _file_name(name: str, facts: str) -> str:
    key = hashlib.sha256(f"{facts} {llvmlite.__version__} {_processor()}".encode())
    return f"{name}.{key.hexdigest()[:16]}.kernel"
