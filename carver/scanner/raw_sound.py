"""Sound with no header at all: `--deep` takes it, and a plain scan only looks if it is there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from carver.discovery import pcm_screen
from carver.discovery.anchors import Anchor
from carver.discovery.sampling import Range, size_of, spread
from carver.model import Encoding
from carver.parsing.audio import Audio, headerless
from carver.parsing.context import Options
from carver.scanner.like_files import files_like, is_sampled
from carver.scanner.naming import NAME_INFERRED
from carver.scanner.probing import Hit, probe
from carver.signatures.registry import Registry
from carver.sources.source import Source
from carver.sources.view import View
from carver.text import split_extension

if TYPE_CHECKING:
    from carver.discovery.pcm import Coding, Run

FORMAT = "pcm"
_USUAL_RATE = 22050
_SWEPT = 1 << 20
_VOTERS = 16
_GUESS = "Headerless PCM: that this is sound, and its coding, are a guess from the bytes."
_RATE_GUESS = "Nothing stores its rate, so 22,050 Hz is a guess that --raw-rate changes."
_ENDS_GUESS = "Its start and end are guesses, and it may be several sounds in a row."


class RawSound:
    """numpy takes long to load, so the methods that need it are imported late."""

    def __init__(self, registry: Registry, options: Options) -> None:
        self._registry = registry
        self._options = options

    def is_likely(self, source: Source, gaps: Sequence[Range]) -> bool:
        """Whether `--deep` would find sound here. Of many like files, only some are sampled."""
        size = size_of(gaps)
        if not is_sampled(source, size, self._options.folder_steps):
            return False
        samples = pcm_screen.promising_samples(source.data, gaps)
        if size_of(samples) >= (needed := min(pcm_screen.SAMPLE, size / 2)):
            from carver.discovery import pcm

            if pcm.seems_raw(source.data, samples, needed):
                return True
        return size >= _SWEPT and self._sweep_finds(source, gaps)

    def _sweep_finds(self, source: Source, gaps: Sequence[Range]) -> bool:
        for signature in self._registry.signatures:
            sweep = signature.reader.sweep if signature.sweep else None
            if sweep is None:
                continue
            found = 0
            for start, end in spread(gaps, 16, 1 << 14):
                if not sweep.may_be_in(source.data.read((start + end) // 2, 1 << 10)):
                    continue
                for at in sweep.starts(source.data.read(start, end - start))[:2]:
                    found += isinstance(
                        probe(signature, source, self._options, start + at, end), Hit
                    )
            if found >= 2:
                return True
        return False

    def hits(self, source: Source, gaps: Sequence[Range]) -> list[Hit]:
        """The clips if a folder of like files or a table gives them, and else whole stretches."""
        from carver.discovery import pcm

        data = source.data
        runs = [run for gap in gaps for run in pcm.find_runs(data, *gap)]
        if size_of(gaps) == data.size and (coding := self._as_one_clip(source, runs)):
            return [self._hit(data, 0, data.size, coding)._replace(is_own_file=True)]
        if clips := self._by_table(source, gaps, runs):
            return clips
        return [
            self._hit(data, start, end - start, coding, is_stretch=True)
            for start, end, coding in runs
        ]

    def _as_one_clip(self, source: Source, runs: list[Run]) -> Coding | None:
        from carver.discovery import pcm

        extension = source.extension
        usual = source.folder.remember(("raw sound", extension), lambda: _coding_of_alike(source))
        is_mostly_sound = size_of([run[:2] for run in runs]) >= source.data.size / 2
        if usual and is_mostly_sound and pcm.usual_coding(runs).codec != usual.codec:
            return None if source.data.size >= _SWEPT else pcm.usual_coding(runs)
        if usual and pcm.could_be(source.data, usual):
            return usual
        is_all = len(runs) == 1 and runs[0].start == 0 and runs[0].end == source.data.size
        return (
            runs[0].coding
            if is_all and not self._by_table(source, [(0, runs[0].end)], runs)
            else None
        )

    def _by_table(self, source: Source, gaps: Sequence[Range], runs: list[Run]) -> list[Hit]:
        from carver.discovery import chains, pcm, tables

        data, total = source.data, size_of([run[:2] for run in runs])
        if total < 4 * pcm.SHORTEST:
            return []
        members = chains.longest_chain(data)
        first, last = (members[0][0], sum(members[-1])) if members else (0, 0)
        if sum(max(min(run.end, last) - max(run.start, first), 0) for run in runs) < total / 2:
            return []
        regions = tables.regions_in(data, [(0, first), (last, data.size)])
        table = tables.find_table(
            data, [Anchor(*each, ()) for each in members], regions, self._registry
        )
        names = {each.start: each.name for each in table.members} if table else {}
        usual, clips, doubtful = pcm.usual_coding(runs), [], []
        for start, size in members:
            own = [run for run in runs if run.start < start + size and start < run.end]
            coding = pcm.usual_coding(own) if own else usual
            is_free = any(a <= start and start + size <= b for a, b in gaps)
            # The table lists other members too, so each must still pass as sound.
            if is_free and pcm.could_be(data.part(start, size), coding):
                clips.append(self._hit(data, start, size, coding, names.get(start)))
            elif is_free and own:
                doubtful.append(self._hit(data, start, size, coding, names.get(start)))
        if len(clips) >= 0.8 * len(members):  # a bank of sounds, of which some are mere noise
            clips = sorted(clips + doubtful, key=lambda hit: hit.offset)
        beyond = (run for run in runs if run.end <= first or run.start >= last)
        return clips + [
            self._hit(data, a, b - a, coding, is_stretch=True) for a, b, coding in beyond
        ]

    def _hit(
        self,
        data: View,
        start: int,
        size: int,
        coding: Coding,
        name: str | None = None,
        is_stretch: bool = False,
    ) -> Hit:
        rate = self._options.raw_rate
        warnings = [_GUESS] if rate else [_GUESS, _RATE_GUESS]
        audio: Audio = headerless(
            data.part(start, size),
            Encoding(coding.codec, coding.channels, rate or _USUAL_RATE),
            extent="estimated" if is_stretch else "exact",
            name=split_extension(name.replace("\\", "/").rpartition("/")[2])[0] if name else None,
            tags={NAME_INFERRED: "table"} if name else {},
            warnings=(*warnings, _ENDS_GUESS) if is_stretch else tuple(warnings),
        )
        return Hit(self._registry.by_id[FORMAT], start, audio, is_followed=True)


def _coding_of_alike(source: Source) -> Coding | None:
    """The coding that most files with this extension in this folder have, if most are sound."""
    from carver.discovery import pcm

    folder, names = source.folder, files_like(source)
    if len(names) < 3:
        return None
    voters = filter(None, map(folder.find, names[:: max(len(names) // _VOTERS, 1)]))
    votes: list[Coding | None] = []
    for data in (each.data.part(0, 1 << 18) for each in voters):
        if data.size >= pcm.SHORTEST:
            runs = pcm.find_runs(data, 0, data.size)
            is_sound = size_of([run[:2] for run in runs]) >= data.size / 3
            votes.append(pcm.usual_coding(runs) if is_sound else None)
    codings = Counter(each for each in votes if each)
    if codings.total() < max(len(votes) / 3, 2):
        return None
    return codings.most_common(1)[0][0]
