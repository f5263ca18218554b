import pytest

from tests.synth import RATE, heard, mix, tone
from tutor_app.analysis.analyser import Sound
from tutor_app.judging.pipeline import JudgingReference, Performance, judge_performance
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.notes import Note
from tutor_app.music.parts import PartNote, Target
from tutor_app.music.passes import Pass

TARGET = Target("Lead", tuple(PartNote(i / 2, (i + 1) / 2, 60 + 2 * i) for i in range(1, 5)))
REFERENCE = JudgingReference(BeatGrid.steady(120, 10), 20.0, TARGET)


def test_a_sound_is_judged_against_the_song_s_tuning_beats_and_target():
    sound = mix([(note.start_s + 0.03, tone(note.number + 0.1, 0.4)) for note in TARGET.notes])
    performance = Performance(Sound(sound[None], RATE), [Pass(0, 3)])
    notes = judge_performance(performance, REFERENCE).feedback.notes
    assert [note.verdict for note in notes] == ["right"] * 4
    assert [note.cents for note in notes] == pytest.approx([-10] * 4, abs=2)
    assert [note.late_ms for note in notes] == pytest.approx([30] * 4, abs=4)


def test_the_target_follows_the_metronome_that_a_take_was_played_to():
    played = heard(Note(i, i + 0.9, 60.2 + 2 * i) for i in range(1, 5))
    performance = Performance(played, [Pass(0, 6)], metronome=BeatGrid.steady(60, 0))
    summary = judge_performance(performance, REFERENCE).feedback.summary
    assert (summary.right, summary.clean) == (4, True)


def test_notes_outside_the_span_or_in_a_count_in_alone_are_not_judged():
    played = heard(Note(i, i + 0.9, 60) for i in range(4))
    inner = judge_performance(Performance(played, [Pass(0, 4)], onsets_s=(0.5, 2.5)), REFERENCE)
    assert [one.note.onset_s for one in inner.feedback.notes] == [1, 2]
    count_in = judge_performance(Performance(played, []), REFERENCE)
    assert (count_in.feedback.notes, count_in.feedback.expected, count_in.target) == ((), (), None)
