"""Telling a changed room from a loud solo, which both make the error grow."""

from collections import deque

import numpy as np

from tutor_app.cancel.room.grid import OVERLAP, Grid
from tutor_app.dsp.arrays import Array

MEMORY_S = 0.2
SURE = 2.0
"""In standard deviations. Lower follows a fidgeting player sooner, and eats more held unisons."""
SKIRTS = 0.02
"""Bins this far below their zone's mean hardly vote: they may hold a louder bin's side lobes."""
KNOWN = 20.0
"""An echo can be called missing only where it is this many times its doubt."""
MISSING_SURE, MISSING_LEAST = 5.0, 0.15
"""It is missing by at least so many standard deviations, and by at least this share."""
HARM_ALARM = 5.0
HARM_SLACK = 1.5
"""Harm, in standard deviations a frame, counts towards the alarm beyond this."""


def benefit(mic_power: Array, error_power: Array) -> Array:
    """By how much subtracting an echo lowered each bin, in nepers of power, within limits.

    Under a right model this averages above 0, or about 0 where the solo covers the backing, however
    loud the solo is. Only a wrong model makes it negative.
    """
    return np.log(
        (mic_power + 0.05 * error_power + 1e-20) / (error_power + 0.05 * mic_power + 1e-20)
    )


def significance(terms: Array) -> float:
    """The sum of one frame's bins, in standard deviations of what chance would give."""
    return float(terms.sum() / np.sqrt(2 * np.dot(terms, terms) + 1))


def share_heard(error: Array, echo: Array, echo_power: Array, doubt: Array, noise: Array) -> float:
    """How much of an echo the mic surely lacks, as the share that is left: 1 if the model is right.

    `noise` is the error's power before this frame, so that the weights cannot bias the answer.
    """
    weights = (echo_power > KNOWN * doubt) / (echo_power + noise + 1e-12)
    terms = (error * echo.conj()).real * weights
    missing = -terms.sum() - MISSING_SURE * np.sqrt(np.dot(terms, terms))
    share = float(missing / (np.dot(echo_power, weights) + 10))
    return 1 - min(share, 1) if share > MISSING_LEAST else 1.0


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
    error now as it did a window ago. So does a held unison, but only in its own few bins, which
    is why the bins vote, and none can outvote the others by being surer.
    """

    def __init__(self, grid: Grid) -> None:
        self._zones = grid.zones
        self._keep = np.float32(np.exp(-grid.step_s / MEMORY_S))
        empty = (np.zeros(grid.bins, np.complex64), np.zeros(grid.bins, np.float32))
        self._past: deque[tuple[Array, Array]] = deque([empty] * (OVERLAP // grid.stride))
        self._sums = np.zeros((4, grid.bins), np.float32)

    def update(self, error: Array, echo: Array, echo_power: Array, noise: Array) -> Array:
        """Return for each zone the power of the taps' error, as a share of their own."""
        skirts = self._zones.spread(SKIRTS * self._zones.mean(echo_power))
        scale = 1 / (echo_power + noise + skirts)
        relative, weight = error * echo.conj() * scale, echo_power * scale
        old_relative, old_weight = self._past.popleft()
        self._past.append((relative, weight))
        agreement, weights, votes, squares = self._sums
        self._sums[:2] *= self._keep
        agreement += (relative * old_relative.conj()).real
        weights += weight * old_weight
        np.copysign(np.sqrt(weights), agreement, out=votes)
        squares[:] = weights
        total, weights, votes, squares = self._zones.sum(self._sums)
        chance = SURE * np.sqrt(2 * squares) + 1e-9
        return np.maximum(total, 0) / (weights + 1) * np.clip(votes / chance - 1, 0, 1)
