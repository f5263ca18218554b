"""Smoothing noisy readings of a quantity as much as they call for, and no more."""

import numpy as np
from scipy.linalg import solveh_banded

from tutor_app.dsp.arrays import Array

WIDTHS = (0.5, 1.5, 5, 15, 50)
"""In frames."""
PROOF = 0.01
"""Each narrower width must do better by this share."""


def smoothed(values: Array, weights: Array, width: float) -> Array:
    """Weighted least squares with a penalty on curvature (Whittaker's smoother)."""
    count = values.size
    weights = weights / weights.mean() + 1e-6
    bands = np.zeros((3, count))
    bands[2] = np.convolve(np.ones(count - 2), [1, 4, 1])
    bands[1, 1:] = np.convolve(np.ones(count - 2), [-2, -2])
    bands[0, 2:] = 1
    bands *= width**4
    bands[2] += weights
    return solveh_banded(bands, weights * values)


def straight(values: Array, weights: Array) -> Array:
    at = np.linspace(-1, 1, values.size)
    return np.polyval(np.polyfit(at, values, 1, w=np.sqrt(weights / weights.mean() + 1e-6)), at)


def trend(values: Array, weights: Array) -> Array:
    """The curve under two independent (2, frames) sets of readings.

    Each set is smoothed to predict the other, and the width that does so best is used.
    """
    if values.shape[1] < 8 or not weights.sum(axis=1).all():
        return values.mean(axis=0) * 0

    def curve(readings: Array, trust: Array, width: float) -> Array:
        return straight(readings, trust) if width == np.inf else smoothed(readings, trust, width)

    def miss(width: float) -> float:
        guesses = np.array([curve(*pair, width) for pair in zip(values, weights, strict=True)])
        return float((weights * (values - guesses[::-1]) ** 2).sum())

    misses = {
        width: miss(width) * (1 + PROOF * rank)
        for rank, width in enumerate((np.inf, *WIDTHS[::-1]))
    }
    width = min(misses, key=misses.__getitem__)
    both = weights.sum(axis=0)
    return curve((values * weights).sum(axis=0) / (both + 1e-30), both, width)
