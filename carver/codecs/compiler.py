"""Turns a kernel into machine code. This is the only module that imports numba."""

import os
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import intrinsic

from carver.codecs import machine_code, primitives


def _typed_select(typing: Any, condition: Any, yes: Any, no: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


_NATIVE: dict[object, Any] = {
    primitives.unsigned: numba.uint64,
    primitives.widened: numba.int64,
    primitives.select: intrinsic(_typed_select),
}


def _for_numba(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of the function that sees compiled steps in the place of the plain ones."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        value = scope.get(name)
        if isinstance(value, primitives.Step):
            scope[name] = numba.njit(inline="always", boundscheck=True)(_for_numba(value.function))
        elif isinstance(value, FunctionType) and value in _NATIVE:
            scope[name] = _NATIVE[value]
    return FunctionType(function.__code__, scope, function.__name__)


def compile_kernel(
    function: Callable[..., Any], shape: primitives.Shape
) -> machine_code.Code | Callable[..., Any]:
    """If the code cannot stand without numba, numba's own callable is given instead."""
    # numba reads its settings again before each compilation, and a variable can undo either.
    for setting in ("NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK"):
        os.environ.pop(setting, None)
    numba.core.config.reload_config()
    # Taking the machine code out relies on numba's private parts, which may change.
    with suppress(Exception):
        if code := _standing_alone(function, shape):
            return code
    dispatcher: Callable[..., Any] = numba.njit(nogil=True, boundscheck=True)(_for_numba(function))
    return dispatcher


def _standing_alone(
    function: Callable[..., Any], shape: primitives.Shape
) -> machine_code.Code | None:
    signature = tuple(
        numba.types.Array(getattr(numba, each[0]), each[1], "C") if each else numba.int64
        for each in shape
    )
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "boundscheck": True}
    bare = numba.njit(**options)(_for_numba(function))
    bare.compile(signature)
    result = bare.overloads[signature]
    returned = result.signature.return_type
    types = returned if isinstance(returned, numba.types.BaseTuple) else [returned]
    results = [each for each in types if each != numba.none]
    module, symbol = llvm.parse_assembly(bare.inspect_llvm(signature)), result.fndesc.mangled_name
    needed = [each for each in (*module.functions, *module.global_variables) if each.is_declaration]
    stands_alone = (
        all(each.name.startswith("llvm.") or each.name in machine_code.UNUSED for each in needed)
        and len(list(module.get_function(symbol).arguments)) == primitives.word_count(shape)
        and all(each == numba.int64 for each in results)
        and len(results) <= 4
    )
    if not stands_alone:
        return None
    return machine_code.Code(symbol, len(results), machine_code.target().emit_object(module))
