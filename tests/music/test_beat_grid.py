import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid

GRID = BeatGrid.steady(120, 20, downbeat_s=0.75)


def test_bars_are_counted_from_the_downbeat_and_beyond_the_ends():
    assert [GRID.bar_at(time_s) for time_s in (0.3, 0.75, 2.7, 2.75, 100.75)] == [0, 1, 1, 2, 51]
    assert [GRID.bar_and_beat(index) for index in GRID.between(0.25, 1.25)] == [(0, 4), (1, 1)]
    assert GRID.snap(1.4) == pytest.approx(1.25)


def test_corrections_keep_the_downbeat():
    changed = GRID.halved(), GRID.doubled(), GRID.with_metre(3)
    assert [grid.bpm for grid in changed] == pytest.approx([60, 240, 120])
    assert [grid.bar_start_s(1) for grid in changed] == pytest.approx([0.75] * 3)
    assert GRID.with_downbeat(9.3).bar_start_s(1) == pytest.approx(1.25)


@pytest.mark.parametrize(
    "make",
    [
        lambda: BeatGrid((1.0, 1.0)),
        lambda: BeatGrid.steady(float("nan"), 10),
        lambda: GRID.with_metre(0),
        lambda: GRID.doubled().doubled().doubled(),
    ],
)
def test_impossible_grids_are_refused(make):
    with pytest.raises(WoodshedError):
        make()


def test_found_beats_keep_their_confidence_at_another_tempo_and_have_none_beyond_their_ends():
    grid = BeatGrid((1.0, 2.0, 3.0, 4.0, 5.0), confidence=(1, 1, 0.2, 0.2, 0.8))
    for each in (grid, grid.doubled()):
        found = [each.confidence_at(time_s) for time_s in (-1, 0.9, 2.5, 3, 7)]
        assert found == pytest.approx([0, 1, 0.6, 0.2, 0])
    assert BeatGrid.steady(100, 5).confidence_at(60) == 1


def test_a_bar_line_that_is_corrected_moves_only_those_up_to_the_next_odd_bar():
    found = BeatGrid(tuple(range(28)), confidence=(0.9,) * 28).with_bars(
        [1, 5, 9, 11, 15, 19, 23, 27]
    )

    def firsts(grid):
        return [index for index in range(32) if grid.bar_and_beat(index)[1] == 1]

    assert found.bar_and_beat(0) == (0, 4) and found.bar_at(11) == 4
    assert firsts(found.with_downbeat(16)) == [1, 5, 9, 12, 16, 20, 24, 28]
    assert firsts(found.with_downbeat(4)) == [0, 4, 8, 11, 15, 19, 23, 27, 31]
    assert not found.with_downbeat(17).counts
