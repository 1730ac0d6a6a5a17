"""Most files of a game hold no sound. This tells the plain cases at a third of the usual cost."""

from carver.errors import ReadError
from carver.parsing.context import Options
from carver.scanner.matcher import matcher_for
from carver.signatures.registry import Registry
from carver.sources.view import View
from carver.text import split_extension

_SMALL = 1 << 17  # past this the search itself is most of the cost


class Sieve:
    def __init__(self, registry: Registry, options: Options) -> None:
        self._registry = registry
        self._is_on = not (options.deep or options.resources)
        self._matcher = matcher_for(registry, options.deep, options.resources)

    def drops(self, data: View, name: str) -> bool:
        """Whether the full rules are sure to find nothing in this file, and to say nothing."""
        registry, extension = self._registry, split_extension(name)[1]
        if not self._is_on or extension in registry.by_companion or data.store.is_packed:
            return False
        named = registry.named(name, extension)
        if named or data.size > _SMALL:
            return False
        try:
            raw = data.read(0, data.size)
        except ReadError:
            return False
        return not any(registry.candidates(data, (), raw)) and self._matcher.is_empty(raw)
