"""Typed access to a YAML document, with the line of each mistake. Nothing in it is evaluated."""

from __future__ import annotations

from collections.abc import Collection
from typing import NoReturn

import yaml

from carver.errors import SignatureError

_DEEPEST = 16
_STANDARD_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = ("str", "int", "float", "bool", "null", "map", "seq", "timestamp", "value")
_UNSEEN = {"\t": "tabs", "\xa0": "no-break spaces"}


def read_document(text: str, file: str, is_trusted: bool = False) -> Node:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        depth = 0
        # The C parser recurses, and would overflow its stack on a file of brackets.
        for event in () if is_trusted else yaml.parse(text, loader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST:
                line = event.start_mark.line if event.start_mark else 0
                raise SignatureError(f"{file}, line {line + 1}: nested too deeply")
        root = yaml.compose(text, loader)
    except yaml.MarkedYAMLError as error:
        line = min(error.problem_mark.line if error.problem_mark else 0, text.rstrip().count("\n"))
        reason = " ".join(filter(None, (error.context, error.problem)))
        raise SignatureError(f"{file}, line {line + 1}: {_mistake(text, line, reason)}") from error
    except yaml.YAMLError as error:
        bad = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, bad.start() if bad else 0) + 1
        raise SignatureError(f"{file}, line {line}: a character that YAML forbids") from error
    if root is None:
        raise SignatureError(f"{file}, line 1: the file is empty")
    return Node(root, file, "the file")


def _mistake(text: str, line: int, reason: str) -> str:
    """YAML's own words for a character that looks like a space are a riddle."""
    lines = text.split("\n")
    for character, name in _UNSEEN.items():
        for number, each in enumerate(lines[: line + 2]):
            indent = each[: len(each) - len(each.lstrip())]
            if (character in indent and each.strip()) or (character in each and number >= line - 1):
                return f"line {number + 1} has {name}, which YAML forbids; indent with spaces"
    return f"not valid YAML: {reason}"


class Node:
    def __init__(self, node: yaml.Node, file: str, label: str) -> None:
        self._node = node
        self._file = file
        self._label = label
        if node.tag.removeprefix(_STANDARD_TAG) not in _PLAIN_TAGS:
            self.fail(f"the tag {node.tag} is not allowed: a signature file is plain data")

    def fail(self, reason: str) -> NoReturn:
        raise SignatureError(f"{self._file}, line {self._node.start_mark.line + 1}: {reason}")

    @property
    def is_number(self) -> bool:
        return self._node.tag == _STANDARD_TAG + "int"

    def mapping(self, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, Node]:
        if not isinstance(self._node, yaml.MappingNode):
            self.fail(f"{self._label} must be a set of `key: value` lines")
        values: dict[str, Node] = {}
        for key_node, value in self._node.value:
            key = Node(key_node, self._file, "the key")
            if (name := key.choice(allowed)) in values:
                key.fail(f"`{name}` is given twice")
            values[name] = Node(value, self._file, f"`{name}`")
        for name in required:
            if name not in values:
                self.fail(f"{self._label} lacks `{name}`")
        return values

    def items(self) -> list[Node]:
        if not isinstance(self._node, yaml.SequenceNode):
            self.fail(f"{self._label} must be a list")
        return [Node(item, self._file, f"an item of {self._label}") for item in self._node.value]

    def text(self) -> str:
        """A value as it is written, so that `hex: 1234` and `magic: NO` stay text."""
        if not isinstance(self._node, yaml.ScalarNode) or not self._node.value:
            self.fail(f"{self._label} must be one value that is not empty")
        return str(self._node.value)

    def texts(self) -> tuple[str, ...]:
        if isinstance(self._node, yaml.ScalarNode):
            return (self.text(),)
        return tuple(item.text() for item in self.items())

    def choice(self, options: Collection[str]) -> str:
        text = self.text()
        if text not in options:
            import difflib

            close = difflib.get_close_matches(text[:80], options, 1)
            hint = f"did you mean {close[0]}?" if close else f"use one of {', '.join(options)}"
            self.fail(f"{self._label} {text[:80]!r} is unknown; {hint}")
        return text

    def flag(self) -> bool:
        return self.choice(("true", "false")) == "true"

    def integer(self, least: int, most: int) -> int:
        text = self.text()
        try:
            value = int(text, 16 if text.lower().startswith("0x") else 10)
        except ValueError:
            self.fail(f"{self._label} must be a whole number, not {text[:80]!r}")
        if not least <= value <= most:
            self.fail(f"{self._label} must be from {least:,} to {most:,}")
        return value
