"""What kernels are written with, and what the compiler knows about them."""

from collections.abc import Callable
from typing import Any

# For each argument: an array's dtype and dimensions, or None for an integer.
Shape = tuple[tuple[str, int] | None, ...]


class Step:
    """A function that kernels share, and that only they can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function


def word_count(shape: Shape) -> int:
    """numba passes an array as two owners, two sizes, the address, the shape and the strides."""
    return 2 + sum(5 + 2 * each[1] if each else 1 for each in shape)


# The compiler puts its own versions in the place of these three.
def unsigned(value: Any) -> int:
    """Indexing with an unsigned value spares numba's test for a negative index."""
    return int(value)


def widened(value: Any) -> int:
    return int(value)


def select(condition: Any, yes: int, no: int) -> int:
    """A choice that never becomes a branch."""
    return yes if condition else no
