"""How well written notes agree with a song's pitch classes, at every place and in every key."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import fft

from tutor_app.analysis.backing.chroma import FRAME_S, find_chroma
from tutor_app.analysis.backing.tuning import find_tuning
from tutor_app.dsp.arrays import Array
from tutor_app.music.parts import PartNote, Target

_PLAYED_WEIGHT = 1.5
"""The same line played is better evidence than the chords under it."""
_BASS_WEIGHT = 0.5
_CONSONANCES, _IMPLIED_WEIGHT = (3, 4, 5, 7, 8, 9), 0.6
"""A band that leaves the tune to the player has the other notes of its chords."""
_KEY_SHARE = 0.9
"""This much of the song's mean is removed: its key is the same throughout, and locates nothing."""


def song_chroma(sound: Array, played: Target | None) -> Array:
    """Return (frames, 12), in which an unrelated note is worth about 0."""
    found = find_chroma(sound, find_tuning(sound) or 0)
    chroma = found.treble + _BASS_WEIGHT * found.bass
    chroma /= np.linalg.norm(chroma, axis=1, keepdims=True) + 0.1 * chroma.mean() + 1e-12
    if played:
        notes = note_table(played.notes)
        chroma += _PLAYED_WEIGHT * pitch_class_roll(notes, 1 / FRAME_S, len(chroma))
    chroma -= chroma.mean(axis=1, keepdims=True)
    return (chroma - _KEY_SHARE * chroma.mean(axis=0)).astype(np.float32)


def note_table(notes: Sequence[PartNote]) -> Array:
    return np.array([(note.start_s, note.stop_s, note.number) for note in notes], float)


def pitch_class_roll(notes: Array, scale: float, length: int | None = None) -> Array:
    """Return (cells, 12) of unit length or 0: what sounds, with times multiplied by `scale`."""
    length = length or int(notes[:, 1].max() * scale) + 2
    starts, stops = np.clip(np.round(notes[:, :2] * scale).astype(int), 0, length).T
    steps, classes = np.zeros((length + 2, 12), np.float32), notes[:, 2].astype(int) % 12
    np.add.at(steps, (starts, classes), 1)
    np.add.at(steps, (np.maximum(stops, starts + 1), classes), -1)
    counts = np.cumsum(steps, axis=0)[:length]
    return np.sqrt(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1))


def written_chroma(notes: Array, scale: float, length: int | None = None) -> Array:
    """As `pitch_class_roll`. One or two notes also imply the chords that could lie under them."""
    roll = pitch_class_roll(notes, scale, length)
    bareness = np.clip(3 - np.count_nonzero(roll, axis=1), 0, 2)[:, None].astype(np.float32) / 2
    implied = sum(np.roll(roll, interval, axis=1) for interval in _CONSONANCES)
    return roll + _IMPLIED_WEIGHT * bareness * implied


def by_key(roll: Array, cells: Array) -> Array:
    """Return (12,): for each transposition, the agreement of the whole roll at its best place."""
    shape = fft.next_fast_len(len(roll) + len(cells)), 12
    spectrum = fft.rfft2(cells, shape) * fft.rfft2(roll, shape).conj()
    return fft.irfft2(spectrum, shape).max(axis=0) / (np.linalg.norm(roll) + 1e-9)


def by_start(roll: Array, cells: Array, lengths: Sequence[int]) -> Array:
    """Return (lengths, cells): the agreement of one bar's roll, stretched to each length."""
    products = roll @ np.pad(cells, ((0, max(lengths)), (0, 0))).T
    sums = []
    for length in lengths:
        rows = products[((np.arange(length) + 0.5) * len(roll) / length).astype(int)]
        diagonals = as_strided(rows, (length, len(cells)), (sum(rows.strides), rows.strides[1]))
        sums.append(diagonals.sum(axis=0) * (len(roll) / length))
    return np.array(sums)
