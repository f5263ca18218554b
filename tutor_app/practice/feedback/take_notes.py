"""A take's notes, which are slow to find and so are kept in its folder.

Only what was played is stored. It is judged afresh whenever the beats or the target change.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tutor_app.analysis import analysers
from tutor_app.analysis.analyser import Sound
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.music.notes import PITCH_FRAME_S, Note, PitchTrack, Transcription, Unjudged
from tutor_app.storage import stored
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.folder import take_audio
from tutor_app.storage.takes.take import Take

VERSION = 1
NOTES = "notes.json"


@dataclass(frozen=True)
class _Stored:
    cleaning: str
    notes: tuple[Note, ...]
    unjudged: tuple[Unjudged, ...]
    pitch_cents: tuple[int, ...]


def cleaning(take: Take) -> str:
    """Tell one cleaning of a take from the next."""
    return f"{take.method} {(take.folder / CLEANED).stat().st_mtime_ns}"


def listen(take: Take, progress: Progress | None = None) -> Transcription:
    """Find a finished take's notes, and keep them if its folder can be written to."""
    before = cleaning(take)
    sound = Sound(
        take_audio(take, CLEANED),
        take.rate,
        backing=take_audio(take, BACKING),
        mic=signals.channel(take_audio(take, RAW), take.channels[0]),
    )
    heard = analysers.NOTES.run(sound, progress=progress)
    with suppress(WoodshedError, OSError):
        if not take.read_only and cleaning(take) == before:
            keep(take, heard)
    return heard


def keep(take: Take, heard: Transcription) -> None:
    pitch_cents = np.nan_to_num(100 * heard.pitch.midi).round().astype(int).tolist()
    notes = tuple(map(_plain, heard.notes))
    record = _Stored(cleaning(take), notes, heard.unjudged, tuple(pitch_cents))
    stored.write(take.folder / NOTES, _Stored, VERSION, vars(record))


def recall(take: Take) -> Transcription | None:
    """Return the notes that were kept, if they are sound and from the present cleaning."""
    found = stored.read(take.folder / NOTES, _Stored, VERSION)
    try:
        record = _Stored(**found.fields)
    except TypeError:
        return None
    possible = all(
        -1 < note.onset_s <= note.offset_s < take.duration_s + 1 and 0 < note.midi < 128
        for note in record.notes
    )
    if found.newer or record.cleaning != cleaning(take) or not possible:
        return None
    midi = np.array(record.pitch_cents, float) / 100
    midi[(midi <= 0) | (midi >= 128)] = np.nan
    unknown = np.full(midi.size, np.nan)
    pitch = PitchTrack(np.arange(midi.size) * PITCH_FRAME_S, midi, unknown, unknown)
    return Transcription(record.notes, record.unjudged, pitch)


def _plain(note: Note) -> Note:
    """Round to what can be heard, as Python's own numbers."""
    figures = (round(float(x), 4) for x in (note.onset_s, note.offset_s, note.midi, note.level_db))
    onset_s, offset_s, midi, level_db = figures
    return Note(onset_s, offset_s, midi, level_db, bool(note.attacked), note.steady, note.doubt)
