import pytest

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.passes import Pass, pass_at


def test_at_half_speed_beats_are_twice_as_far_apart_with_one_more_at_each_end():
    beats = Pass(1, 5, song_start_s=8, speed=0.5).on(BeatGrid.steady(120, 60)).beats
    assert [beat.time_s for beat in beats] == pytest.approx([0, 1, 2, 3, 4, 5])
    assert [(beat.bar, beat.beat) for beat in beats[:2]] == [(4, 4), (5, 1)]


def test_a_note_100_ms_early_starts_the_next_pass_and_one_in_a_pause_has_none():
    passes = Pass(1, 5), Pass(5, 9), Pass(11, 15)
    assert [pass_at(passes, time_s) for time_s in (0.5, 4.8, 4.9, 10)] == [None, 0, 1, None]
