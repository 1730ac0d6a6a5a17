"""Runs Whisper on many short phrases at once.

Whisper is made for windows of 30 seconds, and a game's line has two or three. Each phrase gets a
window of its own that is only as long as it must be, so no word can go to a neighbour.
"""

import os
import re
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import ctranslate2
import numpy as np
from faster_whisper.feature_extractor import FeatureExtractor
from tokenizers import Tokenizer

from carver.listen.signal import RATE, Signal

_WINDOWS = (10, 15, 20, 30)  # seconds; in less than 10 the model loses its way
_SILENCE_AFTER = 2  # seconds, which tell it that the phrase has ended
_BATCH_SECONDS = 80
_FRAMES_A_SECOND = 100
_DOUBTFUL, _HOPELESS = -0.9, -1.3  # the mean log probability of the tokens
_NO_SPEECH = 0.6
_USUAL_LANGUAGE_ODDS = 100
_CAPTION = re.compile(r"\[[^\]]*\]|\([^)]*\)|\*[^*]*\*|[♪♫]")


class Heard(NamedTuple):
    text: str
    language: str
    confidence: float


class Whisper:
    def __init__(self, folder: str, threads: int) -> None:
        self._model = ctranslate2.models.Whisper(
            folder, device="cpu", compute_type="int8", intra_threads=threads
        )
        self._tokenizer = Tokenizer.from_file(os.path.join(folder, "tokenizer.json"))
        self._spectrogram = FeatureExtractor(feature_size=self._model.n_mels)

    def knows(self, language: str) -> bool:
        if not self._model.is_multilingual:
            return language == "en"
        return len(language) <= 3 and self._tokenizer.token_to_id(f"<|{language}|>") is not None

    def hear(self, phrases: Sequence[Signal], language: str | None) -> list[Heard]:
        """The phrases are from one folder, so they are likely to be in one language."""
        groups: dict[int, list[int]] = {}
        for number, phrase in enumerate(phrases):
            needed = len(phrase) / RATE + _SILENCE_AFTER
            groups.setdefault(next((w for w in _WINDOWS if w >= needed), 30), []).append(number)
        encoded = []
        for window, numbers in groups.items():
            for at in range(0, len(numbers), step := _BATCH_SECONDS // window):
                some = numbers[at : at + step]
                encoded.append((some, window, self._encode([phrases[n] for n in some], window)))
        languages = self._languages(encoded, phrases, language)
        heard: dict[int, Heard] = {}
        for some, window, states in encoded:
            found = self._decode(states, [phrases[n] for n in some], [languages[n] for n in some])
            for number, each in zip(some, found, strict=True):
                heard[number] = self._checked(each, phrases[number], window)
        return [heard[number] for number in range(len(phrases))]

    def _checked(self, heard: Heard, phrase: Signal, window: int) -> Heard:
        """A doubtful result gets the whole window. What is then still unlikely is dropped."""
        if window < 30 and (heard.confidence == -np.inf or _repeats(heard.text)):
            [heard] = self._decode(self._encode([phrase], 30), [phrase], [heard.language])
        return heard if heard.confidence >= _HOPELESS else heard._replace(text="")

    def _encode(self, phrases: Sequence[Signal], window: int) -> Any:
        """One at a time, since a batch takes far more memory here and is no faster."""
        states = []
        for phrase in phrases:
            padded = np.pad(phrase, (0, max(window * RATE - len(phrase), 0)))
            features = self._spectrogram(padded)[None, :, : window * _FRAMES_A_SECOND]
            view = _view(features)
            states.append(np.array(self._model.encode(view)))
        return np.concatenate(states)

    def _languages(
        self,
        encoded: list[tuple[list[int], int, Any]],
        phrases: Sequence[Signal],
        given: str | None,
    ) -> list[str]:
        """A second of speech says little about its language, so the neighbours count too."""
        if given or not self._model.is_multilingual:
            return [given or "en"] * len(phrases)
        odds: dict[int, dict[str, float]] = {}
        for some, _, states in encoded:
            odds.update(
                zip(some, map(dict, self._model.detect_language(_view(states))), strict=True)
            )
        tokens = list(odds[0])
        own = np.array(
            [[odds[number][token] for token in tokens] for number in range(len(phrases))]
        )
        seconds = np.array([min(len(each) / RATE, 10) for each in phrases]) + 0.01
        own[:, (seconds @ np.log(own + 1e-6)).argmax()] *= _USUAL_LANGUAGE_ODDS
        return [tokens[each].strip("<|>") for each in own.argmax(axis=1)]

    def _decode(self, states: Any, phrases: Sequence[Signal], languages: list[str]) -> list[Heard]:
        most_tokens = min(16 + 14 * max(map(len, phrases)) // RATE, 220)
        results = self._model.generate(
            _view(states),
            [self._prompt(language) for language in languages],
            beam_size=1,
            max_length=2 * most_tokens,  # the model keeps half of this for a prompt
            return_scores=True,
            return_no_speech_prob=True,
        )
        heard = []
        for result, phrase, language in zip(results, phrases, languages, strict=True):
            tokens, confidence = result.sequences_ids[0], result.scores[0]
            text = " ".join(_CAPTION.sub("", self._tokenizer.decode(tokens)).split())
            if len(tokens) >= min(most_tokens, 16 + 14 * len(phrase) // RATE) or _loops(text):
                confidence = -np.inf
            is_silent = result.no_speech_prob > _NO_SPEECH and confidence < _DOUBTFUL
            if is_silent or not any(map(str.isalnum, text)):
                text = ""
            heard.append(Heard(text, language, confidence))
        return heard

    def _prompt(self, language: str) -> list[int]:
        task = (f"<|{language}|>", "<|transcribe|>") if self._model.is_multilingual else ()
        names = ("<|startoftranscript|>", *task, "<|notimestamps|>")
        return [self._tokenizer.token_to_id(name) or 0 for name in names]


def _view(array: Any) -> Any:
    return ctranslate2.StorageView.from_array(np.ascontiguousarray(array))


def _loops(text: str) -> bool:
    """When the model loses its way, it says the same thing over and over."""
    raw = text.encode()
    return len(raw) > 2.4 * len(zlib.compress(raw))


def _repeats(text: str) -> bool:
    """In a short window it may say a part twice. So may the speaker, so this is only a doubt."""
    words = re.findall(r"\w+", text.lower())
    length = min(len(words) // 2, 4)
    runs = [tuple(words[at : at + length]) for at in range(len(words) - length + 1)]
    return length > 0 and len(set(runs)) < len(runs)


@lru_cache(maxsize=1)
def loaded(folder: str, threads: int) -> Whisper:
    return Whisper(folder, threads)
