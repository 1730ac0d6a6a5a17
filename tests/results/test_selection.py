import pytest

import carver
from tests.support import EXAMPLE


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"only": "wss"}, ["burst", "engine"]),
        ({"only": "HNM, wss"}, ["burst", "engine", "INTRO"]),
        ({"only": "pbo"}, ["burst", "engine"]),
        ({"only": "oni"}, ["SNDDalarm.aif", "SNDDdoor.aif"]),
        ({"match": "ferry"}, []),
        ({"search": "ferry"}, ["0001"]),
        ({"search": "HOUR cafe"}, ["0002"]),
        ({"match": "b*l"}, ["BELL"]),
        ({"match": ["wind.apc", "*door*"]}, ["WIND", "SNDDdoor.aif"]),
        ({"match": "*ferry*"}, ["0001"]),
        ({"match": "harbour"}, ["0001", "0002", "0003"]),
        ({"match": "Bohemia\\*\\engine"}, ["engine"]),
        ({"min_duration": 1.6}, ["INTRO", "WIND", "0001"]),
        ({"min_duration": 0.5, "max_duration": 0.8, "only": "wss"}, ["burst"]),
    ],
)
def test_filters(options, names):
    assert [sound.name for sound in carver.scan(EXAMPLE, **options).sounds] == names


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"only": "pbx"}, "'pbx' is no sound format"),
        ({"min_duration": 2, "max_duration": 1}, "minimum above the maximum"),
        ({"min_duration": float("nan")}, "durations"),
        ({"encoding": "klingon"}, "no text encoding"),
        ({"encoding": "hex"}, "no text encoding"),
        ({"jobs": 0}, "at least 1"),
        ({"wss_steps": "best"}, "one of auto, engine"),
    ],
)
def test_an_option_that_makes_no_sense(options, cause):
    with pytest.raises(carver.UsageError, match=cause):
        carver.scan(EXAMPLE, **options)
