"""The array types that kernels take."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Table: TypeAlias = NDArray[np.int32]
State: TypeAlias = NDArray[np.int64]


def as_bytes(data: bytes) -> Bytes:
    return np.frombuffer(data, np.uint8)


def from_floats(floats: Any, wide: bool = False) -> NDArray[Any]:
    """Samples from -1 to 1 as int16; with `wide`, as 24 bits at the top of an int32."""
    scale = 1 << (23 if wide else 15)
    with np.errstate(invalid="ignore"):
        whole = np.rint(np.clip(np.nan_to_num(floats), -1, (scale - 1) / scale) * scale)
    return (
        np.ascontiguousarray(whole, np.int32) << 8
        if wide
        else np.ascontiguousarray(whole, np.int16)
    )
