"""The big fault comes first, and what Woodshed is unsure of is not the player's fault."""

from dataclasses import replace

import numpy as np
import pytest

from tests.judging.playing import GRID, PART, TUNE, judged, line, texts
from tests.synth import heard
from tutor_app.judging.cleaning import Cleaning
from tutor_app.judging.wording import headline, praise, remark
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import BeatGrid

UNSURE = replace(GRID, confidence=(0.3,) * len(GRID.times_s))
RUBATO_S = np.arange(64) / 2 + 0.3 * (1 - np.cos(np.arange(64) / 4))
LYDIAN = [67, 66, 62, 71, 69, 66, 71, 62, 66, 67, 71, 62, 66, 69, 64, 66] * 4


@pytest.mark.parametrize(
    ("semitones", "target", "said"),
    [
        (1, None, "You are playing a semitone above the song, which is in C major."),
        (-2, None, "You are playing a tone below the song, which is in C major."),
        (1, PART, "You are playing a semitone above the part."),
    ],
)
def test_the_wrong_key_is_all_that_is_said(semitones, target, said):
    feedback = judged(line([n + semitones - 0.25 * (n == 69) for n in TUNE]), target=target)
    assert (texts(feedback), feedback.advice[0].topic) == ([said], "key")
    assert feedback.summary.score <= 30
    assert headline(feedback.summary).endswith("wrong key")


def test_a_tune_in_another_mode_is_not_told_that_it_ignores_the_chords():
    feedback = judged(line(LYDIAN))
    assert (feedback.advice, feedback.summary.score) == ((), None)


def test_no_interval_is_named_if_a_smaller_one_fits_too():
    numbers = [68, 70, 72, 73, 77, 75, 80, 77, 73, 75, 77, 80, 75, 77, 68, 70] * 4
    assert texts(judged(line(numbers))) == [
        "You are not playing in the key of the song, which is in C major."
    ]


@pytest.mark.parametrize("target", [None, PART])
def test_the_wrong_tempo_is_all_that_is_said(target):
    feedback = judged(line(step_s=0.5 / 0.83), target=target)
    assert texts(feedback) == ["You keep a tempo of your own, about 17% slower than the song."]
    assert feedback.summary.score <= 40


@pytest.mark.parametrize("target", [None, PART])
@pytest.mark.parametrize("late_ms", [100, 135, -90])
def test_a_steady_lag_is_not_taken_for_the_next_sixteenth(late_ms, target):
    (advice,) = judged(line(late_s=late_ms / 1000), target=target).advice
    assert (
        advice.text == f"You {'drag' if late_ms > 0 else 'rush'} by {abs(late_ms)} ms throughout."
    )
    assert advice.late_ms == late_ms


def test_playing_only_on_the_offbeats_is_no_lag():
    assert judged(line(late_s=0.25)).advice == ()


def test_half_the_part_scores_half():
    feedback = judged(line([n if i // 8 % 2 else None for i, n in enumerate(TUNE)]), target=PART)
    assert texts(feedback) == [
        "You left out 32 of the part's 64 notes, most of all in bars 1 to 2."
    ]
    assert (feedback.summary.score, praise(feedback)) == (50, "")


def test_a_part_that_is_a_bar_out_may_be_the_target_s_fault():
    feedback = judged(line(late_s=2), target=PART)
    assert texts(feedback)[0].startswith("You play the part 4 beats later than the target has it.")
    assert feedback.summary.score is None


@pytest.mark.parametrize("target", [None, PART])
@pytest.mark.parametrize("count", [0, 3])
def test_too_little_gets_no_score_and_no_advice(count, target):
    feedback = judged(line(TUNE[:count]), target=target)
    assert (feedback.summary.score, feedback.advice, feedback.summary.clean) == (None, (), False)
    assert remark(feedback).startswith("Too little" if count else "Nobody")


def test_an_instrument_tuned_to_another_a_plays_the_same_notes():
    scatter = np.random.default_rng(0).normal(0, 0.05, len(TUNE))
    feedback = judged(line(TUNE + scatter), tuning_cents=47, target=PART)
    assert feedback.summary.right == 64
    assert texts(feedback) == [
        "You are tuned to A = 440 Hz, 47 cents flat of the song's 452 Hz. Tune to the song."
    ]


def test_unsure_beats_judge_nobody_and_ask_to_be_tapped():
    feedback = judged(line(late_s=0.08), grid=UNSURE)
    assert (feedback.advice, feedback.summary.on_time_share) == ((), None)
    assert "tap along" in feedback.caveats[0]


def with_a_free_band(onsets_s, *offbeats):
    """The band strikes on `RUBATO_S`, and louder at some share of each beat."""
    struck = [(time_s, 1.5) for time_s in RUBATO_S]
    struck += [(t, 2) for share in offbeats for t in RUBATO_S[:-1] + share * np.diff(RUBATO_S)]
    notes = [replace(n, onset_s=t, offset_s=t + 0.2) for n, t in zip(line(), onsets_s, strict=True)]
    return judged(notes, grid=UNSURE, attacks=Attacks(*zip(*sorted(struck), strict=True)))


def test_where_the_beats_are_unsure_a_rush_is_heard_against_the_band_s_attacks():
    rushed_s = RUBATO_S - 0.07 * ((RUBATO_S > 10) & (RUBATO_S < 20))
    assert texts(with_a_free_band(rushed_s, 0.5)) == ["You rush by 70 ms in bars 6 to 10."]
    exact = with_a_free_band(RUBATO_S, 0.5)
    assert (exact.advice, exact.summary.on_time_share, exact.caveats) == ((), 1, ())


def test_nobody_is_late_for_a_louder_attack_just_before_the_one_that_they_play_with():
    assert with_a_free_band(RUBATO_S, 0.82).advice == ()


@pytest.mark.parametrize("seed", range(5))
def test_onsets_that_have_nothing_to_do_with_the_band_s_are_not_timed(seed):
    onsets_s = np.sort(np.random.default_rng(seed).uniform(0, 32, 64))
    assert with_a_free_band(onsets_s, 0.5).summary.on_time_share is None


def test_a_steady_player_is_not_blamed_for_beats_that_wobble():
    wobble_s = 0.07 * np.sin(np.arange(len(GRID.times_s)))
    feedback = judged(line(), grid=BeatGrid(tuple(GRID.times_s + wobble_s)))
    assert (feedback.advice, feedback.summary.score) == ((), 100)


def test_a_part_that_does_not_fit_the_song_is_not_held_against_the_player():
    feedback = judged(line(), target=replace(PART.transposed(3), fits=False))
    assert (feedback.summary.score, feedback.expected) == (100, ())
    assert "does not seem to fit" in feedback.caveats[0]


def test_a_stall_and_the_residue_of_a_poor_cleaning_are_not_judged():
    notes = [note for note in line() if not 10 <= note.onset_s < 11.4]
    notes.insert(2, replace(notes[1], onset_s=0.8, midi=49, level_db=-35))
    assert judged(notes, target=PART).summary.score < 96
    spared = judged(Cleaning(stalls_s=(10.0,), poor=True).applied(heard(notes)), target=PART)
    assert (spared.summary.score, spared.advice) == (100, ())


def test_advice_in_a_repeat_loops_the_time_that_went_wrong():
    twice = replace(GRID, counts=tuple((i // 4 % 8 + 1, i % 4 + 1) for i in range(65)))
    notes = [replace(n, onset_s=n.onset_s - 0.05 * (20 <= n.onset_s < 26)) for n in line()]
    (advice,) = judged(notes, grid=twice).advice
    assert (advice.text, advice.loop_s) == ("You rush by 50 ms in bars 3 to 5.", (20, 26))
