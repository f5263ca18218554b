"""The pipeline's last stage: marking each note for pitch, timing and the target."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tutor_app.judging.advice import advise
from tutor_app.judging.matching import compare
from tutor_app.judging.results import ExpectedNote, Feedback, JudgedNote
from tutor_app.judging.rhythm import STRAIGHT, read_rhythm
from tutor_app.judging.summary import marks, summarise
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import Note, Transcription
from tutor_app.music.parts import Target
from tutor_app.music.passes import EARLY_S, Pass, pass_at

_SHORTEST_TUNED_S = 0.09
"""Nobody hears the intonation of a shorter note."""


def judge(
    played: Transcription,
    passes: Sequence[Pass] = (),
    *,
    tuning_cents: float | None = None,
    naming: Naming = Naming(),  # noqa: B008 (it is frozen)
    target: Target | None = None,
) -> Feedback:
    """Judge a take's notes. Callers outside this package use `pipeline.judge_performance`.

    Without `passes`, the take is the song from its start, with no beats. Without `tuning_cents`,
    pitch is judged against the A4 of `naming`.
    """
    passes = passes or [Pass(0.0, max((note.offset_s for note in played.notes), default=0.0))]
    reference_cents = (
        naming.tuning_cents if tuning_cents is None else naming.nearest_tuning_cents(tuning_cents)
    )
    notes = [_judge_pitch(note, passes, reference_cents) for note in played.notes]
    swings = []
    for index, one in enumerate(passes):
        own = [i for i, note in enumerate(notes) if note.pass_index == index]
        timed, swing = _judge_timing([notes[i] for i in own], one)
        swings += [swing] * len(own)
        for i, note in zip(own, timed, strict=True):
            notes[i] = note
    expected: list[ExpectedNote] = []
    if target:
        notes, expected = compare(notes, played.unjudged, _expected_notes(target, passes), passes)
    marked = [mark for mark in marks(notes, expected) if mark.pass_index is not None]
    each = (summarise([m for m in marked if m.pass_index == i]) for i in range(len(passes)))
    return Feedback(
        notes=tuple(notes),
        expected=tuple(expected),
        unjudged=played.unjudged,
        pitch=played.pitch,
        tuning_cents=reference_cents,
        swing=float(np.median(swings or [STRAIGHT])),
        summary=summarise(marked),
        passes=tuple(each),
        advice=advise(notes, expected, passes, naming),
    )


def _judge_pitch(note: Note, passes: Sequence[Pass], reference_cents: float) -> JudgedNote:
    index = pass_at(passes, note.onset_s)
    nearest = (
        passes[index]
        if index is not None
        else min(passes, key=lambda one: abs(one.start_s - note.onset_s))
    )
    midi = note.midi - reference_cents / 100 - nearest.fine_semitones
    judgeable = note.steady and not note.doubt and note.offset_s - note.onset_s >= _SHORTEST_TUNED_S
    judgeable &= note.precise
    return JudgedNote(
        note,
        round(midi),
        cents=100 * (midi - round(midi)) if judgeable else None,
        pass_index=index,
        song_s=None if index is None else nearest.song_s(note.onset_s),
        bar=None if index is None else _bar_at(nearest, note.onset_s + EARLY_S / 2),
    )


def _judge_timing(notes: list[JudgedNote], one: Pass) -> tuple[list[JudgedNote], float]:
    if len(one.beats) < 2:
        return notes, STRAIGHT
    judgeable = [
        i for i, judged in enumerate(notes) if judged.note.attacked and not judged.note.doubt
    ]
    onsets_s = np.array([notes[i].note.onset_s for i in judgeable])
    rhythm = read_rhythm(onsets_s, np.array([beat.time_s for beat in one.beats]))
    for i, onset_s, due_s in zip(judgeable, onsets_s, rhythm.due_s, strict=True):
        if not np.isnan(due_s):
            notes[i] = replace(
                notes[i], late_ms=float(1000 * (onset_s - due_s)), bar=_bar_at(one, due_s + 0.01)
            )
    return notes, rhythm.swing


def _bar_at(one: Pass, time_s: float) -> int | None:
    if not one.beats:
        return None
    time_s = min(max(time_s, one.start_s + 0.01), one.stop_s - 0.01)
    return one.beats[max(0, bisect_right(one.beats, time_s, key=lambda beat: beat.time_s) - 1)].bar


def _expected_notes(target: Target, passes: Sequence[Pass]) -> list[ExpectedNote]:
    expected = []
    for index, one in enumerate(passes):
        for note in target.notes:
            start_s, stop_s = one.time_s(note.start_s), min(one.time_s(note.stop_s), one.stop_s)
            if one.start_s - EARLY_S / 2 <= start_s < one.stop_s - EARLY_S:
                number, bar = (
                    note.number + round(one.semitones),
                    _bar_at(one, start_s + EARLY_S / 2),
                )
                expected.append(ExpectedNote(start_s, stop_s, number, index, note.start_s, bar))
    return expected
