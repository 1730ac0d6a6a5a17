"""One sound or resource by itself, with no folder, journal or manifest around it."""

import os
import tempfile
from collections.abc import Iterator

from carver.errors import ReadError, cause
from carver.export.forms import Action, Subject, form_of, make_ready
from carver.export.rendering import render_subject
from carver.model import Resource, Sound, content_of, title_of
from carver.results.records import stream_of
from carver.sources.files import close_files, require_unchanged
from carver.workers.isolation import isolated


def ready(sound: Sound) -> Sound:
    sounds = [sound]
    make_ready(sounds, 1)
    return sounds[0]


def bytes_of(subject: Subject) -> bytes:
    """What `extract` or `unpack` would write. A loose file gives its own bytes."""
    try:
        if isinstance(subject, Resource) and not content_of(subject):
            return _read(subject.source)
        subject = ready(subject) if isinstance(subject, Sound) else subject
        with tempfile.TemporaryDirectory(prefix="carver-") as folder:
            write(subject, form_of(subject, "auto").action, path := os.path.join(folder, "file"))
            return _read(path)
    except OSError as error:
        raise ReadError(f"{subject.source}: cannot be read ({cause(error)})") from error


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def write(subject: Subject, action: Action, path: str) -> None:
    """Damage raises an error here, since there is no list of problems to put it in."""
    is_plain_copy = action in ("copy", "wrap") and not stream_of(subject).store.is_packed
    arguments = (subject, action, path)
    [damage] = _rendered(*arguments) if is_plain_copy else isolated(_rendered, *arguments)
    if damage:
        raise ReadError(f"{subject.source}: {title_of(subject)} {damage}")


def _rendered(subject: Subject, action: Action, path: str) -> Iterator[str | None]:
    try:
        damage = render_subject(subject, action, path)[1]
        require_unchanged()
    finally:
        close_files()
    yield damage
