"""The optional parts of carver, and the command that adds each to this very installation."""

import os
import sys
from importlib.util import find_spec
from typing import NamedTuple


class Extra(NamedTuple):
    name: str
    purpose: str
    modules: tuple[str, ...]
    packages: str  # as pyproject.toml lists them

    @property
    def is_installed(self) -> bool:
        return all(_can_import(module) for module in self.modules)

    @property
    def command(self) -> str:
        """carver is in no package index, so the command names the extra's own packages."""
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        if os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json")):
            return f"pipx inject carver {self.packages}"
        if not _can_import("pip"):  # uv makes environments without it
            return f"uv pip install --python {python} {self.packages}"
        return f"{python} -m pip install {self.packages}"

    @property
    def advice(self) -> str:
        in_clone = f'pip install ".[{self.name}]"'
        return (
            f"carver's `{self.name}` extra. Run {in_clone} in carver's folder, or: {self.command}"
        )


def _can_import(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False


OODLE = Extra("oodle", "Unreal games that are compressed with Oodle", ("ooz",), "pyooz")
LISTEN = Extra(
    "listen",
    "--content and --transcribe",
    ("faster_whisper", "safetensors"),
    "faster-whisper safetensors",
)
ALL = (OODLE, LISTEN)
