"""What is not the song is never praised, and is never a clean pass for the speed trainer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from tests.judging.playing import GRID, PART, TUNE, harmony, judged, line
from tests.synth import RATE, heard, mix, tone
from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import NOTES
from tutor_app.demo import tune as demo_tune
from tutor_app.judging.pipeline import JudgingReference, Performance, judge_performance
from tutor_app.judging.wording import as_json, pass_verdict, remark
from tutor_app.music.notes import Note
from tutor_app.music.passes import Pass

REFERENCES = {
    "a song": JudgingReference(GRID, 0, harmony=harmony()),
    "doubtful chords": JudgingReference(GRID, 0, harmony=harmony(confidence=0.3)),
    "a part": JudgingReference(GRID, 0, PART, harmony=harmony()),
    "the metronome": JudgingReference(GRID),
}


def assert_unrewarded(played, seconds, references=REFERENCES):
    for name in references:
        feedback = judge_performance(
            Performance(played, [Pass(0, seconds)]), REFERENCES[name]
        ).feedback
        said = as_json(feedback)
        assert not (said["praise"] or feedback.passes[0].clean), name
        assert (said["score"] or 0) <= 60, name


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("count", [8, 32])
def test_random_notes_exactly_in_tune_and_in_time(count, seed):
    numbers = np.random.default_rng(seed).integers(55, 80, count).tolist()
    assert_unrewarded(heard(line(numbers)), count / 2)


def test_a_few_notes_that_fit_by_luck_are_scored_but_a_tune_as_short_is_clean():
    lucky = judged(line([60, 67, 64, 76, 72, 69]), seconds=3)
    assert pass_verdict(lucky.passes[0]) == "too few notes to be sure, score 100"
    assert "choose a target" in remark(lucky)
    assert judged(line(TUNE[:6]), seconds=3).summary.clean


def test_a_tune_over_drums_alone_must_follow_their_beat():
    unsure = replace(GRID, confidence=(0.3,) * len(GRID.times_s))
    for step_s, follows in ((0.5, True), (0.41, False)):
        feedback = judged(line(TUNE[:16], step_s=step_s), grid=unsure, seconds=8, harmony=None)
        assert feedback.summary.clean == follows


@pytest.mark.parametrize("number", [60, 67])
def test_one_repeated_note_of_the_chords(number):
    assert_unrewarded(heard(line([number] * 16)), 8)


@pytest.mark.parametrize("semitones", range(12))
def test_another_song_s_solo_in_any_key(semitones):
    notes = [Note(a, b, n + semitones) for a, b, n in demo_tune.written_part() if a < 16]
    assert_unrewarded(heard(notes), 16, ["a song", "doubtful chords", "a part"])


def test_another_tune_in_the_same_key_and_tempo_is_not_the_part():
    assert_unrewarded(heard(line(TUNE[::-1])), 32, ["a part"])


def test_bursts_of_noise_on_the_beat():
    random = np.random.default_rng(0)
    bursts = [(beat / 2, 0.1 * random.standard_normal(RATE // 4)) for beat in range(8)]
    assert_unrewarded(NOTES.run(Sound(mix(bursts)[None], RATE)), 4)


def test_speech_like_sound():
    """Syllables of a buzz that glides in pitch, through a vowel's resonance."""
    random, syllables, time_s = np.random.default_rng(0), [], 0.0
    while time_s < 4:
        length_s, slope = random.uniform(0.1, 0.3), random.normal(0, 12)
        buzz = tone(random.normal(50, 2), length_s, curve=lambda t, s=slope: s * t, attack_s=0.03)
        vowel = signal.lfilter(*signal.iirpeak(random.uniform(300, 800), 2, fs=RATE), buzz)
        syllables.append((time_s, vowel))
        time_s += length_s + random.uniform(0.02, 0.12)
    played = NOTES.run(Sound(mix(syllables)[None], RATE))
    assert len(played.notes) > 8
    assert_unrewarded(played, 4.3)
