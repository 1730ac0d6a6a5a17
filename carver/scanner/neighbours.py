"""What the files around a source say about it: an index's claims, an archive's labels."""

from collections.abc import Iterator
from functools import partial

from carver.errors import CarverError
from carver.model import Tags
from carver.parsing.context import Context, Options
from carver.parsing.results import Index, Indexed, Listing, Result
from carver.scanner.signatures import Registry, Signature
from carver.sources.source import Source

Claim = tuple[Source, Signature, Indexed]  # the index, its format, and one of its sounds


def claims_on(source: Source, registry: Registry, options: Options) -> Iterator[Claim]:
    """The sounds that an index beside `source` places in it."""
    for signature in registry.by_companion.get(source.extension, ()):
        if signature.names_companions:
            indexes = [i for e in signature.extensions for i in source.folder.with_extension(e)]
        else:
            indexes = source.folder.with_stem(source.stem)
        for index in indexes:
            if index.name == source.name:
                continue
            parse = partial(_parse_quietly, index, signature, registry, options)
            result = source.folder.remember(f"{signature.id} in {index.name}", parse)
            for item in result.sounds if isinstance(result, Index) else ():
                if item.holder.data.key == source.data.key:
                    yield index, signature, item


def labels_for(source: Source, registry: Registry, options: Options) -> Tags:
    """The tags that the archives above a side folder give to one of its loose files."""
    signature = registry.by_side_folder.get(source.folder.name.lower())
    if signature is None:
        return {}

    def read() -> dict[str, Tags]:
        tags: dict[str, Tags] = {}
        parent = source.folder.parent()
        for extension in signature.extensions:
            for archive in parent.with_extension(extension) if parent else ():
                listing = _parse_quietly(archive, signature, registry, options)
                if isinstance(listing, Listing):
                    tags = {**listing.tags_by_stem, **tags}
        return tags

    return source.folder.remember("labels", read).get(source.stem.lower(), {})


def _parse_quietly(
    source: Source, signature: Signature, registry: Registry, options: Options
) -> Result | None:
    """A neighbour's faults are reported when it is scanned itself."""
    try:
        for candidate in registry.candidates(source.data, source.name, source.extension):
            if candidate.signature is signature and candidate.fits_guard:
                return signature.parse(source.data, Context(source, options, bounded=True))
    except CarverError:
        pass
    return None
