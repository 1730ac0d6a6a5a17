"""What the files around a source say about it. They can claim its bytes, or label its sounds."""

from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from carver.errors import CarverError
from carver.parsing.archive import Archive
from carver.parsing.audio import Audio
from carver.parsing.context import Context, Options, Placement
from carver.parsing.results import Index, Indexed, Members, Opaque, Result
from carver.scanner.findings import Findings
from carver.signatures.registry import HEAD, Registry, Signature
from carver.sources.source import Folder, Source


class Claim(NamedTuple):
    """A range of a source that belongs to an index beside it."""

    start: int
    end: int
    claimant: Source
    signature: Signature
    item: Indexed | int
    archive: Archive | None
    is_orphan: bool  # the scan does not visit the index, so nothing else lists this


_Claims = dict[Hashable, list[Claim]]  # by the key of the claimed source's data


class Neighbours:
    def __init__(self, registry: Registry, options: Options) -> None:
        self._registry = registry
        self._options = options

    def claims_on(self, source: Source, findings: Findings) -> list[Claim]:
        """The labels of neighbours that the scan does not visit go to `findings`."""
        registry, folder = self._registry, source.folder
        if (signature := registry.by_side_folder.get(folder.name.lower())) and folder.parent:
            self._in_folder(folder.parent, signature, findings, only_labels=True)
        claims: list[Claim] = []
        for signature in registry.by_companion.get(source.extension, ()):
            for table in self._tables(source, signature, findings):
                claims += table.get(source.data.key, ()) if table else ()
        return claims

    def _tables(
        self, source: Source, signature: Signature, findings: Findings
    ) -> Iterator[_Claims]:
        if signature.names_companions:  # such an index may lie a folder or two further up
            folder: Folder | None = source.folder
            for _ in range(3 if signature.kind == "labels" else 2):
                if folder:
                    yield self._in_folder(folder, signature, findings, signature.kind == "labels")
                    folder = folder.parent
            return
        hook = signature.reader.indexes_for
        indexes: Iterable[Source] = (
            hook(source, self._options) if hook else source.folder.with_stem(source.stem)
        )
        for index in indexes:
            if index.name != source.name:
                yield self._of(index, signature, findings)

    def _in_folder(
        self, folder: Folder, signature: Signature, findings: Findings, only_labels: bool
    ) -> _Claims:
        def read() -> _Claims:
            table: _Claims = {}
            for index in folder.with_extension(*signature.extensions):
                if not (only_labels and index.is_scanned):
                    table = {**self._of(index, signature, findings), **table}
            return table

        return folder.remember((signature.id, only_labels), read)

    def _of(self, index: Source, signature: Signature, findings: Findings) -> _Claims:
        key = (signature.id, index.name, index.data.key)
        return index.folder.remember(key, partial(self._read, index, signature, findings))

    def _read(self, index: Source, signature: Signature, findings: Findings) -> _Claims:
        result = self._parse_quietly(index, signature)
        if result is None or isinstance(result, Audio | Opaque):
            return {}
        is_orphan = not index.is_scanned
        if is_orphan:
            named = {key: label._replace(if_unused=None) for key, label in result.labels.items()}
            findings.labelled(index, signature, named)
        archive = Archive(index, result, signature.id) if isinstance(result, Members) else None
        table: _Claims = {}
        for holder, start, size, item in _ranges(result):
            if holder.data.key != index.data.key:
                if archive and not archive.members.search_gaps:
                    start, size = 0, holder.data.size
                claim = Claim(start, start + size, index, signature, item, archive, is_orphan)
                table.setdefault(holder.data.key, []).append(claim)
        return table

    def _parse_quietly(self, source: Source, signature: Signature) -> Result | None:
        """A neighbour's faults are reported when it is scanned itself."""
        try:
            for candidate in self._registry.candidates(
                source.data,
                self._registry.named(source.name, source.extension),
                source.data.head(HEAD),
            ):
                if candidate.signature is signature and candidate.fits_guard:
                    return signature.reader.parse(
                        source.data, Context(source, self._options, Placement.OWN_FILE)
                    )
        except CarverError:
            pass
        return None


def _ranges(result: Result) -> Iterator[tuple[Source, int, int, Indexed | int]]:
    for number, entry in enumerate(result.entries if isinstance(result, Members) else ()):
        if entry.holder:
            yield entry.holder, entry.offset, entry.size, number
    for item in result.sounds if isinstance(result, Index | Members) else ():
        taken = item.claim or item.audio.stream
        yield item.holder, taken.start - item.holder.data.start, taken.size, item
