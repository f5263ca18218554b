import pytest

from tutor_app.music.bars import Bar, counted_beats, grid_of
from tutor_app.realtime.playback.clicks import count_in

GRID = grid_of(
    [
        Bar(0, 1, (0,), 0, 0, 1, (3, 4), first_beat=3),
        Bar(1, 4, (1, 2, 3), 1, 1, 1, (3, 4)),
        Bar(4, 7, (4, 5, 6), 1, 1, 2, (3, 4)),
        Bar(7, 10, (7, 8.5), 2, 2, 1, (6, 8)),
    ]
)


def test_compound_metres_are_counted_in_dotted_beats():
    metres = [(4, 4), (2, 2), (3, 8), (6, 8), (7, 8), (12, 8)]
    assert [counted_beats(metre) for metre in metres] == [4, 2, 3, 2, 7, 4]


def test_beats_are_numbered_as_the_score_has_them():
    counts = " ".join("{}.{}".format(*GRID.bar_and_beat(index)) for index in range(-2, 12))
    assert counts == "0.1 0.2 0.3 1.1 1.2 1.3 1.1 1.2 1.3 2.1 2.2 3.1 3.2 4.1"
    assert (GRID.bar_start_s(2), GRID.with_metre(4).counts) == (7, ())


@pytest.mark.parametrize(
    ("start_s", "clicks"),
    [(0, [(-3, False), (-2, True), (-1, False)]), (7, [(4, True), (5.5, False)])],
)
def test_the_count_in_has_the_metre_of_the_coming_bar(start_s, clicks):
    assert count_in(GRID, start_s, 0) == clicks
