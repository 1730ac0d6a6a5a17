"""Finds the audio inside game archives, carves it out and decodes it.

The names in `__all__` are the public API. Every module below this one is private.
"""

from carver.api.operations import carve, extract, inventory, list_formats, scan
from carver.api.options import ScanOptions
from carver.errors import CarverError, DecodeError, ReadError, SignatureError, UsageError
from carver.model import ExtractResult, Format, Problem, ScanResult, Sound
from carver.progress import Progress
from carver.report.inventory import Inventory

__version__ = "0.1.0"

__all__ = [
    "CarverError",
    "DecodeError",
    "ExtractResult",
    "Format",
    "Inventory",
    "Problem",
    "Progress",
    "ReadError",
    "ScanOptions",
    "ScanResult",
    "SignatureError",
    "Sound",
    "UsageError",
    "carve",
    "extract",
    "inventory",
    "list_formats",
    "scan",
]
