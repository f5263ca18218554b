"""A take's notes, which are slow to find and so are kept in its folder.

Only what was played is stored. It is judged afresh whenever the beats or the target change.
"""

from dataclasses import replace

import numpy as np

from tutor_app.music.notes import Note, PitchTrack, Strum, Transcription, Unjudged
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import notes as schema
from tutor_app.storage.json_file import JsonFile
from tutor_app.storage.takes.files import CLEANED
from tutor_app.storage.takes.take import Take

NOTES = "notes.json"
_FIRST_ANALYSER = 1

_TRANSCRIPTION = Binding(
    schema.Notes,
    Transcription,
    nested={
        "notes": Binding(schema.Note, Note),
        "unjudged": Binding(schema.Unjudged, Unjudged),
        "strums": Binding(schema.Strum, Strum),
    },
    runtime_only=("pitch",),
    stored_only=("cleaning", "analyser_version", "pitch_cents"),
)
NOTES_FILE = JsonFile(schema.FORMAT, _TRANSCRIPTION)


def cleaning_id(take: Take) -> str:
    """Tell one cleaning of a take from the next."""
    return f"{take.method} {(take.folder / CLEANED).stat().st_mtime_ns}"


def save_notes(take: Take, heard: Transcription, analyser_version: int = _FIRST_ANALYSER) -> None:
    NOTES_FILE.write(
        take.folder / NOTES,
        replace(heard, notes=tuple(map(_rounded, heard.notes))),
        cleaning=cleaning_id(take),
        analyser_version=analyser_version,
        pitch_cents=np.nan_to_num(100 * heard.pitch.midi).round().astype(int).tolist(),
    )


def load_notes(take: Take, analyser_version: int = _FIRST_ANALYSER) -> Transcription | None:
    """Return the notes that were saved, if they are valid, and from this cleaning and analyser."""
    found = NOTES_FILE.read(take.folder / NOTES)
    if found.newer or not NOTES_FILE.is_complete(found):
        return None
    if found.fields["analyser_version"] != analyser_version:
        return None
    heard = Transcription(**found.attributes, pitch=_pitch_track(found.fields["pitch_cents"]))
    possible = all(
        -1 < note.onset_s <= note.offset_s < take.duration_s + 1 and 0 < note.midi < 128
        for note in heard.notes
    ) and all(-1 < one.onset_s <= one.offset_s < take.duration_s + 1 for one in heard.strums)
    return heard if found.fields["cleaning"] == cleaning_id(take) and possible else None


def _pitch_track(pitch_cents: tuple[int, ...]) -> PitchTrack:
    """Each frame's confidence and level are needed only to find the notes, and are not stored."""
    midi = np.array([cents / 100 if 0 < cents < 12_800 else np.nan for cents in pitch_cents])
    unknown = np.full(midi.size, np.nan)
    times_s = np.arange(midi.size) * schema.PITCH_STEP_S
    return PitchTrack(times_s=times_s, midi=midi, confidence=unknown, level_db=unknown)


def _rounded(note: Note) -> Note:
    """Drop digits that cannot be heard, and numpy's types, which JSON does not take."""
    return replace(
        note,
        onset_s=round(float(note.onset_s), 4),
        offset_s=round(float(note.offset_s), 4),
        midi=round(float(note.midi), 4),
        level_db=round(float(note.level_db), 4),
        attacked=bool(note.attacked),
        confidence=round(float(note.confidence), 3),
    )
