"""Joins the page's modules into one script, so that the page is one file and needs no build."""

import re
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.MULTILINE)
_TYPES = re.compile(r"^ */\*\*(?:[^*]|\*(?!/))*\*/\n", re.MULTILINE)


def asset(name: str) -> str:
    return (files("carver.report") / "page" / name).read_text(encoding="utf-8")


def page_script() -> str:
    """Each module keeps a scope of its own, and comes after those that it imports."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        text = _TYPES.sub("", asset(f"{name}.js"))
        for _, needed in _IMPORT.findall(text):
            if needed not in modules:
                add(needed)
        exported = ", ".join(each for _, each in _EXPORT.findall(text))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules.\2;", text))
        modules[name] = f"modules.{name} = (() => {{\n{body}return {{ {exported} }};\n}})();\n"

    add("main")
    return f'(() => {{\n"use strict";\nconst modules = {{}};\n{"".join(modules.values())}}})();\n'
