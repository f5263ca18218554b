from dataclasses import replace

import pytest

from tests.synth import heard
from tutor_app.errors import WoodshedError
from tutor_app.judging.judge import judge
from tutor_app.judging.targets import part_from_recording, target_from_take
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.notes import Note, Unjudged
from tutor_app.music.parts import PartNote, Target
from tutor_app.music.passes import Pass

LINE = [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67, 65]
TARGET = Target("Lead", tuple(PartNote(8 + i / 2, 8.5 + i / 2, m) for i, m in enumerate(LINE)))
SLOW = [Pass(1, 13, song_start_s=8, speed=0.5, semitones=-2).on(BeatGrid.steady(120, 60))]


def played(octaves=0):
    return [Note(1.02 + i, 1.9 + i, m - 2 + 12 * octaves) for i, m in enumerate(LINE)]


@pytest.mark.parametrize("octaves", [0, -1])
def test_the_target_follows_speed_key_and_the_player_s_octave(octaves):
    feedback = judge(heard(played(octaves)), SLOW, target=TARGET)
    assert [note.verdict for note in feedback.notes] == ["right"] * 12
    assert feedback.passes[0].clean


def test_notes_are_right_wrong_missed_extra_or_not_judged():
    notes = played()
    notes[1], notes[2] = replace(notes[1], midi=61), replace(notes[2], midi=74)
    notes[6:7] = [replace(notes[6], offset_s=7.5), Note(7.52, 7.9, 50)]
    del notes[10], notes[3]
    feedback = judge(heard(notes, [Unjudged(9.9, 10.9, "chord")]), SLOW, target=TARGET)
    summary = feedback.summary
    assert (summary.right, summary.wrong, summary.missed, summary.extra) == (8, 2, 1, 1)
    assert feedback.expected[9].outcome == "not judged"
    assert [advice.text for advice in feedback.advice] == ["3 notes were wrong or missed in bar 5."]
    assert not summary.clean


def test_a_note_that_was_already_sounding_when_the_take_began_is_not_extra():
    late_start = [replace(SLOW[0], start_s=1.4, song_start_s=SLOW[0].song_s(1.4))]
    notes = [Note(1.35, 1.9, LINE[0] - 2), *played()[1:]]
    assert judge(heard(notes), late_start, target=TARGET).summary.extra == 0


def test_without_beats_timing_is_judged_against_the_nudged_target():
    free = [replace(SLOW[0], beats=())]
    feedback = judge(heard(played()), free, target=TARGET.nudged(0.03))
    assert feedback.summary.late_ms == pytest.approx(-40)


def test_an_earlier_slow_take_is_a_target_at_full_speed():
    notes = target_from_take("Take 1", judge(heard(played()), SLOW), SLOW).notes
    assert [note.number for note in notes] == LINE
    starts_s = [note.start_s for note in TARGET.notes]
    assert [note.start_s for note in notes] == pytest.approx(starts_s, abs=0.011)
    with pytest.raises(WoodshedError, match="No single notes"):
        target_from_take("Take 2", judge(heard([]), SLOW), SLOW)


TRIADS = Target(
    "Keys", tuple(PartNote(i, i + 1, 60 + i % 2 * 2 + n) for i in range(8) for n in (0, 4, 7))
)


def chords(change=lambda note: note.number, *, precise=False):
    notes = (
        Note(note.start_s, note.stop_s, change(note), precise=precise)
        for note in TRIADS.notes
        if change(note)
    )
    played = replace(heard(notes), polyphonic=True)
    return judge(played, [Pass(0, 8).on(BeatGrid.steady(60, 8))], target=TRIADS)


def test_a_wrong_third_is_found_inside_a_chord():
    assert (chords().summary.right, chords().summary.score) == (24, 100)
    feedback = chords(lambda note: note.number - (note.number == 66))
    assert [note.number for note in feedback.expected if note.outcome == "wrong"] == [66] * 4
    assert (feedback.summary.right, feedback.summary.score) == (20, 83)


def test_an_inner_note_may_go_unheard_but_one_line_is_not_the_chords():
    summary = chords(lambda note: note.number * (note.number != 64)).summary
    assert (summary.missed, summary.clean) == (0, True)
    summary = chords(lambda note: note.number * (note.number >= 67), precise=True).summary
    assert (summary.missed, summary.score) == (16, 33)


def test_a_fast_run_that_is_a_whole_note_late_is_still_its_own_notes():
    run = Target("Run", tuple(PartNote(i / 8, i / 8 + 0.12, m) for i, m in enumerate(LINE * 2)))
    notes = [Note(n.start_s + 0.135, n.stop_s + 0.135, n.number) for n in run.notes]
    summary = judge(heard(notes), [Pass(0, 4).on(BeatGrid.steady(120, 4))], target=run).summary
    assert (summary.right, summary.late_ms) == (24, pytest.approx(135))


def test_a_teacher_s_own_timing_and_blue_notes_may_be_copied():
    notes = [Note(i + 0.08 * (i % 3), i + 0.9, m + 0.35 * (m == 64)) for i, m in enumerate(LINE)]
    teacher = Target("Teacher", part_from_recording("", heard(notes)).notes, recorded=True)
    whole = [Pass(0, 12).on(BeatGrid.steady(60, 12))]
    assert judge(heard(notes), whole, target=teacher).summary.score == 100
    assert judge(heard(notes), whole, target=replace(teacher, recorded=False)).summary.score < 90


def test_a_solo_in_a_long_rest_of_the_part_is_not_extra():
    ends = Target("Ends", tuple(PartNote(t, t + 1, 60 + t % 5) for t in (0, 1, 14, 15)))
    notes = [Note(t, t + 0.9, 60 + t % 5) for t in (0, 1, 6, 7, 8, 14, 15)]
    summary = judge(heard(notes), [Pass(0, 16)], target=ends).summary
    assert (summary.right, summary.extra) == (4, 0)
