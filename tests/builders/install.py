"""The example install: synthetic tones in the formats of four studios."""

import math

from tests.builders import archives, oni, payloads, sounds
from tests.builders.payloads import tone

SUBTITLES = {
    "0001.iss": "Has the night ferry left already?",
    "0002.iss": "An hour ago. Try the café.",
    "0003.iss": "Then I will wait for dawn.",
}


def _struck(times, decay=5):
    return lambda time: math.exp(-decay * (time * times % 1))


def _swell(time):
    return math.sin(math.pi * time) ** 2


def _speech(pitch, syllables):
    def shape(time):
        return math.sin(math.pi * syllables * time) ** 2 * (
            0.55 + 0.4 * math.sin(pitch * time / 19)
        )

    samples = tone(syllables / 5, pitch, shape)
    return sounds.iss(payloads.encode_iss(samples, 1024), 1, 1024, count=len(samples))


def _apc(*recipe):
    return sounds.apc(payloads.encode_apc(tone(*recipe)))


def _wss(*recipe):
    return sounds.wss(payloads.encode_wss(tone(*recipe, rate=11025)), coding=8, rate=11025)


def example_install():
    bell = _apc(1.4, 880, _struck(1))
    tree = archives.xrc("Harbour", SUBTITLES)
    speech = {"00.xrc": tree, "0001.iss": _speech(220, 8), "0002.iss": _speech(140, 6)}
    effects = {"fx\\burst.wss": _wss(0.8, 90, _struck(5)), "fx\\engine.wss": _wss(1.2, 60, _swell)}
    level = [
        ("SNDDalarm.aif", payloads.encode_ima4(tone(1.2, 660, _struck(3, 2))), oni.short()),
        ("SNDDdoor.aif", payloads.encode_ima4(tone(0.6, 110, lambda time: time**2)), oni.short()),
    ]
    click = sounds.wav(payloads.pcm(tone(0.2, 1200, _struck(2, 8))))
    return {
        "Funcom/45/00/00.xarc": archives.xarc(speech),
        "Funcom/45/00/xarc/0003.isn": _speech(250, 7),
        "Cryo/SOUNDS.BF": archives.bf({"BELL.APC": bell, "WIND.APC": _apc(1.6, 180, _swell)}),
        "Cryo/INTRO.HNM": sounds.hnm(_apc(2, 330, _struck(4, 3)), 2000),
        "Bohemia/sounds.pbo": archives.pbo(effects, {"prefix": "example"}),
        **oni.level(level, oni.MAC, "Oni/level1_Final", level=1),
        "unknown.pak": payloads.noise(9001) + click + payloads.noise(14000) + bell + bytes(5000),
    }
