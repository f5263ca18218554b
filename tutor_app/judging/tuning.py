"""Naming each note in the backing's tuning, and measuring how far out of tune it is."""

from collections.abc import Sequence

import numpy as np

from tutor_app.judging.placing import nearest_pass, placed
from tutor_app.judging.results import JudgedNote
from tutor_app.music.notes import Note
from tutor_app.music.passes import Pass

_SHORTEST_TUNED_S = 0.09
"""Nobody hears the intonation of a shorter note."""
_FEWEST_FOR_A_TUNING, _AGREEMENT = 6, 0.6
"""Notes, and how well their errors must agree (1 is perfectly), to be an instrument's tuning."""


def tuned_notes(
    notes: Sequence[Note], passes: Sequence[Pass], reference_cents: float, own_cents: float
) -> list[JudgedNote]:
    """Both tunings are from A4 = 440 Hz: the backing's, and the one that the player has set.

    An instrument that is 45 cents flat plays some notes 55 flat, which are still the same notes.
    """
    fine = [nearest_pass(passes, note.onset_s).fine_semitones for note in notes]
    midi = np.array([note.midi for note in notes]) - reference_cents / 100 - fine
    measurable = np.array([_has_intonation(note) for note in notes], bool)
    offset = _common_offset(midi[measurable], (own_cents - reference_cents) / 200)
    judged = []
    for note, pitch, measured in zip(notes, midi.tolist(), measurable, strict=True):
        number = round(pitch - offset)
        cents = 100 * (pitch - number) if measured else None
        judged.append(placed(JudgedNote(note, number, cents), note.onset_s, passes))
    return judged


def _has_intonation(note: Note) -> bool:
    long_enough = note.offset_s - note.onset_s >= _SHORTEST_TUNED_S
    return note.precise and note.steady and not note.doubt and long_enough


def _common_offset(midi: np.ndarray, likeliest: float) -> float:
    """Return the semitones by which all notes are out, within half of one of `likeliest`."""
    if midi.size < _FEWEST_FOR_A_TUNING:
        return 0.0
    turn = np.mean(np.exp(2j * np.pi * (midi - likeliest)))
    return likeliest + float(np.angle(turn)) / (2 * np.pi) if abs(turn) >= _AGREEMENT else 0.0
