"""Notes and strums against the song's chords."""

from dataclasses import replace

import pytest

from tests.judging.playing import CHORDS, GRID, TUNE, harmony, judged, line, strummed, texts
from tests.synth import heard
from tutor_app.judging.judge import judge
from tutor_app.judging.wording import praise
from tutor_app.music.note_names import Naming
from tutor_app.music.passes import Pass

BEATS = [name for name in CHORDS for _ in range(4)]


def test_a_tune_on_the_chords_is_clean_and_the_praise_says_why():
    feedback = judged(line())
    assert (feedback.summary.score, feedback.advice) == (100, ())
    assert praise(feedback) == (
        "Clean: your notes fit the song, all were in tune and all were on time."
    )


@pytest.mark.parametrize(
    ("numbers", "role"),
    [
        ([60, 64, 67], "chord"),
        ([60, 65, 67], "scale"),
        ([60, 61, 62], "passing"),
        ([72, 68, 67], "approach"),
        ([67, 63, 60], "blue"),
        ([67, 61, 67], "outside"),
    ],
)
def test_each_note_has_its_role(numbers, role):
    assert judged(line(numbers + TUNE[3:])).notes[1].role == role


def test_dwelling_outside_the_key_is_named_and_costs_its_share_of_the_score():
    feedback = judged(line([61 if index % 16 == 2 else n for index, n in enumerate(TUNE)]))
    assert texts(feedback) == [
        "You dwell on D♭ 4 times, outside the key and the chord, as in bar 1."
    ]
    assert (feedback.summary.score, feedback.summary.clean) == (94, False)


def test_nobody_is_blamed_by_doubtful_chords():
    numbers = [61 if index % 16 == 2 else n for index, n in enumerate(TUNE)]
    feedback = judged(line(numbers), harmony=harmony(confidence=0.4))
    assert (feedback.notes[2].role, feedback.advice, feedback.summary.outside) == ("unsure", (), 0)


def test_the_minor_pentatonic_over_a_major_blues_is_not_a_wrong_key():
    blues = harmony(["C7"] * 4 + ["F7", "F7", "C7", "C7", "G7", "F7"] + ["C7"] * 6)
    feedback = judged(line([72, 70, 67, 63, 65, 63, 60, 63] * 4, step_s=1), harmony=blues)
    assert (feedback.summary.score, feedback.advice) == (100, ())


def test_the_harmony_follows_a_change_of_key_and_a_baroque_tuning():
    higher = [Pass(0, 32, semitones=3).on(GRID)]
    feedback = judge(heard(line([n + 3 for n in TUNE])), higher, harmony=harmony())
    assert (feedback.summary.score, feedback.naming.name(68)) == (100, "A♭4")
    baroque = judged(line(), tuning_cents=0, naming=Naming(a4_hz=415))
    assert (baroque.summary.score, baroque.naming.key.name) == (100, "D♭ major")


def test_the_third_of_a_borrowed_chord_is_spelled_as_the_chord_has_it():
    feedback = judged(line([64, 68, 71, 68]), harmony=harmony(["E"]))
    assert feedback.naming.name(68, feedback.notes[1].key) == "G♯4"


def test_the_song_s_chords_strummed_in_time_are_clean():
    summary = judged(strummed(BEATS)).summary
    assert (summary.notes, summary.score, summary.clean) == (64, 100, True)


def test_the_change_that_is_late_is_named():
    late = [BEATS[i - 1] if i % 16 == 8 else name for i, name in enumerate(BEATS)]
    (advice,) = judged(strummed(late)).advice
    assert advice.text == "Your change from Am to F is 0.5 s late, 4 times in 4, as in bar 3."
    assert (advice.topic, advice.late_ms) == ("chords", 500)


def test_a_change_that_is_pushed_by_an_eighth_is_the_song_s_chord():
    played = strummed(BEATS)
    pushed = [
        replace(s, onset_s=s.onset_s - 0.25 * (i % 4 == 0 < i)) for i, s in enumerate(played.strums)
    ]
    feedback = judged(replace(played, notes=(), strums=tuple(pushed)))
    assert {strum.role for strum in feedback.strums} == {"chord"}


def test_one_passing_chord_of_the_key_is_music_and_a_bar_of_it_is_not():
    assert judged(strummed(["C", "C", "F", "C", *BEATS[4:]])).summary.score == 100
    assert judged(strummed(["F"] * 4 + BEATS[4:])).summary.outside == 4


def test_a_wrong_chord_is_named_unless_the_song_s_is_in_doubt():
    played = strummed(["Fm" if name == "F" else name for name in BEATS])
    feedback = judged(played)
    assert texts(feedback) == ["You played Fm where the song has F, in 16 strums, as in bar 3."]
    assert feedback.summary.score == 75
    assert judged(played, harmony=harmony(confidence=0.4)).advice == ()
