"""When a compressed member is checked against its checksum: by the scan, or by the writer."""

from carver.problems import Code
from carver.scanner.findings import Findings
from carver.sources.checked import Checked
from carver.sources.compressed import Compressed
from carver.sources.source import Source


def _own_compression(source: Source) -> Compressed | Checked | None:
    store = source.data.store
    if isinstance(store, Checked) and store.size == source.data.size:
        return store
    return store if isinstance(store, Compressed) and store.base is source.stored else None


def unverified(source: Source) -> Source:
    """A member that is not expanded now, so that whoever writes it has to check it."""
    store = _own_compression(source)
    return source._replace(checksum=store.checksum) if store else source


def verified(source: Source, findings: Findings) -> Source:
    """A compressed member, checked against its checksum and cut to the part that expands."""
    if not (store := _own_compression(source)):
        return source
    size, intact = store.verify()
    if intact:
        return source
    is_short = size < store.size
    if not source.cut_short:
        fault = f"only {size:,} of its bytes expand" if is_short else "its checksum is wrong"
        findings.problem(source, None, Code.DAMAGED_STREAM(fault))
    return source._replace(data=source.data.part(0, size), cut_short=is_short)
