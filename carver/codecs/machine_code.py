"""Where compiled kernels are kept between runs, and how they are loaded."""

import hashlib
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm

# Called only for arrays that numba owns, and kernels are given none.
UNUSED = ("NRT_MemInfo_call_dtor",)

_engines: list[Any] = []  # an engine's code lives as long as it does


class Code(NamedTuple):
    symbol: str
    results: int
    object_file: bytes


@cache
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
    for folder in _folders():
        with suppress(OSError), open(_path(folder, name, facts), "rb") as file:
            digest, body = file.read(32), file.read()
            if hashlib.sha256(body).digest() == digest:
                symbol, results, object_file = body.split(b"\n", 2)
                return Code(symbol.decode(), int(results), object_file)
    return None


def keep(name: str, facts: str, code: Code) -> None:
    body = f"{code.symbol}\n{code.results}\n".encode() + code.object_file
    for folder in _folders(create=True):
        path = _path(folder, name, facts)
        with suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            with open(temporary := f"{path}.{os.getpid()}", "wb") as file:
                file.write(hashlib.sha256(body).digest() + body)
            os.replace(temporary, path)
            return


def _path(folder: str, name: str, facts: str) -> str:
    key = hashlib.sha256(f"{facts} {llvmlite.__version__} {_processor()}".encode())
    return os.path.join(folder, f"{name}.{key.hexdigest()[:16]}.kernel")


def _folders(create: bool = False) -> Iterator[str]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield chosen
    else:
        yield os.path.join(os.path.dirname(__file__), "__pycache__")
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    yield os.path.join(home or os.path.expanduser("~/.cache"), "carver")
    import tempfile

    user = getattr(os, "getuid", lambda: 0)()
    try:
        folder = os.path.join(tempfile.gettempdir(), f"carver-kernels-{user}")
        if create:
            os.makedirs(folder, mode=0o700, exist_ok=True)
        status = os.lstat(folder)
    except OSError:
        return
    # The cache holds code, so nobody else may be able to write it.
    private = os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o022)
    if stat.S_ISDIR(status.st_mode) and private:
        yield folder
