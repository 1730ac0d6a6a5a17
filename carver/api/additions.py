"""The helper programs and optional extras that carver finds on this machine."""

from typing import NamedTuple

from carver import extras, helpers


class Addition(NamedTuple):
    name: str
    kind: str  # helper or extra
    purpose: str
    found: bool
    path: str | None  # of a helper
    install: str


def additions() -> list[Addition]:
    found = []
    for helper in (helpers.SEVEN_ZIP, helpers.VGMSTREAM):
        program = helpers.find(helper)
        path = program.path if program else None
        found.append(
            Addition(helper.title, "helper", helper.purpose, bool(path), path, helper.advice)
        )
    for extra in extras.ALL:
        found.append(
            Addition(extra.name, "extra", extra.purpose, extra.is_installed, None, extra.command)
        )
    return found
