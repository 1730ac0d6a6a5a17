"""What the search has found in an unknown archive, which is the way into its table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

FEWEST = 8  # with four or six, chance gave wrong names
LONGEST_NAME = 300
_FEWEST_SIZES = 4

TEXT = re.compile(rb"(?:[ -~]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2})*")
_USUAL = re.compile(rb"[\w./\\ \x80-\xff-]")
_DIGEST = re.compile(rb"[0-9a-fA-F]{16,}")


class Anchor(NamedTuple):
    start: int
    size: int
    extensions: tuple[str, ...]  # those of its format; empty if that has none


def are_enough(anchors: Sequence[Anchor]) -> bool:
    return len(anchors) >= FEWEST and len({each.size // 64 for each in anchors}) >= _FEWEST_SIZES


def text_end(raw: bytes, start: int, limit: int = LONGEST_NAME) -> int:
    """Where the text that begins at `start` ends."""
    match = TEXT.match(raw, start, start + limit)
    return match.end() if match else start


def is_text(raw: bytes) -> bool:
    return TEXT.fullmatch(raw) is not None


def is_letter(byte: int) -> bool:
    return 32 <= byte < 127


def is_name(raw: bytes | None) -> bool:
    if not raw or len(raw.strip()) < 2 or _DIGEST.fullmatch(raw):
        return False
    return len(_USUAL.findall(raw)) >= 0.8 * len(raw)


def look_like_names(names: Sequence[bytes | None]) -> bool:
    good = [name for name in names if name and is_name(name)]
    # Bethesda's hashes hold a name's first letter and its last two, and pass for short names.
    are_long = sum(len(name) > 4 for name in good) > len(good) / 8 or all(
        len(name) == 4 for name in good
    )
    are_distinct = len(set(good)) >= max(0.85 * len(good), FEWEST - 2)
    return 8 * len(good) >= 7 * len(names) and are_distinct and are_long


def extension_of(name: bytes) -> str:
    stem, dot, extension = name.rpartition(b".")
    return "." + extension.decode(errors="replace").lower() if dot and stem else ""


def has_sure_start(raw: bytes, starts: Sequence[int], is_aligned: bool) -> bool:
    """Whether these names begin here, and neither sooner nor later.

    The top byte of a date is often one letter in all records, just as a folder's first letter is.
    """
    starts = [at for at in starts if at >= 2]
    before, two_before = ([raw[at - back] for at in starts] for back in (1, 2))
    if sum(map(is_letter, before)) >= 0.9 * len(starts):
        return False
    if len({raw[at] for at in starts}) > 3:
        return True
    follows_small_number = max(before) < 32 and (
        not any(two_before) or (is_aligned and not any(before))
    )
    # The byte below a date's top one changes slowly, unlike the end of a checksum or an offset.
    follows_whole_field = is_aligned and len(set(before)) > min(len(starts) / 2, 64)
    return follows_small_number or follows_whole_field


def field_names(fields: Sequence[bytes]) -> list[bytes | None]:
    """Names in fields of one width, which is unknown but no more than what is given.

    A name that fills its field has no NUL, so the next field's bytes could pass for more letters.
    """
    ends = [text_end(field, 0) for field in fields]
    # Up to this width, each field has only a name and NULs.
    clean = min(
        len(field) - len(field[end:].lstrip(b"\0")) for field, end in zip(fields, ends, strict=True)
    )
    longer = [(field, end) for field, end in zip(fields, ends, strict=True) if end > clean]
    # Other tools leave junk after the NUL, and then longer names go on past that width.
    go_on = bool(longer) and all(field[end : end + 1] in (b"\0", b"") for field, end in longer)
    # Or the field ends there, and then many names that reach its end are followed by no letter.
    stops = sum(
        end == clean and field[end : end + 1] != b"\0"
        for field, end in zip(fields, ends, strict=True)
    )
    names: list[bytes | None] = []
    for field, end in zip(fields, ends, strict=True):
        if end <= clean or (go_on and len(longer) >= 6 and not stops):
            names.append(field[:end])
        elif stops >= max(len(longer) / 4, 1):
            names.append(field[:clean])
        else:
            names.append(None)  # it could be either
    return names
