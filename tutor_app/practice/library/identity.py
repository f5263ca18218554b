"""Recognising a song after its file has been moved, or its tags edited."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.practice.library.finding import unread
from tutor_app.practice.library.take_index import adopt_songs
from tutor_app.practice.songs.song import Song
from tutor_app.storage.catalogue import Catalogue, Kind, Tables
from tutor_app.storage.home import Home
from tutor_app.storage.songs import has_state

_TOLERANCE = 1e-4
"""Of each figure of a fingerprint. Decoders differ by far less, and other mixes by far more."""
SAME_LENGTH_S = 0.1
"""Rewriting a lossy file's header can change how much of its padding is played."""
_LOCATED_WITHIN_S = 1.0
"""A file that the user points to is the lost song if it is as long, even in another format."""


def fingerprint(song: Song) -> Array:
    """Return the length, then each second's level and brightness, or a score's notes in sums."""
    if song.score:
        notes = [note for track in song.score.tracks for note in (*track.notes, *track.unpitched)]
        figures = [song.score.bars[-1].stop_s, len(song.score.tracks)]
        figures += [x for note in notes for x in (note.number, note.stop_s - note.start_s)]
        return np.array([*figures, *(note.start_s for note in notes)], "<f4")
    samples = song.audio.shape[1]
    figures = [samples / song.rate]
    for start in range(0, samples, song.rate):
        second = song.audio[:, start : min(start + song.rate, samples)]
        figures += [np.square(second).sum(), np.square(np.diff(second)).sum()]
    return np.array(figures, "<f4")


def same_sound(one: Array, other: Array, *, written: bool = False) -> bool:
    if abs(one[0] - other[0]) > SAME_LENGTH_S or (written and one.size != other.size):
        return False
    shared = min(one.size, other.size)
    if one[0] != other[0] and not written:
        shared = max(shared - 2, 3)  # the last second holds the padding
    return bool(np.allclose(one[1:shared], other[1:shared], rtol=_TOLERANCE, atol=1e-6))


def recognise(
    catalogue: Catalogue, home: Home, song: Song, *, instead_of: Path | None = None
) -> Song:
    """Return a song that was just loaded under the id that it has always had, and list it.

    `instead_of` is the missing file that the user says this is.
    """
    assert song.path
    kind: Kind = "score" if song.score else "stems" if song.tracks else "recording"
    sound, sound_kind = fingerprint(song), f"{kind} {song.rate}"
    with catalogue.open() as tables:
        known = tables.song_of_file(song.id) or (song.id if tables.has_song(song.id) else None)
    if not known:
        adopt_songs(catalogue, home.takes)  # this may be the first start after an update
    with catalogue.open(write=True) as tables:
        earlier = tables.songs_at(song.path) | (tables.songs_at(instead_of) if instead_of else {})
        song_id = (
            known
            or (song.id if tables.has_song(song.id) or has_state(home.songs, song.id) else None)
            or _with_sound(tables, sound_kind, sound, written=kind == "score")
            or (instead_of and _located(tables, instead_of, song))
            or next((one for one, heard in reversed(earlier.items()) if not heard), song.id)
        )
        earlier.pop(song_id, None)
        for one in (*earlier, song_id):
            tables.place_song(one, song.path)
        tables.know_song(song_id, song.id, sound_kind, sound.tobytes())
        details = unread(song.path, kind)._replace(title=song.title)
        entry_id = tables.add_entry(song.path, details)
        tables.change_entry(entry_id, song=song_id, missing=False)
        if instead_of and instead_of != song.path and (lost := tables.entry_at(instead_of)):
            tables.merge_entry(lost.id, entry_id)
        for old in tables.entries_of(song_id):
            if not (old.path and os.path.exists(old.path)):  # noqa: PTH110 (it never raises)
                tables.merge_entry(old.id, entry_id)
    replaced = tuple(one for one, heard in earlier.items() if heard)
    return replace(song, id=song_id, earlier_ids=tuple(earlier), replaced_ids=replaced)


def _with_sound(tables: Tables, sound_kind: str, sound: Array, *, written: bool) -> str | None:
    for song_id, other in tables.sounds(sound_kind):
        if same_sound(sound, np.frombuffer(other, "<f4"), written=written):
            return song_id
    return None


def _located(tables: Tables, missing: Path, song: Song) -> str | None:
    lost = tables.entry_at(missing)
    if lost and not song.score and (duration_s := lost.details.duration_s):
        return lost.song if abs(duration_s - song.view.duration_s) < _LOCATED_WITHIN_S else None
    return None
