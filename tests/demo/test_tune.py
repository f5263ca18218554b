"""The demo tune sounds as it is written."""

import numpy as np
import pytest

from tests.helpers import cents_from, level_db
from tutor_app.demo import tune
from tutor_app.music.note_names import to_hz

RATE = 8000


def test_each_long_note_is_played_at_its_written_time_and_pitch():
    solo = tune.solo(RATE)
    long_notes = [note for note in tune.written_part() if note[1] - note[0] > 0.3]
    assert len(long_notes) > 10
    for start_s, _, midi in long_notes:
        before_vibrato = solo[round((start_s + 0.06) * RATE) : round((start_s + 0.2) * RATE)]
        assert cents_from(to_hz(midi), before_vibrato, RATE) == pytest.approx(0, abs=10)


def test_the_backing_and_the_solo_are_equally_long_6_db_apart_and_do_not_clip():
    backing, solo = tune.backing(RATE), tune.solo(RATE)
    assert backing.shape == (2, solo.size)
    assert level_db(backing) - level_db(solo) == pytest.approx(6, abs=0.1)
    assert max(np.abs(backing).max(), np.abs(solo).max()) < 1
