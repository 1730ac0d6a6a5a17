"""Finds the audio inside game archives, carves it out and decodes it.

The names in `__all__` are the public API. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from carver import api as api  # it gives the records their `read` and `save`
from carver.errors import CarverError, DecodeError, ReadError, SignatureError, UsageError
from carver.model import Problem, Resource, Sound
from carver.progress import Progress
from carver.results.returned import (
    Coverage,
    ExtractResult,
    Format,
    ResourceList,
    ScanResult,
    UnpackResult,
)

# These take long to import, so each is loaded when it is first used.
_LATE = {
    "carver.api.caching": ("CacheInfo", "cache_clear", "cache_info"),
    "carver.api.comparing": ("diff",),
    "carver.api.inventories": ("inventory",),
    "carver.api.operations": (
        "carve",
        "extract",
        "list_formats",
        "list_resources",
        "scan",
        "unpack",
    ),
    "carver.api.options": ("ScanOptions",),
    "carver.report.inventory": ("Inventory",),
    "carver.results.differences": ("Change", "DiffResult"),
}

if TYPE_CHECKING:
    from carver.api.caching import CacheInfo, cache_clear, cache_info
    from carver.api.comparing import diff
    from carver.api.inventories import inventory
    from carver.api.operations import (
        carve,
        extract,
        list_formats,
        list_resources,
        scan,
        unpack,
    )
    from carver.api.options import ScanOptions
    from carver.report.inventory import Inventory
    from carver.results.differences import Change, DiffResult
else:

    def __getattr__(name: str) -> object:
        for module, names in _LATE.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'carver' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = "0.3.0"

__all__ = [
    "CacheInfo",
    "CarverError",
    "Change",
    "Coverage",
    "DecodeError",
    "DiffResult",
    "ExtractResult",
    "Format",
    "Inventory",
    "Problem",
    "Progress",
    "ReadError",
    "Resource",
    "ResourceList",
    "ScanOptions",
    "ScanResult",
    "SignatureError",
    "Sound",
    "UnpackResult",
    "UsageError",
    "cache_clear",
    "cache_info",
    "carve",
    "diff",
    "extract",
    "inventory",
    "list_formats",
    "list_resources",
    "scan",
    "unpack",
]
