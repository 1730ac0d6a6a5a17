"""The array types that kernels take."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Table: TypeAlias = NDArray[np.int32]
State: TypeAlias = NDArray[np.int64]


def as_bytes(data: bytes) -> Bytes:
    return np.frombuffer(data, np.uint8)
