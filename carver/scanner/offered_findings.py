"""Findings for a user who has vgmstream. Its answers are put in once a stretch of the scan ends."""

from carver.errors import HelperError
from carver.parsing.audio import Audio
from carver.parsing.context import Context, Options, Placement
from carver.parsing.results import bank
from carver.problems import Code, Remark
from carver.scanner import offers, rows
from carver.scanner.findings import Findings, Found, Marks, Order, is_all_of
from carver.scanner.offers import Offer
from carver.scanner.rows import SoundRow
from carver.signatures.registry import unlisted
from carver.sources.scattered import chain
from carver.sources.source import Source
from carver.sources.view import View


class OfferedFindings(Findings):
    def __init__(self, order: Order, options: Options) -> None:
        super().__init__(order, options)
        self._offers: list[Offer] = []
        self._helper_failed = False

    def finished(self) -> Found:
        if self._offers:
            self._settle_offers()
        return super().finished()

    def unread(self, source: Source, start: Marks) -> None:
        if self._is_listed(source, source.extension):
            self._offers.append(Offer(source, offers.with_companions(source), start, self.marks))

    def _undecoded(self, source: Source, audio: Audio, start: Marks) -> None:
        """It is offered as the file that `carve` would write."""
        if audio.extent == "truncated" or not self._is_listed(source, audio.extension):
            return
        files: tuple[tuple[str, View], ...]
        if is_all_of(source.data, audio.stream) and source.extension == audio.extension:
            files = offers.with_companions(source)
        else:
            files = ((f"sound{audio.extension}", chain(audio.header, audio.stream)),)
        self._offers.append(Offer(source, files, start, self.marks, audio))

    def _is_listed(self, source: Source, extension: str) -> bool:
        assert self._options.vgmstream
        try:
            return not self._helper_failed and offers.is_listed(self._options.vgmstream, extension)
        except HelperError as error:
            self._helper_failed = True
            self.problem(source, None, Code.HELPER_FAILED("vgmstream", str(error)))
            return False

    def _settle_offers(self) -> None:
        """The last comes first, so that the marks of the others stay true."""
        assert self._options.vgmstream
        waiting, self._offers = self._offers, []
        replies = offers.answers(self._options.vgmstream, waiting)
        keys = [self._keys.get(number, ()) for number in range(len(self.sounds))]
        replaced_from = len(self.sounds)
        for offer, reply in zip(reversed(waiting), reversed(replies), strict=True):
            start, end = offer.start, offer.end
            if offer.known and start.sounds >= replaced_from:
                continue  # it lay inside a file that vgmstream has read whole
            if isinstance(reply, Remark):
                self.problem(offer.source, None, reply)
            elif offer.known and len(reply) == 1:
                self._redescribe(start.sounds, offer.known, reply[0])
                del self.problems[start.problems : end.problems]
            elif reply and not offer.known and len(reply) >= end.sounds - start.sounds:
                new = self._rows_of(offer.source, reply)
                self.sounds[start.sounds : end.sounds] = new
                keys[start.sounds : end.sounds] = [offer.source.keys] * len(new)
                del self.problems[start.problems : end.problems]
                del self.unknowns[start.unknowns : end.unknowns]
                self._relist(offer)
                replaced_from = start.sounds
        self._keys = {number: each for number, each in enumerate(keys) if each}

    def _rows_of(self, source: Source, audios: list[Audio]) -> list[SoundRow]:
        count, signature = len(self.sounds), unlisted(offers.FORMAT)
        context = Context(source, self._options, Placement.OWN_FILE)
        if len(audios) == 1:
            self.whole_sound(source, signature, audios[0])
        else:
            for item in bank(source.data, context, audios, source.data.size).sounds:
                self.indexed_sound(source, signature, item)
        new, self.sounds[count:] = self.sounds[count:], []
        return new

    def _redescribe(self, number: int, known: Audio, read: Audio) -> None:
        """The sound keeps its name, its place and its stored bytes."""
        row, tags = list(self.sounds[number]), {**read.tags, **known.tags}
        audio = known._replace(
            payload=known.stream,
            encoding=read.encoding,
            frames=read.frames,
            rewrap=read.rewrap,
            tags=tags,
            warnings=known.warnings[:-1],  # the last one says that it is copied
            remark=None,
        )
        row[rows.FORMAT], row[rows.CODEC] = offers.FORMAT, audio.encoding.codec
        row[rows.CHANNELS], row[rows.SAMPLE_RATE] = audio.encoding[1:3]
        row[rows.FRAMES], row[rows.TAGS] = audio.frames, {**row[rows.TAGS], **tags}
        row[rows.WARNINGS] = row[rows.WARNINGS][:-1]
        row[rows.PACKED] = self._packer.pack(audio, row[rows.OFFSET])
        self.sounds[number] = tuple(row)

    def _relist(self, offer: Offer) -> None:
        count = len(self._resources)
        if self._options.resources:
            self.resource(offer.source, "audio", offer.source.extension[1:])
        new, self._resources[count:] = self._resources[count:], []
        self._resources[offer.start.resources : offer.end.resources] = new
