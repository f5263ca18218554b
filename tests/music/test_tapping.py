from dataclasses import replace

import numpy as np
import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import SURE, BeatGrid
from tutor_app.music.tapping import chosen_beats, even_beats, tapped_tempo

GRID = BeatGrid.steady(120, 20, downbeat_s=0.75)


def test_rough_taps_between_the_beats_move_the_grid_exactly():
    grid = chosen_beats(GRID, [4.03, 4.51, 5.04, 6.02, 6.53])
    assert grid.bpm == pytest.approx(120)
    assert grid.bar_start_s(grid.bar_at(4.1)) == pytest.approx(4.0)


def test_taps_at_another_tempo_give_even_beats_that_are_sure_only_near_them():
    taps_s = 3 + 0.6 * np.arange(8)
    assert chosen_beats(GRID, taps_s) is None
    grid = even_beats(taps_s, 60, 4)
    assert grid.bpm == pytest.approx(100)
    assert grid.confidence_at(5) >= SURE > grid.confidence_at(20)


def test_taps_confirm_doubtful_beats_as_far_as_the_tempo_holds():
    times_s = np.cumsum([0.5] * 20 + [0.6] * 10).tolist()
    doubtful = replace(BeatGrid(tuple(times_s)), confidence=(0.5,) * 30, bar_confidence=0.2)
    grid = chosen_beats(doubtful, [3.02, 3.49, 4.03, 4.51])
    assert [chance >= SURE for chance in grid.confidence] == [True] * 20 + [False] * 10
    assert (grid.times_s, grid.downbeat, grid.bar_confidence) == (doubtful.times_s, 1, 1)


def test_two_taps_are_too_few():
    with pytest.raises(WoodshedError):
        tapped_tempo([1, 2])
