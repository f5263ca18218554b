"""Judgement, on notes that are given and so exact."""

import numpy as np
import pytest

from tests.synth import heard
from tutor_app.judging.judge import judge
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import Note
from tutor_app.music.passes import Pass

SCALE = np.array([62, 64, 66, 67, 69, 71, 73, 74])
FIGURES = {
    "straight": [0, 0.5, 1, 1.5, 2, 3, 3.5],
    "light swing": [0, 0.58, 1, 1.58, 2, 3, 3.58],
    "swing and triplets": [0, 2 / 3, 1, 4 / 3, 5 / 3, 2, 8 / 3, 11 / 3],
    "triplets": [0, 1 / 3, 2 / 3, 1, 1.5, 2, 3, 3.5],
    "sixteenths": [0, 0.25, 0.5, 0.75, 1, 1.75, 2, 2.5, 3, 3.5, 3.75],
}


def perform(figure="straight", *, bpm=104, bars=16, late_ms=lambda bar, i: 0, cents=lambda m: 0):
    beats = np.add.outer(4 * np.arange(bars), FIGURES[figure]).ravel()
    late = np.array([late_ms(beat // 4 + 1, i) for i, beat in enumerate(beats)])
    onsets_s = 1 + beats * 60 / bpm + late / 1000
    midi = [m + cents(m) / 100 for m in np.resize(SCALE, beats.size)]
    notes = [Note(t, t + 0.1, m) for t, m in zip(onsets_s, midi, strict=True)]
    whole = Pass(1, 1 + bars * 240 / bpm).on(BeatGrid.steady(bpm, 60))
    return judge(heard(notes), [whole]), late


def texts(feedback):
    return [advice.text for advice in feedback.advice]


@pytest.mark.parametrize("bpm", [60, 104, 160])
@pytest.mark.parametrize("figure", FIGURES)
def test_an_exact_performance_gets_no_criticism(figure, bpm):
    feedback, _ = perform(figure, bpm=bpm)
    assert max(abs(note.late_ms) for note in feedback.notes) < 1
    assert feedback.advice == ()
    assert feedback.summary.clean


@pytest.mark.parametrize("error_ms", [-60, -30, 30, 60])
@pytest.mark.parametrize("figure", FIGURES)
def test_a_passage_that_leans_is_measured_and_named(figure, error_ms):
    feedback, late = perform(figure, late_ms=lambda bar, i: error_ms * (9 <= bar <= 12))
    assert [note.late_ms for note in feedback.notes] == pytest.approx(late, abs=2)
    verb = "drag" if error_ms > 0 else "rush"
    assert texts(feedback) == [f"You {verb} by {abs(error_ms)} ms in bars 9 to 12."]
    assert feedback.advice[0].loop_s == pytest.approx((32 * 60 / 104, 48 * 60 / 104))


@pytest.mark.parametrize("error_ms", [-60, -30, 30, 60])
@pytest.mark.parametrize("figure", ["straight", "light swing"])
def test_single_notes_out_of_time_are_measured_and_are_no_habit(figure, error_ms):
    feedback, late = perform(figure, late_ms=lambda bar, i: error_ms * (i % 9 == 4))
    assert [note.late_ms for note in feedback.notes] == pytest.approx(late, abs=2)
    assert feedback.advice == ()


def test_dragging_all_through_is_not_taken_for_swing():
    feedback, _ = perform(late_ms=lambda bar, i: 60)
    assert (texts(feedback), feedback.swing) == (["You drag by 60 ms throughout."], 0.5)
    assert not feedback.summary.clean


@pytest.mark.parametrize("seed", range(8))
def test_a_good_player_s_scatter_is_no_habit(seed):
    random = np.random.default_rng(seed)
    feedback, _ = perform(
        late_ms=lambda bar, i: random.normal(0, 14), cents=lambda m: random.normal(0, 7)
    )
    assert feedback.advice == ()
    assert feedback.summary.clean


def test_erratic_timing_is_called_that_and_not_rushing():
    random = np.random.default_rng(0)
    (text,) = texts(perform(bpm=80, late_ms=lambda bar, i: random.uniform(-90, 90))[0])
    assert "over 40 ms off the beat" in text


def test_one_flat_note_is_named_but_only_when_played_often_enough():
    def cents(midi):
        return -24 * (midi == 66)

    assert texts(perform(cents=cents)[0]) == ["Your F♯4 was 24 cents flat in 14 of 14 notes."]
    assert texts(perform(cents=cents, bars=3)[0]) == []


def test_a_sharp_instrument_is_one_sentence_and_there_are_at_most_three():
    assert texts(perform(cents=lambda m: 15)[0]) == [
        "You are tuned to A = 444 Hz, 15 cents sharp of the song's 440 Hz. Tune to the song."
    ]
    feedback, _ = perform(cents=lambda m: 30 * (m % 3 - 1), late_ms=lambda bar, i: -40 * (bar < 3))
    assert sorted(advice.topic for advice in feedback.advice) == ["intonation"] * 2 + ["timing"]


def test_passes_at_other_speeds_and_keys_are_judged_each_on_its_own():
    grid = BeatGrid.steady(120, 60)
    passes = [Pass(1, 9, 8, 0.5, -2.3).on(grid), Pass(9, 13, 8, 1, 0).on(grid)]
    slow = [Note(1 + i / 2, 1.4 + i / 2, m - 2.3 + 0.2) for i, m in enumerate([*SCALE, *SCALE])]
    fast = [Note(8.95 + i / 4, 9.15 + i / 4, m + 0.2) for i, m in enumerate([*SCALE, *SCALE])]
    feedback = judge(heard(slow + fast), passes, tuning_cents=20)
    assert [one.clean for one in feedback.passes] == [True, False]
    assert [one.late_ms for one in feedback.passes] == pytest.approx([0, -50], abs=0.1)
    assert feedback.summary.intonation_cents < 0.1
    assert {note.bar for note in feedback.notes} == {5, 6}


def test_what_is_not_judged_is_never_marked_down_nor_called_clean():
    notes = [Note(i + 0.1, i + 0.5, 60.4, doubt="chord") for i in range(20)]
    feedback = judge(heard(notes), [Pass(0, 20).on(BeatGrid.steady(60, 20))])
    assert (feedback.summary.intonation_cents, feedback.summary.timing_ms) == (None, None)
    assert not (feedback.advice or feedback.summary.clean or judge(heard([])).summary.clean)


def test_a4_says_which_note_a_baroque_backing_means():
    feedback = judge(heard([Note(0, 1, 67.99)]), tuning_cents=-1, naming=Naming(a4_hz=415))
    assert (feedback.notes[0].number, feedback.notes[0].cents) == (69, pytest.approx(0, abs=0.01))
