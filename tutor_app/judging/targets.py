"""Making a target part out of something that was played."""

from collections.abc import Sequence

import numpy as np

from tutor_app.errors import WoodshedError
from tutor_app.judging.results import Feedback
from tutor_app.music.notes import Transcription
from tutor_app.music.parts import Part, PartNote, Target
from tutor_app.music.passes import Pass


def part_from_recording(name: str, played: Transcription) -> Part:
    """Return the notes of a teacher's recording, in its own tuning, ready for `align`."""
    notes = [note for note in played.notes if not note.doubt]
    if not notes:
        raise WoodshedError(f"No single notes could be heard in {name}.")
    turns = sum((n.offset_s - n.onset_s) * np.exp(2j * np.pi * n.midi) for n in notes)
    tuning = float(np.angle(turns)) / (2 * np.pi)
    return Part(name, tuple(PartNote(n.onset_s, n.offset_s, round(n.midi - tuning)) for n in notes))


def target_from_take(name: str, take: Feedback, passes: Sequence[Pass], index: int = 0) -> Target:
    """Return one pass of an earlier take of this song, which needs no aligning."""
    one = passes[index]
    notes = tuple(
        PartNote(
            one.song_s(n.note.onset_s), one.song_s(n.note.offset_s), n.number - round(one.semitones)
        )
        for n in take.notes
        if n.pass_index == index and not n.note.doubt
    )
    if not notes:
        raise WoodshedError(f"No single notes could be heard in {name}.")
    return Target(name, notes)
