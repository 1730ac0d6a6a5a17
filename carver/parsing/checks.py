"""How a parser says no."""

from carver.codecs import catalog
from carver.errors import CarverError
from carver.model import Encoding

RATES = range(1_000, 384_001)
MOST_ENTRIES = 1_000_000
LONGEST_NAME = 4096


class Rejected(CarverError):
    """The bytes are not this format. Only `inspect` shows the reason."""


class Empty(Rejected):
    """The header is sound, but declares no audio."""


class Unlike(Rejected):
    """Other formats share this magic, so even in a file of this name it is no fault."""


class Damaged(CarverError):
    """The bytes are plainly this format, and cannot be used. This becomes a problem."""


class OverLimit(Damaged):
    """The input is past one of the limits in docs/limits.md."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def require_rate(rate: int) -> None:
    if rate not in RATES:
        raise Rejected(f"the sample rate is {rate:,} Hz, outside 1,000 to 384,000")


def require_decodable(encoding: Encoding) -> None:
    require_rate(encoding.sample_rate)
    if objection := catalog.objection(encoding):
        raise Rejected(objection)


def require_count(count: int, smallest_entry: int, room: int) -> None:
    """Refuse a table before anything is allocated for it."""
    if count * smallest_entry > room:
        raise Rejected(f"it declares {count:,} entries, more than its size can hold")
    limit_entries(count)


def limit_entries(count: int) -> None:
    if count > MOST_ENTRIES:
        raise OverLimit(f"it has more entries than the limit of {MOST_ENTRIES:,}")
