"""Transcribing a single line: its notes, and the passages that are no single note."""

from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import analysis_mono, cut
from tutor_app.analysis.solo.note_description import chord_or_noise, describe_note
from tutor_app.analysis.solo.pitch import FRAME_S, HOP, track_pitch
from tutor_app.analysis.solo.residue import Residue
from tutor_app.analysis.solo.splitting import Span, split
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.music.note_names import to_hz
from tutor_app.music.notes import Note, Transcription, Unjudged

_MIN_CONFIDENCE = 0.2
"""Of the pitch model. Lower keeps more of a note's faint ends, and more noise."""
_RANGE_DB = 32.0
"""Sounds this far under the take's loud notes are ringing strings, hum or the room."""
_NEAR_S, _NEAR_RANGE_DB = 1.0, 20.0
"""Sounds this far under a note this near are dropped. Ghost notes are about 12 dB under."""
_SILENT_DB = -80.0
_SHORTEST_PASSAGE_S = 0.2
"""Shorter would mark the noise between two notes as a passage that was not judged."""


def transcribe(
    cleaned: Signal,
    rate: int,
    *,
    backing: Signal | None = None,
    mic: Signal | None = None,
    progress: Progress | None = None,
) -> Transcription:
    """Find the notes of a single line.

    Given the `backing` as played and lined up with the take, what is left of it is not taken for
    notes. The raw `mic` makes that surer.
    """
    sound = analysis_mono(cleaned, rate)
    track = track_pitch(sound, min_confidence=_MIN_CONFIDENCE, progress=progress)
    if not track.midi.size:
        return Transcription((), (), track)
    residue = None
    if backing is not None:
        residue = Residue(
            sound, analysis_mono(backing, rate), None if mic is None else analysis_mono(mic, rate)
        )
    found = [
        (span, note) for span in split(sound, track) if (note := describe_note(sound, track, span))
    ]
    played, floor_db = _without_residue(found, residue)
    loud_db = float(np.percentile([note.level_db for _, note in played] or [_SILENT_DB], 90))
    played = list(compress(played, _audible([note for _, note in played], loud_db)))
    in_note = np.zeros(track.midi.size, bool)
    for span, _ in played:
        in_note[span.start : span.stop] = True
    notes = [note for _, note in played]
    for index, following in enumerate(notes[1:]):
        notes[index] = replace(notes[index], offset_s=min(notes[index].offset_s, following.onset_s))
    unjudged = _unjudged_passages(sound, in_note, max(loud_db - 15, floor_db + 3, -60), residue)
    track = replace(track, midi=np.where(in_note, track.midi, np.nan))
    return Transcription(tuple(notes), unjudged, track)


def _without_residue(
    found: list[tuple[Span, Note]], residue: Residue | None
) -> tuple[list[tuple[Span, Note]], float]:
    """Return the player's notes, and the level that they had to exceed."""
    played, leaked_db = [], []
    for span, note in found:
        if residue and residue.explains(note.onset_s, note.offset_s, to_hz(note.midi)):
            leaked_db.append(note.level_db)
        else:
            played.append((span, note))
    # Where most notes are plainly residue, so are the others that are no louder.
    floor_db = float(np.percentile(leaked_db, 90)) + 6 if len(leaked_db) > len(played) else -np.inf
    return [pair for pair in played if pair[1].level_db > floor_db], floor_db


def _audible(notes: list[Note], loud_db: float) -> list[bool]:
    """Which notes stand out from the ringing, hum and leakage around the playing."""
    onsets_s, offsets_s, levels_db = np.reshape(
        [(note.onset_s, note.offset_s, note.level_db) for note in notes], (-1, 3)
    ).T
    audible = []
    for note in notes:
        near = (offsets_s > note.onset_s - _NEAR_S) & (onsets_s < note.offset_s + _NEAR_S)
        near_db = levels_db[near].max() - _NEAR_RANGE_DB + (5 if note.doubt else 0)
        audible.append(note.level_db > max(near_db, loud_db - _RANGE_DB, _SILENT_DB))
    return audible


def _unjudged_passages(
    sound: Array, in_note: Array, floor_db: float, residue: Residue | None
) -> tuple[Unjudged, ...]:
    """Return the passages between notes that are about as loud as the playing."""
    frames = sound[: in_note.size * HOP].reshape(-1, HOP)
    levels_db = 10 * np.log10(ndimage.maximum_filter1d(frames.var(axis=1), 3) + 1e-14)
    loud = (levels_db > floor_db) & ~in_note
    passages = []
    for (run,) in ndimage.find_objects(ndimage.label(loud)[0]):
        start_s, stop_s = run.start * FRAME_S, run.stop * FRAME_S
        if stop_s - start_s < _SHORTEST_PASSAGE_S:
            continue
        if not (residue and residue.explains(start_s, stop_s)):
            passages.append(Unjudged(start_s, stop_s, chord_or_noise(cut(sound, start_s, stop_s))))
        elif in_note.any():
            passages.append(Unjudged(start_s, stop_s, "unheard"))
    return tuple(passages)
