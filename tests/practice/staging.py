"""Finished takes of the demo tune, written straight to disk with their notes already found."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from tests.helpers import write
from tutor_app.analysis.analysers import NOTES
from tutor_app.demo import tune as demo_tune
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.notes import Note, PitchTrack, Transcription
from tutor_app.music.song_state import Marker, SongState
from tutor_app.practice.songs.song import demo_song
from tutor_app.storage.home import Home
from tutor_app.storage.songs import save_state
from tutor_app.storage.takes.files import BACKING, CLEANED, PLAYED, RAW
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.library import Library
from tutor_app.storage.takes.notes import save_notes
from tutor_app.storage.takes.take import Passage

RATE = 8000
GRID = BeatGrid.steady(104, 38)
SECTIONS = demo_tune.sections()
D5 = 74


def stage_take(home, *, flat_cents=0, rush_ms=0, section=None, speeds=(1.0,), **changes):
    """The player's D5 is flat, and they rush the bridge."""
    home, song = Home.find(home), demo_song()
    markers = tuple(Marker(start_s, name) for name, (start_s, _) in SECTIONS.items())
    save_state(home.songs, song.id, SongState(markers=markers, beats_sought=True, grid=GRID))
    first_s, last_s = SECTIONS[section] if section else (0.0, song.view.duration_s)
    passages, notes, at_s = [], [], 0.0
    for number, speed in enumerate(speeds, 1):
        length_s = (last_s - first_s) / speed
        passages.append(
            Passage(round(at_s * RATE), first_s, speed, 0, number, round(length_s * RATE))
        )
        for start_s, stop_s, midi in demo_tune.written_part():
            if first_s <= start_s + 0.01 < last_s:
                rushed = SECTIONS["Bridge"][0] <= start_s + 0.01 < SECTIONS["Bridge"][1]
                onset_s = at_s + (start_s - first_s) / speed - rushed * rush_ms / 1000
                offset_s = at_s + (stop_s - first_s) / speed - 0.06
                notes.append(Note(onset_s, offset_s, midi - (midi == D5) * flat_cents / 100))
        at_s += length_s
    take = Library(home.takes).new_take(song, RATE)
    created = take.created - timedelta(hours=1) + timedelta(minutes=int(take.name.split()[1]))
    facts = {"finished": True, "method": "offline", "created": created, **changes}
    save_take(replace(take, passages=tuple(passages), **facts))
    sound = 0.1 * np.sin(2 * np.pi * 440 * np.arange(round(at_s * RATE)) / RATE)
    for name in (RAW, PLAYED, BACKING, CLEANED):
        write(take.folder / name, sound * (name in (RAW, CLEANED)), RATE)
    take = load_take(take.folder)
    save_notes(take, Transcription(tuple(notes), (), PitchTrack(*np.zeros((4, 0)))), NOTES.version)
    return take


def score_file(path):
    """Write the demo tune's guitar part as MIDI, a tone too high, under a track of bass notes."""
    import mido

    file = mido.MidiFile(ticks_per_beat=480)
    guitar = [(round(2 * GRID.position(a)), round(2 * GRID.position(b)), n + 2)
              for a, b, n in demo_tune.written_part()]  # fmt: skip
    for name, notes in (("Bass", [(0, 8, 35), (8, 16, 40)]), ("Guitar", guitar)):
        track, now = file.add_track(name), 0
        for start, stop, number in notes:
            track.append(mido.Message("note_on", note=number, time=240 * (start - now)))
            track.append(mido.Message("note_off", note=number, time=240 * (stop - start)))
            now = stop
    file.save(path)
    return path
