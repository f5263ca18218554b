"""Telling a changed room from a loud solo, which both make the error grow."""

from collections import deque

import numpy as np

from tutor_app.cancel.room.grid import OVERLAP, Grid
from tutor_app.dsp.arrays import Array

MEMORY_S = 0.2
SURE = 2.5
"""In standard deviations. Lower follows a fidgeting player sooner, and eats more held unisons."""
SOLO_CAUTION = 1.0
"""How strongly bins in which the error is as loud as the echo are left out."""
HARM_ALARM = 6.0
HARM_SLACK = 1.5
"""Harm, in standard deviations a frame, counts towards the alarm beyond this."""


def benefit(mic_power: Array, error_power: Array) -> Array:
    """By how much subtracting an echo lowered each bin, in nepers of power, within limits.

    Under a right model this averages above 0, or about 0 where the solo covers the backing, however
    loud the solo is. Only a wrong model makes it negative.
    """
    return np.clip(np.log((mic_power + 1e-20) / (error_power + 1e-20)), -3, 3)


def significance(terms: Array) -> float:
    """The sum of one frame's bins, in standard deviations of what chance would give."""
    return float(terms.sum() / np.sqrt(2 * np.square(terms).sum() + 1))


class LossAlarm:
    """Goes off when subtracting the prediction has begun to do harm."""

    def __init__(self) -> None:
        self.level = 0.0

    def update(self, benefits: Array) -> bool:
        self.level = max(0.0, self.level - significance(benefits) - HARM_SLACK)
        if self.level < HARM_ALARM:
            return False
        self.level = 0.0
        return True


class Misfit:
    """Measures how far the taps are off, from errors that keep their phase against the echo.

    The solo has no lasting relation to the echo. A wrong tap has: it makes the same relative
    error now as it did a window ago.
    """

    def __init__(self, grid: Grid) -> None:
        self._zones = grid.zones
        self._keep = np.float32(np.exp(-grid.hop_s / MEMORY_S))
        empty = (np.zeros(grid.bins, np.complex64), np.zeros(grid.bins, np.float32))
        self._past = deque([empty] * OVERLAP, OVERLAP)
        self._sums = np.zeros((3, grid.zones.count))

    def update(self, error: Array, echo: Array, echo_power: Array, noise: Array) -> Array:
        """Return for each zone the power of the taps' error, as a share of their own."""
        scale = 1 / (echo_power + SOLO_CAUTION * noise)
        relative, weight = error * echo.conj() * scale, echo_power * scale
        old_relative, old_weight = self._past[0]
        self._past.append((relative, weight))
        agreement = (relative * old_relative.conj()).real
        self._sums *= np.array([self._keep, self._keep**2, self._keep])[:, None]
        self._sums += self._zones.sum(np.array([agreement, agreement**2, weight * old_weight]))
        total, squares, weights = self._sums
        return np.maximum(total - SURE * np.sqrt(4 * squares), 0) / (weights + 1)
