from functools import cache

import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.alignment.placing import align
from tutor_app.analysis.solo.notes import transcribe
from tutor_app.demo import tune as demo_tune
from tutor_app.judging.targets import part_from_recording
from tutor_app.music.bars import Bar
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Part, PartNote, Pin, Target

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


BAR_S = 0.8
ROOTS = (0, 9, 5, 7, 4, 2, 10, 7, 3, 8, 1, 6, 11, 4, 9, 0)
"""Of one major chord to a bar."""


def chart(roots):
    lines_s = [BAR_S * index for index in range(len(roots) + 1)]
    quarters = BeatGrid.steady(240 / BAR_S, lines_s[-1]).times_s
    notes = [
        PartNote(lines_s[i], lines_s[i + 1], 55 + root + up)
        for i, root in enumerate(roots)
        for up in (0, 4, 7)
    ]
    bars = [Bar(*lines_s[i : i + 2], quarters[4 * i :][:4], i, i + 1) for i in range(len(roots))]
    return Part("Keys", tuple(notes), quarters), bars


@cache
def chord(root):
    return sum(tone(55 + root + up, BAR_S, harmonics=3) for up in (0, 4, 7))


def placed_in(form, roots=ROOTS, *, bar_s=lambda index: BAR_S * index, beats=True, **options):
    """`form` is the written bars as the song plays them. None is a bar of drums."""
    drums = np.random.default_rng(0).normal(0, 0.02, 4000)
    sound = mix(
        [(bar_s(i), drums if at is None else chord(ROOTS[at])) for i, at in enumerate(form)]
    )
    grid = BeatGrid.steady(240 / BAR_S, sound.size / RATE) if beats else None
    part, bars = chart(roots)
    return align(part, sound, RATE, grid=grid, bars=bars, **options)


def places(target):
    return {round(bar.start_s / BAR_S, 2): bar.index for bar in target.bars}


@pytest.mark.parametrize(
    "form",
    [
        [*range(12), *range(8, 16)],
        [*range(5), *range(9, 16)],
        [None] * 3 + [*range(8)] + [None] * 4 + [*range(8, 16)],
    ],
    ids=["extra chorus", "cut", "intro and drum break"],
)
def test_every_bar_is_found_in_a_song_of_another_form(form):
    target = placed_in(form)
    assert places(target) == {i: index for i, index in enumerate(form) if index is not None}
    assert target.fits and len(target.notes) == 3 * len(target.bars)


def test_a_short_part_is_placed_once_though_its_chords_come_again():
    assert places(placed_in([*range(4)] * 3, ROOTS[:4])) == {i: i for i in range(4)}


def test_a_score_follows_a_song_that_has_no_beats_as_it_slows_down():
    def bar_s(index):
        return BAR_S * (0.85 * index + 0.012 * index**2)

    target = placed_in(range(16), bar_s=bar_s, beats=False)
    assert [bar.start_s for bar in target.bars] == pytest.approx(
        list(map(bar_s, range(16))), abs=0.15
    )


def test_an_unrelated_score_does_not_fit():
    assert not placed_in(range(16), np.random.default_rng(1).choice(ROOTS, 16).tolist()).fits


def test_a_score_that_does_not_fit_keeps_its_written_key():
    part = Part("Lead", moved(TARGET.notes[:3], semitones=1), GRID.times_s)
    target = align(part, demo_tune.backing(RATE)[:, : 8 * RATE], RATE, grid=GRID)
    assert not target.fits and {note.number for note in target.notes} == {61, 63, 65}


def test_pins_overrule_the_harmony_and_can_go_back():
    found = places(placed_in(range(16), pins=[Pin(9, 0.05), Pin(1, 8 * BAR_S - 0.05)]))
    assert [found[at] for at in (0, 1, 2, 8, 9, 10)] == [8, 9, 10, 0, 1, 2]
