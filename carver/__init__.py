"""Finds the audio inside game archives, carves it out and decodes it.

The names in `__all__` are the public API. Every module below this one is private.
"""

from carver.api.caching import CacheInfo, cache_clear, cache_info
from carver.api.comparing import diff
from carver.api.operations import (
    carve,
    extract,
    inventory,
    list_formats,
    list_resources,
    scan,
    unpack,
)
from carver.api.options import ScanOptions
from carver.errors import CarverError, DecodeError, ReadError, SignatureError, UsageError
from carver.model import (
    Change,
    Coverage,
    DiffResult,
    ExtractResult,
    Format,
    Problem,
    Resource,
    ResourceList,
    ScanResult,
    Sound,
    UnpackResult,
)
from carver.progress import Progress
from carver.report.inventory import Inventory

__version__ = "0.2.0"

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
