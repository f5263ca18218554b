"""Measuring a pitch exactly, once it is roughly known, from the phase of its harmonics."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from tutor_app.analysis.features import RATE
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power, sine_window
from tutor_app.music.note_names import all_to_hz, all_to_midi

LONGEST_WINDOW = 2048
_WINDOWS = (512, 768, 1024, 1536, LONGEST_WINDOW)
"""Samples. The shortest that holds enough periods is used, as it follows vibrato best."""
_PERIODS = 4.5
"""The fewest periods in which a Hann window keeps harmonics apart."""
_HARMONICS = np.arange(1, 9)
_PIECE_FRAMES = 256


@dataclass(frozen=True)
class Partials:
    midi: Array
    level_db: Array
    """Of the first eight harmonics together."""


def measure(sound: Array, centres: Array, rough_midi: Array) -> Partials:
    """Measure at some samples of mono sound at `RATE`. A rough pitch may be 60 cents out."""
    rough_hz = all_to_hz(rough_midi)
    choices = np.minimum(np.searchsorted(_WINDOWS, _PERIODS * RATE / rough_hz), len(_WINDOWS) - 1)
    hz, energy = rough_hz.copy(), np.zeros(centres.size)
    for choice in np.unique(choices):
        chosen = np.flatnonzero(choices == choice)
        for start in range(0, chosen.size, _PIECE_FRAMES):
            rows = chosen[start : start + _PIECE_FRAMES]
            hz[rows], energy[rows] = _measure(sound, centres[rows], hz[rows], _WINDOWS[choice])
    return Partials(all_to_midi(hz), 10 * np.log10(energy + 1e-14))


def _measure(sound: Array, centres: Array, hz: Array, size: int) -> tuple[Array, Array]:
    frames = np.take(sound, centres[:, None] + np.arange(-size // 2, size // 2 + 1), mode="clip")
    window = sine_window(size, 2) * np.float32(4 / size)
    now, later = (
        fft.rfft(frames[:, :-1] * window, 2 * size),
        fft.rfft(frames[:, 1:] * window, 2 * size),
    )
    rows = np.arange(centres.size)[:, None]
    for reach in (0.04, 0.012):
        places = hz[:, None] * _HARMONICS * (2 * size / RATE)
        bins = np.minimum(np.round(places).astype(int), size)
        energies = power(now[rows, bins]) * (places < 0.95 * size)
        turns = np.angle(later[rows, bins] * now[rows, bins].conj())
        ratios = turns * RATE / (2 * np.pi) / (hz[:, None] * _HARMONICS) - 1
        # High harmonics are more exact, but on a stiff string they are also sharp.
        weights = energies * np.minimum(_HARMONICS, 3) ** 2 / np.maximum(_HARMONICS - 3, 1)
        weights *= np.maximum(1 - (ratios / (2 * reach)) ** 2, 0) ** 2
        hz = hz * (1 + np.sum(weights * ratios, axis=1) / (weights.sum(axis=1) + 1e-30))
    return hz, energies.sum(axis=1) / 2
