"""Writing notes as a standard MIDI file."""

import io
from collections.abc import Sequence

import mido

from tutor_app.music.notes import Note

DEFAULT_BPM = 120.0
_TICKS = 960


def write(
    notes: Sequence[Note], *, bpm: float = DEFAULT_BPM, tuning_cents: float = 0.0, program: int = 0
) -> bytes:
    """Return one track with the notes as they were timed, each on its nearest key."""
    loudest_db = max((note.level_db for note in notes), default=0.0)
    events = []
    next_starts: dict[int, int] = {}
    for note in sorted(notes, key=lambda note: -note.onset_s):
        key = min(max(round(note.midi - tuning_cents / 100), 0), 127)
        velocity = max(1, round(110 * 10 ** ((note.level_db - loudest_db) / 40)))
        start, stop = (round(t * bpm / 60 * _TICKS) for t in (note.onset_s, note.offset_s))
        # A release after the key's next strike would end that note too.
        stop, next_starts[key] = min(stop, next_starts.get(key, stop)), start
        events += [(start, velocity, key), (max(stop, start + 1), 0, key)]
    track, now = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))]), 0
    if program:
        track.append(mido.Message("program_change", program=program))
    for tick, velocity, key in sorted(events):
        kind = "note_on" if velocity else "note_off"
        track.append(mido.Message(kind, note=key, velocity=velocity, time=tick - now))
        now = tick
    out = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=_TICKS, tracks=[track]).save(file=out)
    return out.getvalue()
