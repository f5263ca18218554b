import numpy as np
import pytest

from tests.judging.playing import PART, TUNE
from tests.synth import heard
from tutor_app.judging.judge import judge
from tutor_app.judging.own_tempo import at_own_tempo
from tutor_app.music.notes import Note


def summary(numbers, first_step_s, last_step_s):
    onsets_s = np.cumsum(np.linspace(first_step_s, last_step_s, len(numbers)))
    onsets_s += np.random.default_rng(0).normal(1, 0.012, len(numbers))
    notes = [Note(t, t + 0.25, n) for t, n in zip(onsets_s.tolist(), numbers, strict=True)]
    return judge(heard(notes), target=at_own_tempo(PART, notes)).summary


@pytest.mark.parametrize("steps_s", [(0.52, 0.52), (0.9, 0.75), (0.36, 0.42)])
def test_with_no_song_only_the_wrong_note_is_wrong_at_any_tempo(steps_s):
    found = summary([number + (index == 20) for index, number in enumerate(TUNE)], *steps_s)
    assert (found.right, found.wrong, found.missed, found.fault) == (63, 1, 0, None)
    assert found.score >= 95


def test_random_notes_are_not_bent_to_fit():
    for seed in range(5):
        numbers = np.random.default_rng(seed).choice(TUNE, 64).tolist()
        assert (summary(numbers, 0.5, 0.5).score or 0) <= 30
