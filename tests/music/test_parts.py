import pytest

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import PartNote, Target, TargetPart, top_line


def test_a_chord_gives_its_top_note():
    notes = [PartNote(0, 2, 60), PartNote(0.01, 2, 67), PartNote(1, 2, 64)]
    assert top_line(notes) == (PartNote(0.01, 1, 67), PartNote(1, 2, 64))


def test_a_target_keeps_its_beats_at_another_tempo():
    target = Target("Lead", (PartNote(1, 1.5, 60),))
    (note,) = target.moved(BeatGrid.steady(120, 10), BeatGrid.steady(80, 10)).notes
    assert (note.start_s, note.stop_s) == pytest.approx((1.5, 2.25))


def test_a_nudge_and_a_transposition_are_added_to_the_placing():
    part = TargetPart("a.mid", Target("Lead", (PartNote(1, 2, 60),)), nudge_s=0.25, semitones=-12)
    assert part.target().notes == (PartNote(1.25, 2.25, 48),)
