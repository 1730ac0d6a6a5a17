"""Turns views, and the things that they are made with, into plain data and back.

Plain data can pass between processes and lie in the scan index. Restoring it calls only classes
and functions that carver has marked as `restorable`, which is why it is no pickle.
"""

from __future__ import annotations

import importlib
import marshal
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias, TypeVar

from carver.errors import ReadError
from carver.problems import Code, Remark

T = TypeVar("T", bound=Callable[..., Any])

# A list stands for a call: the name of what is called, and then its arguments.
Plain: TypeAlias = Any

_NAMED, _PARTIAL, _SHARED, _CODE = "named", "partial", "shared", "code"
_ATOMS = frozenset({int, str, bytes, bool, float, dict, type(None)})  # a dict holds only tags
_CANONICAL = 2  # this version of marshal always writes equal values as equal bytes
_MOST_RESTORED = 256
_by_name: dict[str, Callable[..., Any]] = {}
_names: dict[object, str] = {}


class Shared:
    """Many sounds may refer to one such object, so a book writes it down once."""

    __slots__ = ()


def restorable(maker: T) -> T:
    """Allow recipes to refer to a function, a NamedTuple or a class with a `__reduce__`."""
    name = f"{maker.__module__}:{maker.__qualname__}"
    _by_name[name], _names[maker] = maker, name
    return maker


class Book:
    """The recipes of shared objects, which other recipes refer to by number."""

    def __init__(self, recipes: list[bytes] | None = None) -> None:
        self.recipes = [] if recipes is None else recipes
        self._numbers: dict[int, int] = {}  # by the object's id
        self._by_recipe: dict[bytes, int] = {}
        self._seen: list[object] = []  # holding them keeps their ids apart
        self._objects: dict[int, Any] = {}  # by number

    def __reduce__(self) -> tuple[Any, ...]:
        return Book, (self.recipes,)

    def number_of(self, value: object) -> int:
        number = self._numbers.get(id(value))
        if number is None:
            number = self._numbers[id(value)] = self.add(self._call_for(value))
            self._seen.append(value)
        return number

    def add(self, plain: Plain) -> int:
        recipe = marshal.dumps(plain, _CANONICAL)
        number = self._by_recipe.setdefault(recipe, len(self.recipes))
        if number == len(self.recipes):
            self.recipes.append(recipe)
        return number

    def object_at(self, number: int) -> Any:
        found = self._objects.get(number)
        if found is None:
            if len(self._objects) > _MOST_RESTORED:
                self._objects = {}
            found = self._objects[number] = self.restore(marshal.loads(self.recipes[number]))
        return found

    def flatten(self, value: object) -> Plain:
        kind = type(value)
        if kind in _ATOMS:
            return value
        if isinstance(value, Shared):
            return [_SHARED, self.number_of(value)]
        if isinstance(value, tuple) and kind not in _names and kind is not Remark:
            return tuple([each if type(each) in _ATOMS else self.flatten(each) for each in value])
        return self._call_for(value)

    def restore(self, plain: Plain) -> Any:
        kind = type(plain)
        if kind is tuple:
            return tuple([each if type(each) in _ATOMS else self.restore(each) for each in plain])
        if kind is not list:
            return plain
        name = plain[0]
        if name == _SHARED:
            return self.object_at(plain[1])
        if name == _NAMED:
            return _find(plain[1])
        arguments = self.restore(tuple(plain[1:]))
        if name == _CODE:
            return Code[arguments[0]](*arguments[1:])
        return partial(*arguments) if name == _PARTIAL else _find(name)(*arguments)

    def _call_for(self, value: object) -> Plain:
        if isinstance(value, Remark):
            return [_CODE, value.code.name, *value.arguments]
        if isinstance(value, tuple):
            return [_names[type(value)], *self.flatten(tuple(value))]
        if isinstance(value, partial):
            return [_PARTIAL, *self.flatten((value.func, *value.args))]
        if callable(value) and not isinstance(value, Shared):
            return [_NAMED, _names[value]]
        call: Any = value.__reduce__()
        return [_names[call[0]], *self.flatten(call[1])]


def _find(name: str) -> Callable[..., Any]:
    if name not in _by_name and name.startswith("carver."):
        importlib.import_module(name.partition(":")[0])
    if name not in _by_name:
        raise ReadError("it was scanned by another version of carver; scan it again")
    return _by_name[name]
