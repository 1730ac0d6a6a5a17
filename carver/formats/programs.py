"""Where a program ends. Many games append their data to it, and that is no part of the program.

Microsoft's "PE Format" page and the manual page elf(5) describe these headers.
"""

from construct import Bytes, Int16ul, Int32ul, Int64ul

from carver.parsing.checks import Rejected
from carver.parsing.cursor import number_at
from carver.parsing.layout import Layout
from carver.sources.view import View

PE = Layout(
    "PE header",
    "magic" / Bytes(6) * "PE, two NULs and the processor",
    "sections" / Int16ul * "how many",
    "time" / Int32ul * "ignored",
    "symbols_at" / Int32ul * "offset of the symbols, if any",
    "symbols" / Int32ul * "how many, of 18 bytes each",
    "optional_size" / Int16ul * "bytes between this header and the sections",
    "flags" / Int16ul * "ignored",
)
PE_SECTION = Layout(
    "PE section",
    "name" / Bytes(16) * "and its place in memory",
    "size" / Int32ul * "bytes in the file",
    "offset" / Int32ul * "in the file",
    "rest" / Bytes(16) * "ignored",
)


def end_of(data: View) -> int:
    """The whole size, if its headers say nothing else."""
    try:
        if data.read(0, 2) == b"MZ":
            return min(_pe_end(data), data.size)
        if data.read(0, 4) == b"\x7fELF":
            return min(_elf_end(data), data.size)
    except Rejected:
        pass
    return data.size


def _pe_end(data: View) -> int:
    at = number_at(data, 60, Int32ul, "offset of the PE header")
    header = PE.read(data, at)
    if not header.magic.startswith(b"PE\0\0"):
        return data.size
    sections = PE_SECTION.rows(data, at + PE.size + header.optional_size, header.sections)
    end = max((each.offset + each.size for each in sections), default=data.size)
    if header.symbols_at:  # their names follow them
        names_at = header.symbols_at + 18 * header.symbols
        end = max(end, names_at + number_at(data, names_at, Int32ul, "size of the names"))
    return int(end)


def _elf_end(data: View) -> int:
    """The table of sections comes last."""
    is_wide, is_big = data.read(4, 1) == b"\2", data.read(5, 1) == b"\2"
    table = number_at(
        data, 40 if is_wide else 32, Int64ul if is_wide else Int32ul, "sections", is_big
    )
    size = number_at(data, 58 if is_wide else 46, Int16ul, "size of a section", is_big)
    count = number_at(data, 60 if is_wide else 48, Int16ul, "section count", is_big)
    return table + size * count if table and count else data.size
