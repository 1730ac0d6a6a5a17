"""The public surface, one fact a line."""

import dataclasses
import inspect

import typer

import carver
from carver.browse.library import Library
from carver.browse.routes import application
from carver.cli import commands
from carver.codecs.catalog import RAW_CODECS
from carver.model import NUMBER_TAGS, TEXT_TAGS
from carver.report.spreadsheet import COLUMNS, RESOURCE_COLUMNS
from tests.support import EXAMPLE


def _parameters(name, function):
    yield f"python {name}()"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f" = {each.default!r}"
        position = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"python {name}({each.name}{position}{default})"


def _python():
    for name in carver.__all__:
        value = getattr(carver, name)
        if inspect.isfunction(value):
            yield from _parameters(name, value)
            continue
        bases = [base.__name__ for base in value.__mro__[1:] if base.__name__ in carver.__all__]
        yield from (f"python {name}", *(f"python {name} is a {base}" for base in bases))
        fields = value.__annotations__
        if dataclasses.is_dataclass(value):
            fields = [field.name for field in dataclasses.fields(value)]
        for member in (each for each in {*fields, *vars(value)} if not each.startswith("_")):
            if inspect.isfunction(method := getattr(value, member, None)):
                yield from _parameters(f"{name}.{member}", method)
            else:
                yield f"python {name}.{member}"


def _commands():
    root = typer.main.get_command(commands.application())
    cache = {f"cache {name}": each for name, each in root.commands["cache"].commands.items()}
    for name, command in {"carver": root, **root.commands, **cache}.items():
        for each in command.params:
            need = "required" if each.required else f"= {each.default!r}"
            yield from (f"command {name} {flag} {need}" for flag in each.opts)
            for choice in getattr(each.type, "choices", ()):
                yield f"command {name} {each.opts[0]} {choice}"


def _keys(value, path):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield f"{path}.{key}"
            yield from _keys(inner, f"{path}.{key}")


def surface(manifest):
    return {
        *_python(),
        *_commands(),
        *_keys(manifest, "json manifest"),
        *_keys(carver.inventory(EXAMPLE).to_json(), "json report"),
        *_keys(carver.scan(EXAMPLE, hash=True).to_json(), "json hashed"),
        *_keys(carver.diff(EXAMPLE / "Cryo", EXAMPLE / "Oni").to_json(), "json diff"),
        *(f"tag {name}" for name in (*TEXT_TAGS, *NUMBER_TAGS)),
        *(f"csv {number:02} {column}" for number, column in enumerate(COLUMNS)),
        *(f"csv resources {number} {column}" for number, column in enumerate(RESOURCE_COLUMNS)),
        *(f"route {route.rule}" for route in application(Library([])).routes),
        *(f"format {each.id}" for each in carver.list_formats()),
        *(f"codec {name}" for name in RAW_CODECS),
    }
