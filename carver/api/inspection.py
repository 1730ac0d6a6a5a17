"""What each signature makes of the bytes at one offset."""

from typing import NamedTuple

from carver.errors import CarverError, ReadError, UsageError
from carver.parsing.audio import Audio
from carver.parsing.context import Context, Options
from carver.parsing.layout import Field, tracing
from carver.parsing.results import Index, Members, Result
from carver.signatures.registry import Candidate, Registry
from carver.sources.source import Source
from carver.text import clock, counted


class Inspection(NamedTuple):
    format: str
    accepted: bool
    verdict: str  # what was found, or the check that failed
    fields: list[Field]


def inspect(source: Source, offset: int, registry: Registry, options: Options) -> list[Inspection]:
    if not 0 <= offset < max(source.data.size, 1):
        size = counted(source.data.size, "byte")
        raise UsageError(f"{source.file}: offset {offset:,} is outside its {size}")
    name, extension = ("", "") if offset else (source.name, source.extension)
    named = registry.named(name, extension)
    found = []
    for candidate in registry.candidates(source.data.part(offset), name, extension):
        context = Context(source, options, bounded=candidate.signature in named)
        found.append(_try(candidate, context, offset))
        if found[-1].accepted:
            return found[-1:]
    # A guard that does not fit says little, beside a format that got further.
    return [each for each in found if each.fields] or found


def _try(candidate: Candidate, context: Context, offset: int) -> Inspection:
    signature = candidate.signature
    with tracing() as fields:
        try:
            result = signature.parse(context.source.data.part(offset), context)
        except ReadError:
            raise
        except CarverError as reason:
            return Inspection(signature.id, False, str(reason), fields)
    if not candidate.fits_guard:
        return Inspection(signature.id, False, "the bytes after the magic do not fit", fields)
    return Inspection(signature.id, True, _describe(result), fields)


def _describe(result: Result) -> str:
    if isinstance(result, Members):
        lines = [f"an archive of {counted(len(result.entries), 'member')}"]
    elif isinstance(result, Index):
        lines = [f"an index of {counted(len(result.sounds), 'sound')}"]
    elif isinstance(result, Audio):
        encoding = result.encoding
        codec, channels, rate = encoding.codec, encoding.channels, encoding.sample_rate
        length = (
            f", {result.frames:,} frames ({clock(result.frames / rate)})"
            if result.frames and rate
            else ""
        )
        size = f"{counted(result.stream.size, 'byte')}, {result.extent}"
        shape = f", {counted(channels, 'channel')}, {rate:,} Hz" if rate else ""
        summary = f"{codec}{shape}{length}, {size}"
        return "\n".join([summary, *result.warnings])
    else:
        named = f"labels for {counted(len(result.labels), 'sound')}" if result.labels else ""
        lines = [] if result.remarks else [named or "it holds no sound"]
    return "\n".join(lines + [remark.message for remark in result.remarks])
