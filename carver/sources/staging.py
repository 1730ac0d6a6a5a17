"""Gives a helper program a path for bytes that are no file on disk, such as an archive's member."""

import hashlib
import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from carver.sources import spool_folder
from carver.sources.files import DiskFile
from carver.sources.view import View

NamedViews: TypeAlias = Sequence[tuple[str, View]]

_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_NAME = 80


def path_for(files: NamedViews) -> str:
    """The path of the first file, with the others beside it. A copy lasts until the run ends."""
    name, data = files[0]
    if _is_on_disk(name, data):
        assert isinstance(data.store, DiskFile)
        data.read(0, 1)  # this notices a file that has changed
        return os.path.abspath(data.store.path)
    folder = _folder_for(files)
    for other_name, other in files:
        path = os.path.join(folder, _safe(other_name))
        if not os.path.exists(path):
            spool_folder.copy_into(path, other.pieces(), other.size)
    return os.path.join(folder, _safe(name))


def discard(files: NamedViews) -> None:
    if not _is_on_disk(*files[0]):
        with suppress(OSError):
            shutil.rmtree(_folder_for(files))


def _is_on_disk(name: str, data: View) -> bool:
    store = data.store
    if not isinstance(store, DiskFile):
        return False
    return os.path.basename(store.path) == name and store.size == data.size


def _folder_for(files: NamedViews) -> str:
    """Each process has its own, so that none removes what another is reading."""
    facts = ascii((os.getpid(), [(name, data.key) for name, data in files]))
    return spool_folder.path_of(hashlib.sha256(facts.encode()).hexdigest()[:16])


def _safe(name: str) -> str:
    name = _UNSAFE.sub("_", name[-_LONGEST_NAME:]) or "_"
    return f"_{name}" if _DEVICE.match(name) else name
