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
        is_resource = len(named) == 1 and named[0].kind == "resource"
        try:
            if is_resource and (is_one_png := named[0].hook("is_one_png")):
                return bool(is_one_png(data))
            tests = [each.hook("is_foreign") for each in named]
            if data.size > _SMALL or not all(tests):
                return False
            raw = data.read(0, data.size)
        except ReadError:
            return False
        if not all(is_foreign(raw) for is_foreign in tests):
            return False
        return not registry.fits_any(raw) and self._matcher.is_empty(raw)
