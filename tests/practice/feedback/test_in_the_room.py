"""From the demo room's mic to feedback: the real cleaning, with the latency left to be found."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.helpers import write
from tests.synth import mix, tone
from tutor_app.analysis.backing.beats import find_beats
from tutor_app.analysis.backing.tuning import backing_tuning
from tutor_app.cancel.options import Options
from tutor_app.demo import room as demo_room
from tutor_app.demo import tune as demo_tune
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.feedback.reports import report_on
from tutor_app.practice.feedback.take_notes import transcribe_take
from tutor_app.practice.songs.song import demo_song
from tutor_app.practice.takes.finishing import finish_take
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.storage.takes.folder import save_take
from tutor_app.storage.takes.library import describe_take

RATE, BEAT_S, SECONDS = 24_000, 60 / 104, 14
LINE = np.resize([64, 67, 69, 72, 74, 72, 71, 76, 65], 40)
CENTS, LATE_MS = np.resize([0, 15, -30, 0, -15, 30, 0], 40), np.zeros(40)
LATE_MS[[3, 8, 13, 18, 22, 27, 32, 37]] = [30, -60, -30, 60, 30, -60, -30, 60]


@cache
def song():
    backing = demo_tune.backing(RATE)[:, : SECONDS * RATE]
    return backing, JudgingReference(find_beats(backing, RATE), backing_tuning(backing, RATE))


def line(latency_s, swing, cents, late_ms):
    """The player goes by the backing as it reaches them."""
    steps = np.arange(LINE.size + 1)
    due_s = (2 + steps // 2 + steps % 2 * swing) * BEAT_S + latency_s
    starts_s = due_s + np.append(late_ms, 0) / 1000
    notes = zip(starts_s, np.diff(starts_s), LINE + cents / 100, strict=False)
    sounds = [(t, tone(midi, length_s, decay=3, rate=RATE)) for t, length_s, midi in notes]
    return mix(sounds, SECONDS, rate=RATE)


def feedback_on(folder, latency_s, solo):
    backing, reference = song()
    heard = demo_room.play(demo_room.Scene(RATE, latency_s), solo=solo, backing=backing)
    write(folder / RAW, heard.mic, RATE)
    write(folder / PLAYED, backing, RATE)
    save_take(replace(describe_take(folder, demo_song(), RATE), finished=False))
    take = finish_take(folder, method="offline", options=Options())
    return report_on(take, transcribe_take(take), reference).feedback


@pytest.mark.parametrize(("latency_s", "swing"), [(0.012, 0.5), (0.14, 0.58), (0.4, 0.5)])
def test_planted_errors_are_reported_within_5_cents_and_10_ms(tmp_path, latency_s, swing):
    notes = feedback_on(tmp_path, latency_s, line(latency_s, swing, CENTS, LATE_MS)).notes
    assert [note.number for note in notes] == LINE.tolist()
    cents, late_ms = np.array([(note.cents, note.late_ms) for note in notes]).T
    print(f"worst: {abs(cents - CENTS).max():.1f} cents, {abs(late_ms - LATE_MS).max():.1f} ms")
    assert cents == pytest.approx(CENTS, abs=5)
    assert late_ms == pytest.approx(LATE_MS, abs=10)


@pytest.mark.parametrize(("latency_s", "swing"), [(0.012, 2 / 3), (0.14, 0.5), (0.4, 0.6)])
def test_an_exact_performance_gets_no_criticism(tmp_path, latency_s, swing):
    feedback = feedback_on(tmp_path, latency_s, line(latency_s, swing, np.zeros(40), np.zeros(40)))
    summary = feedback.summary
    assert (feedback.advice, summary.clean, summary.notes) == ((), True, 40)
    assert (summary.in_tune_share, summary.on_time_share) == (1, 1)
    assert feedback.swing == pytest.approx(swing, abs=0.01)


def test_a_take_with_nobody_playing_has_no_notes(tmp_path, chord_model):
    feedback = feedback_on(tmp_path, 0.14, np.zeros(1))
    assert (feedback.notes, feedback.advice) == ((), ())
