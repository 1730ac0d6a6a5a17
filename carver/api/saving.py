"""`Sound.read`, `Sound.save` and `Resource.read`. Their modules load only when one is called."""

import os

from carver.errors import CarverError, DecodeError, UsageError, cause
from carver.model import Resource, Sound, title_of


def read(subject: Sound | Resource) -> bytes:
    from carver.export.alone import bytes_of

    return bytes_of(subject)


def save(sound: Sound, path: str | os.PathLike[str]) -> str:
    from carver.export import alone, single
    from carver.export.forms import Mode, form_of

    target, sound = os.fsdecode(path), alone.ready(sound)
    extension, form = os.path.splitext(target)[1].lower(), form_of(sound, "auto")
    modes: dict[str, Mode] = {".wav": "wav", ".flac": "flac", ".mp3": "mp3", ".opus": "opus"}
    if not extension:
        target += form.extension
    elif extension != form.extension:
        if extension not in modes:
            choices = ", ".join(dict.fromkeys((form.extension, *modes)))
            raise UsageError(f"{target}: this sound can be saved as {choices}")
        form = form_of(sound, modes[extension])
        if form.extension != extension:
            raise DecodeError(f"{title_of(sound)} can only be saved as {form.extension}")
    single.check_target(target, [sound.source] if os.path.exists(sound.source) else [])
    try:
        single.write_whole(target, lambda temporary: alone.write(sound, form.action, temporary))
    except OSError as error:
        raise CarverError(f"{target}: not written: {cause(error)}") from error
    return target
