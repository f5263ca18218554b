"""A player and the backing in the demo room. Cleaning is stood in for by its result."""

import numpy as np
import pytest

from tests.feedback.synth import RATE, mix, tone
from tutor_app.audio import demo_room, demo_tune
from tutor_app.feedback.beats import find_beats
from tutor_app.feedback.judge import backing_tuning, judge
from tutor_app.feedback.notes import transcribe
from tutor_app.feedback.passes import Pass

BEAT_S, SECONDS = 60 / 104, 14
LINE = np.resize([64, 67, 69, 72, 74, 72, 71, 76, 65], 40)


def cleaned_by_20_db(take):
    return take.solo + 0.1 * (take.mic[0] - take.solo)


def feedback_on(latency_s, swing, cents, late_ms):
    backing = demo_tune.backing(RATE)[:, : SECONDS * RATE]
    steps = np.arange(LINE.size + 1)
    due_s = (2 + steps // 2 + steps % 2 * swing) * BEAT_S + latency_s
    starts_s = due_s + np.append(late_ms, 0) / 1000
    notes = zip(starts_s, np.diff(starts_s), LINE + cents / 100, strict=False)
    solo = mix([(t, tone(midi, length_s, decay=3)) for t, length_s, midi in notes], SECONDS)
    take = demo_room.play(demo_room.Scene(RATE, latency_s), solo=solo, backing=backing)
    cleaned = cleaned_by_20_db(take)
    lined_up = np.pad(backing, ((0, 0), (take.delay_samples, 0)))[:, : SECONDS * RATE]
    played = transcribe(cleaned, RATE, backing=lined_up, mic=take.mic)
    whole = Pass(take.delay_samples / RATE, SECONDS).on(find_beats(backing, RATE))
    return judge(played, [whole], tuning_cents=backing_tuning(lined_up, RATE))


@pytest.mark.parametrize(("latency_s", "swing"), [(0.012, 0.5), (0.14, 0.58), (0.4, 0.5)])
def test_planted_errors_are_reported_within_5_cents_and_10_ms(latency_s, swing):
    cents, late_ms = np.resize([0, 15, -30, 0, -15, 30, 0], 40), np.zeros(40)
    late_ms[[3, 8, 13, 18, 22, 27, 32, 37]] = [30, -60, -30, 60, 30, -60, -30, 60]
    feedback = feedback_on(latency_s, swing, cents, late_ms)
    assert [note.number for note in feedback.notes] == LINE.tolist()
    assert [note.cents for note in feedback.notes] == pytest.approx(cents, abs=5)
    assert [note.late_ms for note in feedback.notes] == pytest.approx(late_ms, abs=10)


@pytest.mark.parametrize("swing", [0.5, 2 / 3])
def test_an_exact_performance_gets_no_criticism(swing):
    feedback = feedback_on(0.14, swing, np.zeros(40), np.zeros(40))
    assert (feedback.advice, feedback.summary.clean, feedback.summary.notes) == ((), True, 40)
    assert feedback.swing == pytest.approx(swing, abs=0.01)


def test_a_take_with_nobody_playing_has_no_notes():
    take = demo_room.play(demo_room.Scene(RATE, 0.0), seconds=SECONDS, solo=np.zeros(1))
    cleaned = cleaned_by_20_db(take)
    assert transcribe(cleaned, RATE, backing=take.backing, mic=take.mic).notes == ()
    assert transcribe(cleaned, RATE, backing=take.backing).notes == ()
