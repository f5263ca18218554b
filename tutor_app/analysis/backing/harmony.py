"""A backing's tuning, and the pitch classes that sound in it."""

import numpy as np

from tutor_app.analysis.features import RATE, analysis_mono, magnitudes
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.note_names import all_to_midi

CHROMA_FRAME_S = 0.064
_WINDOW = 4096
"""Samples. Longer resolves semitones further into the bass, and blurs chord changes."""
_LOWEST_HZ, _HIGHEST_HZ = 60, 2200
"""Partials outside this are mostly drums, or harmonics that lie off the scale."""
_MIN_TUNING_AGREEMENT = 0.08
"""Partials that agree less than this (1 is perfectly) come from drums or noise. A band with
singers reaches about 0.2."""


def backing_tuning(backing: Signal, rate: int, *, progress: Progress | None = None) -> float | None:
    """Return the song's cents from A4 = 440 Hz, within ±50, or None if it has no pitch."""
    return Harmony(analysis_mono(backing, rate, stage(progress, 0, 0.5))).tuning_cents()


class Harmony:
    """The partials of mono sound at `RATE`, in frames `CHROMA_FRAME_S` apart."""

    def __init__(self, sound: Array) -> None:
        low, high = (round(hz * _WINDOW / RATE) for hz in (_LOWEST_HZ, _HIGHEST_HZ))
        found, self.frames = [], 0
        for piece in magnitudes(sound, _WINDOW, round(CHROMA_FRAME_S * RATE)):
            level = np.log(piece[:, low - 1 : high + 1] + 1e-9)
            left, top, right = level[:, :-2], level[:, 1:-1], level[:, 2:]
            loud = top > np.maximum(level.max(axis=1, keepdims=True) - 3.5, -14)
            frame, index = peaks = np.nonzero((top > left) & (top > right) & loud)
            left, top, right = left[peaks], top[peaks], right[peaks]
            hz = (low + index + 0.5 * (left - right) / (left - 2 * top + right)) * RATE / _WINDOW
            found.append(np.stack([frame + self.frames, hz, np.exp(top)]))
            self.frames += len(piece)
        frames, self._hz, self._level = np.hstack(found)
        self._frame = frames.astype(int)
        self._midi = all_to_midi(self._hz)

    def tuning_cents(self) -> float | None:
        """Return how far the music is from A4 = 440 Hz, within ±50, or None if it has no pitch."""
        turns = np.exp(2j * np.pi * self._midi)
        weights = self._level * np.minimum(self._hz / 300, 1)  # low partials are measured worst
        mean = np.sum(weights * turns)
        if abs(mean) <= _MIN_TUNING_AGREEMENT * weights.sum():
            return None
        # Fifth and seventh harmonics are flat of the scale, so move from the mean to the mode.
        for _ in range(8):
            mean = np.sum(weights * turns * np.exp(6 * (np.cos(np.angle(turns / mean)) - 1)))
        return float(np.angle(mean) / (2 * np.pi) * 100)

    def chroma(self) -> Array:
        """Return (frames, 12), the strength of each pitch class from C up."""
        classes = np.round(self._midi - (self.tuning_cents() or 0) / 100).astype(int) % 12
        totals = np.bincount(12 * self._frame + classes, self._level, 12 * self.frames)
        return np.sqrt(totals.reshape(-1, 12))
