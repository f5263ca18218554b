"""Making a target part out of something that was played."""

from collections.abc import Sequence

import numpy as np

from tutor_app.errors import WoodshedError
from tutor_app.judging.results import IN_TUNE_CENTS, Feedback
from tutor_app.music.notes import SURE, Note, Transcription
from tutor_app.music.parts import Part, PartNote, Target
from tutor_app.music.passes import Pass


def part_from_recording(name: str, played: Transcription) -> Part:
    """Return the notes of a teacher's recording, in its own tuning, ready for `align`."""
    notes = [note for note in played.notes if not note.doubt and note.confidence >= SURE]
    if not notes:
        raise WoodshedError(f"No single notes could be heard in {name}.")
    turns = sum((n.offset_s - n.onset_s) * np.exp(2j * np.pi * n.midi) for n in notes if n.precise)
    tuning = float(np.angle(turns)) / (2 * np.pi)
    return Part(name, tuple(_as_played(note, tuning) for note in notes))


def _as_played(note: Note, tuning: float) -> PartNote:
    """A teacher's blue note is kept as a bend, so that copying it is not out of tune."""
    number = round(note.midi - tuning)
    off = round(float(note.midi - tuning - number), 2)
    bent = note.precise and 100 * abs(off) > IN_TUNE_CENTS / 2
    return PartNote(note.onset_s, note.offset_s, number, bend=((0.0, off), (1.0, off)) * bent)


def target_from_take(name: str, take: Feedback, passes: Sequence[Pass], index: int = 0) -> Target:
    """Return one pass of an earlier take of this song, which needs no aligning."""
    one = passes[index]
    notes = tuple(
        PartNote(
            one.song_s(n.note.onset_s), one.song_s(n.note.offset_s), n.number - round(one.semitones)
        )
        for n in take.notes
        if n.pass_index == index and not n.note.doubt and n.note.confidence >= SURE
    )
    if not notes:
        raise WoodshedError(f"No single notes could be heard in {name}.")
    return Target(name, notes)
