"""Checks a user's description of a format, so that each mistake is shown with its line."""

from carver.codecs.catalog import CODECS, RAW_CODECS, objection
from carver.model import Encoding
from carver.parsing.checks import RATES
from carver.signatures.custom_format import INTEGER_TYPES, CustomFormat, HeaderField
from carver.signatures.yaml_nodes import Node

_MOST_FIELDS = 256
_LARGEST_FIELD = 1 << 16


def custom_format(entry: Node, keys: dict[str, Node], magic_end: int) -> CustomFormat:
    for key in ("codec", "sample_rate", "channels"):
        if key not in keys:
            entry.fail(f"the entry lacks `{key}`; it needs that, or the `parser` of a built-in one")
    fields: list[HeaderField] = []
    for node in keys["header"].items() if "header" in keys else ():
        field = _field(node)
        if field.name and any(field.name == other.name for other in fields):
            node.fail(f"the field name {field.name!r} is used twice")
        if len(fields) == _MOST_FIELDS:
            node.fail(f"a header has at most {_MOST_FIELDS} fields")
        fields.append(field)

    def number(key: str, least: int, most: int) -> str | int | None:
        if key not in keys:
            return None
        if keys[key].is_number or keys[key].text().isdigit():
            return keys[key].integer(least, most)
        return _field_name(keys[key], key, fields, "integer")

    codec = keys["codec"].choice(RAW_CODECS)
    channels = number("channels", 1, CODECS[codec].most_channels)
    block_size = number("block_size", 1, 1 << 20)
    if not isinstance(block_size, str):
        known = Encoding(codec, channels if isinstance(channels, int) else 1, 0, block_size or 0)
        if reason := objection(known):
            keys.get("block_size", keys["codec"]).fail(f"{reason}; set `block_size`")
    return CustomFormat(
        keys["id"].text(),
        magic_end,
        tuple(fields),
        codec,
        number("sample_rate", RATES[0], RATES[-1]) or 0,
        channels or 0,
        number("size", 1, 1 << 62),
        block_size,
        _field_name(keys["name"], "name", fields, "text") if "name" in keys else None,
    )


def _field(node: Node) -> HeaderField:
    keys = node.mapping(("name", "type", "size"), required=("type",))
    kind = keys["type"].choice([*INTEGER_TYPES, "text", "pad"])
    if "name" not in keys and kind != "pad":
        node.fail("the field lacks `name`")
    name = keys["name"].text() if "name" in keys else ""
    if kind in INTEGER_TYPES:
        if "size" in keys:
            keys["size"].fail(f"a {kind} has its own size; only text and pad take `size`")
        return HeaderField(name, kind, INTEGER_TYPES[kind][0])
    if "size" not in keys:
        node.fail(f"a {kind} field needs `size`, in bytes")
    return HeaderField(name, kind, keys["size"].integer(1, _LARGEST_FIELD))


def _field_name(node: Node, key: str, fields: list[HeaderField], kind: str) -> str:
    types = INTEGER_TYPES if kind == "integer" else (kind,)
    names = [field.name for field in fields if field.type in types]
    if node.text() not in names:
        known = ", ".join(names) or "none"
        node.fail(f"`{key}`: {node.text()!r} is no {kind} field of the header, which has {known}")
    return node.text()
