"""The sound inside every file of tests/fixtures/other_tools."""

import numpy as np

RATE = 22050
FRAMES = 4410


def tone(rate=RATE):
    """A fifth of a second whose pitch rises, so that a shift in time shows."""
    times = np.arange(FRAMES * rate // RATE) / rate
    envelope = np.sin(np.pi * times * RATE / FRAMES)
    return np.round(16000 * envelope * np.sin(2 * np.pi * (300 + 1000 * times) * times)).astype(
        "<i2"
    )
