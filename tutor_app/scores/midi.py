"""Standard MIDI files, in and out."""

import io
from collections import defaultdict
from collections.abc import Sequence

import mido

from tutor_app.errors import WoodshedError, library_fault
from tutor_app.music.notes import Note
from tutor_app.music.parts import Part
from tutor_app.scores.written import BadScore, Written, timed_parts

DEFAULT_BPM = 120.0
_MOST_MIDI_BYTES = 4_000_000  # a symphony is under 1 MB, and parsing takes 100 times the memory
_DRUM_CHANNEL = 9
_TICKS = 960


def read(data: bytes) -> tuple[Part, ...]:
    """Return a part for each channel of each track, drums left out."""
    if len(data) > _MOST_MIDI_BYTES:
        raise BadScore("is larger than 4 MB, which is too large for a MIDI file")
    try:
        file = mido.MidiFile(file=io.BytesIO(data), clip=True)
    except (OSError, EOFError, LookupError, ValueError, mido.KeySignatureError) as error:
        raise BadScore("is a MIDI file that is damaged or cut short") from error
    except Exception as error:
        raise WoodshedError(
            f"MIDI cannot be read, because {library_fault('mido', error)}"
        ) from error
    ticks, in_frames = file.ticks_per_beat, file.ticks_per_beat < 0
    if in_frames:  # SMPTE time, which is counted here as quarters of half a second
        ticks = -(ticks >> 8) * (ticks & 0xFF) / 2
    if not ticks:
        raise BadScore("is a MIDI file that is damaged or cut short")
    tempi: dict[float, float] = {}
    tracks = []
    for index, track in enumerate(file.tracks):
        channels = _channels(track, ticks, {} if in_frames else tempi)
        name = _text(track.name) or f"Track {index + 1}"
        for channel, notes in sorted(channels.items()):
            tracks.append((f"{name}, channel {channel + 1}" if len(channels) > 1 else name, notes))
    return timed_parts(tracks, tempi)


def _channels(
    track: mido.MidiTrack, ticks: float, tempi: dict[float, float]
) -> dict[int, list[Written]]:
    channels: dict[int, list[Written]] = defaultdict(list)
    sounding: dict[tuple[int, int], list[float]] = defaultdict(list)
    tick = 0
    for message in track:
        tick += message.time
        if message.type == "set_tempo":
            tempi[tick / ticks] = message.tempo / 1e6
        elif message.type in ("note_on", "note_off") and message.channel != _DRUM_CHANNEL:
            starts = sounding[message.channel, message.note]
            if message.type == "note_on" and message.velocity:
                starts.append(tick / ticks)
            elif starts:
                channels[message.channel].append((starts.pop(0), tick / ticks, message.note))
    for (channel, number), starts in sounding.items():
        for start in starts:
            channels[channel].append((start, max(tick / ticks, start + 1), number))
    return channels


def _text(latin: str) -> str:
    """MIDI names state no encoding. What is valid as UTF-8 is almost surely that."""
    data = latin.encode("latin-1").strip(b"\0 ")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def write(notes: Sequence[Note], *, bpm: float = DEFAULT_BPM, tuning_cents: float = 0.0) -> bytes:
    """Return one track with the notes as they were timed, each on its nearest key."""
    loudest_db = max((note.level_db for note in notes), default=0.0)
    events = []
    for note in notes:
        key = min(max(round(note.midi - tuning_cents / 100), 0), 127)
        velocity = max(1, round(110 * 10 ** ((note.level_db - loudest_db) / 40)))
        start, stop = (round(t * bpm / 60 * _TICKS) for t in (note.onset_s, note.offset_s))
        events += [(start, velocity, key), (max(stop, start + 1), 0, key)]
    track, now = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))]), 0
    for tick, velocity, key in sorted(events):
        kind = "note_on" if velocity else "note_off"
        track.append(mido.Message(kind, note=key, velocity=velocity, time=tick - now))
        now = tick
    out = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=_TICKS, tracks=[track]).save(file=out)
    return out.getvalue()
