import numpy as np
import pytest

from tests.synth import RATE
from tutor_app.analysis.part_alignment import align
from tutor_app.analysis.solo.notes import transcribe
from tutor_app.demo import tune as demo_tune
from tutor_app.judging.targets import part_from_recording
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Part, PartNote, Target

GRID = BeatGrid.steady(104, 38)
LINE = [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67, 65]
TARGET = Target("Lead", tuple(PartNote(8 + i / 2, 8.5 + i / 2, m) for i, m in enumerate(LINE)))


@pytest.fixture(scope="module")
def solo():
    return part_from_recording("Teacher", transcribe(demo_tune.solo(RATE), RATE))


def moved(notes, *, scale=1.0, shift_s=0.0, semitones=0):
    return tuple(
        PartNote(n.start_s * scale + shift_s, n.stop_s * scale + shift_s, n.number + semitones)
        for n in notes
    )


def assert_same(target, notes, within_s):
    assert [note.number for note in target.notes] == [note.number for note in notes]
    starts_s = [note.start_s for note in notes]
    assert [note.start_s for note in target.notes] == pytest.approx(starts_s, abs=within_s)


@pytest.mark.parametrize(("bpm", "semitones", "first"), [(120, 0, 0), (80, 2, 0), (104, 0, 49)])
def test_a_score_at_another_tempo_or_key_lands_on_the_beats(solo, bpm, semitones, first):
    notes = solo.notes[first:]
    shift_s = (8 if first == 0 else -32) * 60 / bpm
    written = moved(notes, scale=104 / bpm, shift_s=shift_s, semitones=semitones)
    part = Part("Lead", written, BeatGrid.steady(bpm, 60).times_s)
    assert_same(align(part, demo_tune.backing(RATE), RATE, grid=GRID), notes, 0.001)


@pytest.mark.parametrize("scale", [1, 1.2])
def test_a_teacher_s_recording_is_placed_by_its_harmony(solo, scale):
    part = Part("Teacher", moved(solo.notes, scale=scale, shift_s=3.3))
    assert_same(align(part, demo_tune.backing(RATE), RATE), solo.notes, 0.12)


def test_over_a_backing_with_no_harmony_an_attempt_places_the_part():
    part = Part("Lead", moved(TARGET.notes, shift_s=-8))
    assert_same(align(part, np.zeros(20 * RATE), RATE, played=TARGET), TARGET.notes, 0.07)
