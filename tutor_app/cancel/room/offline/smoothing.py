"""Smoothing noisy readings, with the width chosen by cross-validation."""

import numpy as np
from scipy.linalg import solveh_banded

from tutor_app.dsp.arrays import Array

WIDTHS = (0.5, 1.5, 5, 15, 50)
"""The smoother's widths that are tried, in frames: from a limiter's pace to a slow fade."""
NARROWER_PENALTY = 0.01
"""Each narrower width must lower the validation error by this share. Lower follows noise."""


def whittaker_smooth(values: Array, weights: Array, width: float) -> Array:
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


def fit_line(values: Array, weights: Array) -> Array:
    """The weighted least-squares line through the values."""
    at = np.linspace(-1, 1, values.size)
    return np.polyval(np.polyfit(at, values, 1, w=np.sqrt(weights / weights.mean() + 1e-6)), at)


def cross_validated_curve(values: Array, weights: Array) -> Array:
    """The curve under two independent (2, frames) sets of readings.

    Each set is smoothed to predict the other, and the width that does so best is used.
    """
    if values.shape[1] < 8 or not weights.sum(axis=1).all():
        return values.mean(axis=0) * 0

    def curve(readings: Array, precision: Array, width: float) -> Array:
        return (
            fit_line(readings, precision)
            if width == np.inf
            else whittaker_smooth(readings, precision, width)
        )

    def validation_error(width: float) -> float:
        curves = np.array([curve(*pair, width) for pair in zip(values, weights, strict=True)])
        return float((weights * (values - curves[::-1]) ** 2).sum())

    errors = {
        width: validation_error(width) * (1 + NARROWER_PENALTY * rank)
        for rank, width in enumerate((np.inf, *WIDTHS[::-1]))
    }
    width = min(errors, key=errors.__getitem__)
    both = weights.sum(axis=0)
    return curve((values * weights).sum(axis=0) / (both + 1e-30), both, width)
