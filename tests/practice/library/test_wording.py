from dataclasses import replace

import pytest

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.practice.library.wording import passage_words
from tutor_app.practice.songs.song import metronome_grid

EIGHT_BARS = BeatGrid.steady(120, 16)
REPEATED = replace(
    EIGHT_BARS,
    counts=tuple((bar, beat) for bar in (1, 2, 3, 4, 1, 2, 3, 4, 5) for beat in (1, 2, 3, 4))[:33],
)


@pytest.mark.parametrize(
    ("grid", "start_s", "stop_s", "words"),
    [
        (EIGHT_BARS, 1.99, 4.01, "bar 2"),
        (EIGHT_BARS, 0, 18, "bars 1–8"),
        (replace(EIGHT_BARS, confidence=(1.0,) * 33), 0, 21, "bars 1–9"),
        (REPEATED, 6, 12, "bars 1–4"),
        (metronome_grid(120, 4), 0, 4, "bars 1–2"),
        (None, 12.3, 71, "0:12–1:11"),
    ],
)
def test_a_passage_is_named_by_the_bars_that_were_played(grid, start_s, stop_s, words):
    assert passage_words(grid, start_s, stop_s) == words
