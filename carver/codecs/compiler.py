"""Turns a kernel into machine code. This is the only module that imports numba."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import intrinsic

from carver.codecs import jit, machine_code


def _typed_select(typing: Any, condition: Any, yes: Any, no: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


_NATIVE: dict[object, Any] = {
    jit.unsigned: numba.uint64,
    jit.widened: numba.int64,
    jit.select: intrinsic(_typed_select),
}


def _for_numba(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of the function that sees compiled steps in the place of the plain ones."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        value = scope.get(name)
        if isinstance(value, jit.Step):
            scope[name] = numba.njit(inline="always")(_for_numba(value.function))
        elif isinstance(value, FunctionType) and value in _NATIVE:
            scope[name] = _NATIVE[value]
    return FunctionType(function.__code__, scope, function.__name__)


def compile_kernel(
    function: Callable[..., Any], shape: jit.Shape
) -> machine_code.Code | Callable[..., Any]:
    """If the code cannot stand without numba, numba's own callable is given instead."""
    signature = tuple(
        numba.types.Array(getattr(numba, each[0]), each[1], "C") if each else numba.int64
        for each in shape
    )
    bare = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)(_for_numba(function))
    bare.compile(signature)
    result = bare.overloads[signature]
    returned = result.signature.return_type
    types = returned if isinstance(returned, numba.types.BaseTuple) else [returned]
    results = [each for each in types if each != numba.none]
    module, symbol = llvm.parse_assembly(bare.inspect_llvm(signature)), result.fndesc.mangled_name
    needed = [each for each in (*module.functions, *module.global_variables) if each.is_declaration]
    stands_alone = (
        all(each.name.startswith("llvm.") or each.name in machine_code.UNUSED for each in needed)
        and len(list(module.get_function(symbol).arguments)) == jit.word_count(shape)
        and all(each == numba.int64 for each in results)
        and len(results) <= 4
    )
    if stands_alone:
        return machine_code.Code(symbol, len(results), machine_code.target().emit_object(module))
    dispatcher: Callable[..., Any] = numba.njit(nogil=True)(_for_numba(function))
    return dispatcher
