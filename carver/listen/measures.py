"""The few figures of a sound from which its kind is told."""

from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from carver.listen.content import Measures
from carver.listen.signal import RATE, Signal, levelled, samples_of
from carver.parsing.audio import Audio

VOICE_STEP = 512  # samples for which the voice detector gives one value
_WINDOW, _HOP = 1024, 512
_BINS = slice(4, 260)  # 60 to 4,000 Hz, where notes and voices are
_SMOOTHING = 15  # bins
_SOON, _LATER = 3, 47  # spectra: a tenth of a second, and one and a half


@cache
def _voice_detector() -> Any:
    from faster_whisper.vad import get_vad_model  # its weights come with the package

    return get_vad_model()


def voice_in(signal: Signal) -> Signal:
    """For each step, how likely it is to be a voice."""
    padded = np.pad(signal, (0, -len(signal) % VOICE_STEP + 2 * VOICE_STEP))
    return np.asarray(_voice_detector()(padded), np.float32).ravel()


def measure(audio: Audio) -> str:
    """As text, which is how annotations are kept."""
    excerpts = [levelled(each) for each in samples_of(audio)]
    voice = np.concatenate([voice_in(each) for each in excerpts])
    spectral = np.mean([_spectral(each) for each in excerpts], axis=0)
    seconds = (audio.frames or 0) / audio.encoding.sample_rate or sum(map(len, excerpts)) / RATE
    return Measures(seconds, voice.mean(), voice.max(), *spectral).as_text()


def _spectral(signal: Signal) -> tuple[float, float, float, float]:
    """The last four of the measures."""
    windows = sliding_window_view(np.pad(signal, (0, max(3 * _WINDOW - len(signal), 0))), _WINDOW)[
        ::_HOP
    ]
    sizes = np.abs(np.fft.rfft(windows * np.hanning(_WINDOW)))[:, _BINS]
    loudness = np.sqrt((sizes**2).mean(axis=1))
    weights = loudness / (loudness.sum() + 1e-9)
    levels = np.log(sizes + sizes.max() / 1000 + 1e-9)
    widened = np.pad(levels, ((0, 0), (_SMOOTHING // 2,) * 2), "edge")
    outline = sliding_window_view(widened, _SMOOTHING, axis=1).mean(axis=2)
    peaks = levels - outline
    peaks /= np.linalg.norm(peaks, axis=1, keepdims=True) + 1e-6
    outline -= outline.mean(axis=1, keepdims=True)

    def likeness(lag: int) -> float:
        return float(((peaks[lag:] * peaks[:-lag]).sum(axis=1) * weights[lag:]).sum())

    movement = np.abs(outline[_SOON:] - outline[:-_SOON]).mean(axis=1) * weights[_SOON:]
    pulse = np.log(loudness + loudness.max() / 50 + 1e-9).std()
    return (
        likeness(_SOON),
        likeness(min(_LATER, len(peaks) // 2)),
        float(movement.sum()),
        float(pulse),
    )
