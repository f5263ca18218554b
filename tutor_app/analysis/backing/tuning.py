"""A backing's tuning."""

import numpy as np

from tutor_app.analysis.features import RATE, analysis_mono, magnitudes
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.note_names import all_to_midi

_FRAME_S = 0.064
_WINDOW = 4096
"""Samples. Longer resolves semitones further into the bass, and blurs chord changes."""
_LOWEST_HZ, _HIGHEST_HZ = 60, 2200
"""Partials outside this are mostly drums, or harmonics that lie off the scale."""
_MIN_TUNING_AGREEMENT = 0.08
"""Partials that agree less than this (1 is perfectly) come from drums or noise. A band with
singers reaches about 0.2."""


def backing_tuning(backing: Signal, rate: int, *, progress: Progress | None = None) -> float | None:
    """Return the song's cents from A4 = 440 Hz, within ±50, or None if it has no pitch."""
    return find_tuning(analysis_mono(backing, rate, stage(progress, 0, 0.5)))


def find_tuning(sound: Array) -> float | None:
    """As `backing_tuning`, for mono sound at `RATE`."""
    hz, level = _partials(sound)
    turns = np.exp(2j * np.pi * all_to_midi(hz))
    weights = level * np.minimum(hz / 300, 1)  # low partials are measured worst
    mean = np.sum(weights * turns)
    if abs(mean) <= _MIN_TUNING_AGREEMENT * weights.sum():
        return None
    # Fifth and seventh harmonics are flat of the scale, so move from the mean to the mode.
    for _ in range(8):
        mean = np.sum(weights * turns * np.exp(6 * (np.cos(np.angle(turns / mean)) - 1)))
    return float(np.angle(mean) / (2 * np.pi) * 100)


def _partials(sound: Array) -> Array:
    """Return (2, peaks): the frequency and the level of every spectral peak."""
    low, high = (round(hz * _WINDOW / RATE) for hz in (_LOWEST_HZ, _HIGHEST_HZ))
    found = []
    for piece in magnitudes(sound, _WINDOW, round(_FRAME_S * RATE)):
        level = np.log(piece[:, low - 1 : high + 1] + 1e-9)
        left, top, right = level[:, :-2], level[:, 1:-1], level[:, 2:]
        loud = top > np.maximum(level.max(axis=1, keepdims=True) - 3.5, -14)
        _, index = peaks = np.nonzero((top > left) & (top > right) & loud)
        left, top, right = left[peaks], top[peaks], right[peaks]
        hz = (low + index + 0.5 * (left - right) / (left - 2 * top + right)) * RATE / _WINDOW
        found.append(np.stack([hz, np.exp(top)]))
    return np.hstack(found)
