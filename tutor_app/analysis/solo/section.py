"""Transcribing a few minutes of a solo: what was played, and what was only left in the sound."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import cut
from tutor_app.analysis.solo.activations import activations
from tutor_app.analysis.solo.note_description import chord_or_noise, describe_note
from tutor_app.analysis.solo.onset_networks import find_onsets
from tutor_app.analysis.solo.pitch import FAINT_CONFIDENCE, FRAME_S, HOP, track_pitch
from tutor_app.analysis.solo.polyphony import find_notes
from tutor_app.analysis.solo.residue import Residue
from tutor_app.analysis.solo.splitting import split
from tutor_app.analysis.solo.strums import find_strums
from tutor_app.dsp.arrays import Array, Progress
from tutor_app.dsp.signals import stage
from tutor_app.models.network import Network
from tutor_app.music.notes import Note, Strum, Transcription, Unjudged

_RANGE_DB = 32.0
"""Sounds this far under the take's loud notes are ringing strings, hum or the room."""
_NEAR_S, _NEAR_RANGE_DB = 1.0, 20.0
"""Sounds this far under a note this near are dropped. Ghost notes are about 12 dB under."""
_CHORD_RANGE_DB = 30.0
"""The same for a note among others. A room can all but cancel one string of a chord."""
_SILENT_DB = -80.0
_SHORTEST_PASSAGE_S = 0.2
"""Shorter would mark the noise between two notes as a passage that was not judged."""
_UNISON_S, _UNISON_RANGE_DB = 0.25, 15.0
"""How much of such a note is left unjudged, and how far under the loud notes it may be. More of
either lets real residue excuse notes that were left out."""
_LEAST_OVERLAP_S = 0.1
_STROKE_S = 0.1
"""A strum's own notes begin this near it."""
_STRUM_REACH_S = 0.3
"""A strum has a note at most this far away, or it was a knock. A muted one has none of its own."""


def transcribe_section(
    sound: Array,
    model: Network | None,
    *,
    backing: Array | None,
    mic: Array | None,
    earlier_levels_db: Sequence[float],
    progress: Progress,
) -> Transcription:
    """Take mono sounds at `RATE`. The levels of the take's earlier notes say what is loud."""
    track = track_pitch(
        sound, min_confidence=FAINT_CONFIDENCE, progress=stage(progress, 0, 0.3 if model else 1)
    )
    if not track.midi.size:
        return Transcription((), (), track)
    line = [note for span in split(sound, track) if (note := describe_note(sound, track, span))]
    found, strums = line, []
    if model:
        heard = activations(model, sound, stage(progress, 0.3, 1))
        onsets = find_onsets(sound, track, heard)
        found, strums = find_notes(sound, track, heard, onsets, line), find_strums(heard, onsets)
    residue = None if backing is None else Residue(sound, backing, mic)
    notes, floor_db = _without_residue(found, residue)
    leaked = list(set(found) - set(notes))
    levels_db = [*earlier_levels_db, *(note.level_db for note in notes)]
    loud_db = float(np.percentile(levels_db or [_SILENT_DB], 90))
    notes = _in_order(list(compress(notes, _audible(notes, loud_db))), overlapping=bool(model))
    strums = [strum for strum in strums if _was_played(strum, notes, leaked, residue)]
    explained = _frames_of([*notes, *strums], track.midi.size)
    unjudged = _unjudged_passages(sound, explained, max(loud_db - 15, floor_db + 3, -60), residue)
    if notes:
        unjudged = _with_unisons(unjudged, leaked, loud_db)
    in_line = _frames_of(notes, track.midi.size)
    if model:
        # The splitter follows a note further into its scoop and its fading.
        kept = [note for note in line if in_line[_frames(note)].mean() > 0.5]
        in_line = (in_line | _frames_of(kept, in_line.size)) & (onsets.several < 0.5)
    track = replace(track, midi=np.where(in_line, track.midi, np.nan))
    return Transcription(tuple(notes), unjudged, track, tuple(strums))


def _with_unisons(
    unjudged: tuple[Unjudged, ...], leaked: list[Note], loud_db: float
) -> tuple[Unjudged, ...]:
    """A note that passed for residue, but is as loud as the playing, may have been played too."""
    passages = list(unjudged)
    for note in leaked:
        start_s, stop_s = note.onset_s, min(note.offset_s, note.onset_s + _UNISON_S)
        known = any(one.start_s <= start_s and stop_s <= one.stop_s for one in unjudged)
        if note.level_db > loud_db - _UNISON_RANGE_DB and not known:
            passages.append(Unjudged(start_s, stop_s, "unheard"))
    return tuple(sorted(passages, key=lambda passage: passage.start_s))


def _in_order(notes: list[Note], *, overlapping: bool) -> list[Note]:
    """A note ends where the next begins, unless it clearly rings on."""
    notes = sorted(notes, key=lambda note: note.onset_s)
    for index, (note, following) in enumerate(pairwise(notes)):
        brief = note.offset_s - following.onset_s < _LEAST_OVERLAP_S
        if not overlapping or (brief and note.precise and following.precise):
            notes[index] = replace(note, offset_s=min(note.offset_s, following.onset_s))
    return notes


def _frames(event: Note | Strum) -> slice:
    return slice(round(event.onset_s / FRAME_S), int(event.offset_s / FRAME_S) + 1)


def _frames_of(events: Sequence[Note | Strum], frames: int) -> Array:
    covered = np.zeros(frames, bool)
    for one in events:
        covered[_frames(one)] = True
    return covered


def _was_played(
    strum: Strum, notes: list[Note], leaked: list[Note], residue: Residue | None
) -> bool:
    def begun(some: list[Note]) -> int:
        return sum(abs(note.onset_s - strum.onset_s) < _STROKE_S for note in some)

    if begun(notes) > 1 or begun(leaked):
        return begun(notes) > 1
    start_s, stop_s = strum.onset_s - _STRUM_REACH_S, strum.onset_s + _STRUM_REACH_S
    if not any(note.onset_s < stop_s and note.offset_s > start_s for note in notes):
        return False
    return not (residue and residue.explains(strum.onset_s, min(strum.offset_s, stop_s)))


def _without_residue(found: list[Note], residue: Residue | None) -> tuple[list[Note], float]:
    """Return the player's notes, and the level that they had to exceed."""
    played, leaked_db = [], []
    for note in found:
        if residue and residue.explains_note(note):
            leaked_db.append(note.level_db)
        else:
            played.append(note)
    # Where most notes are plainly residue, so are the others that are no louder.
    floor_db = float(np.percentile(leaked_db, 90)) + 6 if len(leaked_db) > len(played) else -np.inf
    return [note for note in played if note.level_db > floor_db], floor_db


def _audible(notes: list[Note], loud_db: float) -> list[bool]:
    """Which notes stand out from the ringing, hum and leakage around the playing."""
    onsets_s, offsets_s, levels_db = np.reshape(
        [(note.onset_s, note.offset_s, note.level_db) for note in notes], (-1, 3)
    ).T
    audible = []
    for note in notes:
        near = (offsets_s > note.onset_s - _NEAR_S) & (onsets_s < note.offset_s + _NEAR_S)
        range_db = _NEAR_RANGE_DB if note.precise else _CHORD_RANGE_DB
        near_db = levels_db[near].max() - range_db + (5 if note.doubt else 0)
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
