"""What the files around a source say about it. They can claim its bytes, or label its sounds.

Each index is parsed once. Whichever comes first, the index or a file that it claims, leaves the
result here for the other.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from carver.errors import CarverError
from carver.parsing.archive import Archive
from carver.parsing.audio import Audio
from carver.parsing.context import Options
from carver.parsing.results import Index, Indexed, Members, Opaque
from carver.scanner.findings import Findings
from carver.scanner.probing import Hit, identify
from carver.signatures.registry import HEAD, Registry, Signature, numberless
from carver.sources.source import Folder, Source
from carver.sources.view import View, uncovered


class Claim(NamedTuple):
    """The ranges of a source that belong to one index beside it."""

    ranges: list[tuple[int, int]]
    format: str
    # If the scan does not visit the index, it is given here, since nothing else would list these.
    orphan: Source | None = None
    sounds: list[Indexed] = []
    archive: Archive | None = None
    members: list[int] = []


Claims = dict[Hashable, Claim]  # by the key of the claimed source's data


class Postponed(BaseException):
    """Another task parses this file's index, so the file waits for the next round."""


class Neighbours:
    def __init__(self, registry: Registry, options: Options, known: dict[Hashable, Claims]) -> None:
        """`known` has what the indexes of earlier rounds claim, by the key of each index."""
        self._registry = registry
        self._options = options
        self._known = dict(known)
        self._parsed: dict[Hashable, Hit] = {}  # ahead of their own turn
        self.learnt: dict[Hashable, Claims] = {}  # from indexes on disk, for later rounds
        self.asker_may_wait: View | None = None  # the file on disk that can be postponed now

    def parsed_earlier(self, source: Source) -> Hit | None:
        return self._parsed.pop(_key_of(source), None) if self._parsed else None

    def learn(self, index: Source, hit: Hit) -> None:
        """Note what an index claims, now that the scan has come to it."""
        if index.depth and isinstance(hit.result, Opaque):
            return  # it claims nothing, and an archive may have a million such members
        if hit.signature.companions and (key := _key_of(index)) not in self._known:
            self._known[key] = _claims_of(index, hit, is_orphan=False)
            if not index.depth:
                self.learnt[key] = self._known[key]

    def claims_on(self, source: Source, extension: str, findings: Findings) -> list[Claim]:
        """The labels of neighbours that the scan does not visit go to `findings`."""
        registry, folder = self._registry, source.folder
        if (signature := registry.by_side_folder.get(folder.name.lower())) and folder.parent:
            self._in_folder(folder.parent, signature, source, findings, only_unscanned=True)
        claims = []
        by_companion = registry.by_companion
        signatures = by_companion.get(extension) or by_companion.get(numberless(extension))
        for signature in signatures or ():
            for table in self._tables(source, signature, findings):
                if table and (claim := table.get(source.data.key)):
                    claims.append(claim)
        return claims

    def _tables(self, source: Source, signature: Signature, findings: Findings) -> Iterator[Claims]:
        if signature.names_companions:  # such an index may lie a folder or two further up
            folder: Folder | None = source.folder
            is_labels = signature.kind == "labels"
            for _ in range(3 if is_labels else 2):
                if folder:
                    yield self._in_folder(folder, signature, source, findings, is_labels)
                    folder = folder.parent
            return
        indexes: Iterable[Source]
        if indexes_for := signature.reader.indexes_for:
            indexes = indexes_for(source, self._options)
        else:
            indexes = source.folder.with_stem(source.stem)
        for index in indexes:
            if index.name != source.name:
                yield self._claims(index, signature, source, findings)

    def _in_folder(
        self,
        folder: Folder,
        signature: Signature,
        asker: Source,
        findings: Findings,
        only_unscanned: bool,
    ) -> Claims:
        def read() -> Claims:
            table: Claims = {}
            # Where two indexes claim one file, the first wins.
            for index in reversed(folder.with_extension(*signature.extensions)):
                if not (only_unscanned and index.is_scanned):
                    table.update(self._claims(index, signature, asker, findings))
            return table

        return folder.remember((signature.id, only_unscanned), read)

    def _claims(
        self, index: Source, signature: Signature, asker: Source, findings: Findings
    ) -> Claims:
        key = _key_of(index)
        if key not in self._known:
            hit = self._parse(index, signature, asker)
            if hit is None:
                return {}
            is_orphan = not index.is_scanned
            self._known[key] = _claims_of(index, hit, is_orphan)
            if not is_orphan:
                self._parsed[key] = hit
            elif not isinstance(hit.result, Audio | Opaque):
                labels = hit.result.labels.items()
                named = {each: label._replace(if_unused=None) for each, label in labels}
                findings.labels(index, hit.signature, named)
                if isinstance(hit.result, Members) and hit.result.claimed:
                    for remark in hit.result.remarks:  # nothing else says why a part gives nothing
                        findings.problem(index, None, remark)
        table = self._known[key]
        return table if table and next(iter(table.values())).format == signature.id else {}

    def _parse(self, index: Source, signature: Signature, asker: Source) -> Hit | None:
        """A neighbour's faults are reported when it is scanned itself."""

        def parse() -> Hit | None:
            registry, head = self._registry, index.data.head(HEAD)
            named = registry.named(index.name, index.extension)
            candidates = registry.candidates(index.data, named, head)
            fitting = [each for each in candidates if each.signature is signature]
            if not fitting:
                return None
            is_other_task = not index.depth and index.is_scanned and fitting[0].fits_guard
            if is_other_task and asker.data is self.asker_may_wait:
                raise Postponed
            hit = identify(index, head, named, registry, self._options)[0]
            return hit if hit and hit.signature is signature else None

        refused: set[Hashable] = index.folder.remember("no indexes", set)
        if (signature.id, index.name) in refused:
            return None
        try:
            hit = parse()
        except CarverError:
            hit = None
        if hit is None:
            refused.add((signature.id, index.name))
        return hit


def _key_of(index: Source) -> Hashable:
    return index.name, index.data.key


def _claims_of(index: Source, hit: Hit, is_orphan: bool) -> Claims:
    result, table = hit.result, Claims()
    if not isinstance(result, Members | Index):
        return table
    archive = None
    if is_orphan and isinstance(result, Members):
        archive = Archive(index, result, hit.signature.id)
    by_holder: dict[int, Claim] = {}

    def claim_on(holder: Source) -> Claim:
        if id(holder) not in by_holder:
            new = Claim([], hit.signature.id, index if is_orphan else None, [], archive, [])
            by_holder[id(holder)] = table.setdefault(holder.data.key, new)
        return by_holder[id(holder)]

    if isinstance(result, Members):
        entries = result.entries
        if not (result.search_gaps or is_orphan):  # then one entry for each holder says it all
            entries = list({id(entry.holder): entry for entry in entries}.values())
        for number, entry in enumerate(entries):
            if entry.holder:
                claim = claim_on(entry.holder)
                if result.search_gaps:
                    claim.ranges.append((entry.offset, entry.offset + entry.size))
                elif not claim.ranges:
                    claim.ranges.append((0, entry.holder.data.size))
                if is_orphan:
                    claim.members.append(number)
        for part in result.claimed:
            claim_on(part).ranges.append((0, part.data.size))
        # The first part that the scan visits lists the members.
        if is_orphan and (part_met := next((e for e in result.claimed if e.is_scanned), None)):
            claim_on(part_met).members.extend(n for n, e in enumerate(entries) if not e.holds)
    for item in result.sounds:
        taken, claim = item.claim or item.audio.stream, claim_on(item.holder)
        start = taken.start - item.holder.data.start
        claim.ranges.append((start, start + taken.size))
        if is_orphan:
            claim.sounds.append(item)
    table.pop(index.data.key, None)
    for claim in table.values():  # adjoining ranges are merged
        end = max(last for _, last in claim.ranges)
        claim.ranges[:] = uncovered(uncovered(claim.ranges, 0, end), 0, end)
    return table
