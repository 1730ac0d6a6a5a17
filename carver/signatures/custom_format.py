"""A format that a user describes in a signature file."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from construct import Bytes, BytesInteger

from carver.model import Encoding
from carver.parsing.audio import Audio, after_header
from carver.parsing.checks import require
from carver.parsing.context import Context
from carver.parsing.layout import Layout
from carver.sources.view import View

INTEGER_TYPES = {
    f"{sign}{bits}{order}": (bits // 8, sign != "u", order == "le")
    for sign in "usi"
    for bits in (8, 16, 24, 32, 64)
    for order in (("le", "be") if bits > 8 else ("", "le", "be"))
}
ROLES = ("sample_rate", "channels", "size", "block_size", "name")


class HeaderField(NamedTuple):
    name: str
    type: str  # one of INTEGER_TYPES, "text" or "pad"
    size: int


class CustomFormat(NamedTuple):
    """Each role is a field's name or a number."""

    id: str
    magic_end: int
    fields: tuple[HeaderField, ...]
    codec: str
    sample_rate: str | int
    channels: str | int
    size: str | int | None
    block_size: str | int | None
    name: str | int | None

    def parse(self, data: View, context: Context) -> Audio:
        layout = _layout(self)
        header = layout.read(data) if layout.size else None
        values = {field.name: getattr(header, f"field{n}") for n, field in enumerate(self.fields)}

        def value(role: str | int | None) -> Any:
            return values[role] if isinstance(role, str) else role

        size = value(self.size)
        require(size is None or size >= 0, "the size is negative")
        encoding = Encoding(
            self.codec, value(self.channels), value(self.sample_rate), value(self.block_size) or 0
        )
        name = context.text(value(self.name) or b"").strip() or None
        return after_header(data, layout.size, size, encoding, context, f".{self.id}", name=name)


@lru_cache(maxsize=64)
def _layout(custom: CustomFormat) -> Layout:
    fields = ["magic" / Bytes(custom.magic_end) * "the signature, and any bytes before it"]
    for number, field in enumerate(custom.fields):
        kind = Bytes(field.size)
        if field.type in INTEGER_TYPES:
            kind = BytesInteger(*INTEGER_TYPES[field.type])
        roles = [role for role in ROLES if getattr(custom, role) == field.name]
        fields.append(f"field{number}" / kind * (", ".join(roles) or field.type))
    # Compiling a struct evaluates its field names, so the user's own serve only as labels.
    labels = {f"field{n}": field.name or "padding" for n, field in enumerate(custom.fields)}
    return Layout(f"{custom.id} header", *fields, labels=labels)
