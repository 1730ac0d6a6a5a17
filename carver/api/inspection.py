"""What each signature makes of the bytes at one offset."""

from typing import NamedTuple

from carver.errors import CarverError, ReadError, UsageError
from carver.parsing.audio import Audio
from carver.parsing.context import Context, Options, Placement, context_at
from carver.parsing.layout import Field, tracing
from carver.parsing.results import Index, Members, Opaque, Result
from carver.parsing.variants import fits_cleanly
from carver.signatures.registry import HEAD, Candidate, Registry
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
    data = source.data.part(offset)
    for candidate in registry.candidates(data, named, data.head(HEAD)):
        context = context_at(source, options, offset)
        if candidate.signature in named:
            context = context._replace(placement=Placement.OWN_FILE)
        found.append(_try(candidate, context))
        if found[-1].accepted:
            return found[-1:]
    # A format that failed before its first field says little, beside one that got further.
    return [each for each in found if each.fields] or found


def _try(candidate: Candidate, context: Context) -> Inspection:
    signature = candidate.signature
    with tracing() as fields:
        try:
            result = signature.reader.parse(context.source.data.part(context.offset), context)
        except ReadError:
            raise
        except CarverError as reason:
            return Inspection(signature.id, False, str(reason), fields)
    if not (candidate.fits_guard or candidate.magic_size or fits_cleanly(result)):
        return Inspection(signature.id, False, "it does not begin with the magic", fields)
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
    elif isinstance(result, Opaque):
        return result.reason.text if result.reason else "it holds no sound"
    else:
        lines = [f"labels for {counted(len(result.labels), 'sound')}"]
    return "\n".join(lines + [remark.text for remark in result.remarks])
