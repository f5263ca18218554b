import pytest

from tests.synth import heard
from tutor_app.judging.figures import intonation_by_note, note_range
from tutor_app.judging.judge import judge
from tutor_app.music.notes import Note


def feedback(pitches):
    return judge(heard(Note(i, i + 0.5, m) for i, m in enumerate(pitches)))


def test_the_commonest_pitches_get_their_median_error_from_low_to_high():
    rows = intonation_by_note(feedback([71.75, 71.7, 72.1, 65, 60.05, 60.15]), most=2)
    assert [(row.number, row.count, row.out_of_tune) for row in rows] == [
        (60, 2, False),
        (72, 3, True),
    ]
    assert [row.cents for row in rows] == pytest.approx([10, -25])


def test_a_far_stray_is_not_in_the_range():
    assert note_range([feedback([60, 64, 67] * 10 + [96])]) == (60, 67)
    assert note_range([feedback([])]) is None
