"""Placing what was played, and what the target expects, in the passes and bars of a take."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from tutor_app.judging.results import ExpectedNote, Placed
from tutor_app.music.parts import PartNote, Target
from tutor_app.music.passes import EARLY_S, Pass, pass_at

P = TypeVar("P", bound=Placed)


def placed(one: P, onset_s: float, passes: Sequence[Pass]) -> P:
    if (index := pass_at(passes, onset_s)) is None:
        return one
    one = replace(one, pass_index=index, song_s=passes[index].song_s(onset_s))
    return in_bar(one, passes[index], onset_s + EARLY_S / 2)


def in_bar(one: P, stretch: Pass, time_s: float) -> P:
    if not stretch.beats:
        return one
    time_s = min(max(time_s, stretch.start_s + 0.01), stretch.stop_s - 0.01)
    beat = stretch.beats[max(0, bisect_right(stretch.beats, time_s, key=lambda b: b.time_s) - 1)]
    return replace(one, bar=beat.bar, bar_index=beat.bar_index)


def nearest_pass(passes: Sequence[Pass], onset_s: float) -> Pass:
    index = pass_at(passes, onset_s)
    return (
        min(passes, key=lambda one: abs(one.start_s - onset_s)) if index is None else passes[index]
    )


def expected_notes(target: Target, passes: Sequence[Pass]) -> list[ExpectedNote]:
    expected, notes = [], sorted(target.notes)
    starts_s = [note.start_s for note in notes]
    for index, one in enumerate(passes):
        first = bisect_left(starts_s, one.song_s(one.start_s - EARLY_S / 2))
        for note in notes[first : bisect_left(starts_s, one.song_s(one.stop_s - EARLY_S))]:
            start_s = one.time_s(note.start_s)
            written = ExpectedNote(
                start_s,
                min(one.time_s(note.stop_s), one.stop_s),
                note.number + round(one.semitones),
                bent_cents=_held_cents(note),
                accompanies=note.accompanies,
                pass_index=index,
                song_s=note.start_s,
            )
            expected.append(in_bar(written, one, start_s + EARLY_S / 2))
    return expected


def _held_cents(note: PartNote) -> float:
    """A quarter-tone bend, or a teacher's blue note, ends between two semitones."""
    semitones = note.bend[-1][1] if note.bend else 0.0
    return 100 * semitones if abs(semitones) <= 0.5 else 0.0
