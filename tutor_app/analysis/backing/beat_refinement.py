"""Moving tracked beats onto the band's attacks, to within a few milliseconds."""

import numpy as np
from scipy import linalg

from tutor_app.analysis.backing.accents import ACCENT_FRAME_S, ACCENT_LAG_S
from tutor_app.analysis.onsets import find_attack
from tutor_app.dsp.arrays import Array

_SEARCH_S = 0.03
"""Either side of a tracked beat. Wider mends worse errors, and may catch another note."""
_CLEAR_RISES_DB = (5, 15)
"""In a thick mix the accent's peak is the better measure. Between these the attack takes over."""
_STIFFNESSES = (1e8, 1e4, 300, 10, 0.3)
"""The smoother's penalties, from music played to a click down to a band whose every bar differs."""


def refine_beats(sound: Array, frames: Array, accents: Array) -> Array:
    """Move beats to their attacks, then smooth them as far as cross-validation allows."""
    rough_s = frames * ACCENT_FRAME_S - ACCENT_LAG_S
    attacks_s, rises_db = np.array(
        [find_attack(sound, time_s - _SEARCH_S, time_s + _SEARCH_S) for time_s in rough_s]
    ).T
    clarity = np.interp(rises_db, _CLEAR_RISES_DB, (0, 1))
    attacks_s = rough_s + clarity * (attacks_s - rough_s)
    confidence = np.clip(accents[frames] / 2, 0.1, 1) ** 2
    folds = np.arange(rough_s.size) % 3

    def held_out_error_s(stiffness: float) -> float:
        """Return the smoother's mean error on held-out attacks, in three folds."""
        total = 0.0
        for fold in range(3):
            misses_s = np.abs(
                _smoothed(attacks_s, confidence * (folds != fold), stiffness) - attacks_s
            )
            total += np.sum((confidence * np.minimum(misses_s, 2 * _SEARCH_S))[folds == fold])
        return total / confidence.sum()

    errors_s = np.array([held_out_error_s(stiffness) for stiffness in _STIFFNESSES])
    stiffest = np.argmax(errors_s <= 1.2 * errors_s.min() + 0.0002)
    return np.maximum(_smoothed(attacks_s, confidence, _STIFFNESSES[stiffest]), 0)


def _smoothed(times_s: Array, confidence: Array, stiffness: float) -> Array:
    """Fit a curve whose tempo changes little, giving way to outliers (Whittaker's smoother)."""
    bands, inner = np.zeros((3, times_s.size)), np.ones(times_s.size - 2)
    bands[0, 2:] = inner
    bands[1, 1:] = np.convolve(inner, [-2, -2])
    bands[2] = np.convolve(inner, [1, 4, 1])
    line_s = np.linspace(times_s[0], times_s[-1], times_s.size)  # taken off to keep precision
    weights = confidence
    for outlier_s in (0.03, 0.015, 0.008, 0.008, 0.008):
        system = stiffness * bands + np.outer([0, 0, 1], weights)
        smooth_s = line_s + linalg.solveh_banded(system, weights * (times_s - line_s))
        weights = confidence / (1 + ((times_s - smooth_s) / outlier_s) ** 2)
    return smooth_s
