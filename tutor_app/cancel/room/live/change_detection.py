"""Telling a change of the echo path from double talk, which both make the error grow."""

from collections import deque

import numpy as np

from tutor_app.cancel.room.grid import HOPS_PER_WINDOW, StftGrid
from tutor_app.dsp.arrays import Array

MEMORY_S = 0.2
"""The averaging time of the misalignment. Longer is less noisy, and notices a change later."""
MIN_VOTE_SIGMAS = 2.0
"""In standard deviations of a band's sign vote. Lower follows a fidgeting player sooner, and
cancels more of a held unison.
"""
SIDE_LOBE_RATIO = 0.02
"""Of the band's mean echo power (-17 dB). Weaker bins get little weight, as they may hold only a
louder bin's side lobes.
"""
MIN_ECHO_TO_VARIANCE = 20.0
"""A power ratio. Only bins whose echo is predicted this well can show that it is missing."""
MISSING_MARGIN_SIGMAS = 5.0
"""Standard deviations taken off the missing echo. Fewer react to a gate sooner, and to the solo by
mistake.
"""
MIN_MISSING_SHARE = 0.15
"""Of the echo's amplitude. A smaller shortfall is left to the gain tracker."""
CUSUM_THRESHOLD = 5.0
"""In standard deviations, summed over frames. Lower detects a slip sooner, with more
false alarms.
"""
CUSUM_SLACK = 1.5
"""Standard deviations per frame that do not count. Lower detects milder divergence, with more false
alarms.
"""


def bin_log_erle(mic_power: Array, error_power: Array) -> Array:
    """Each bin's echo return loss enhancement, as ln(mic / error) softly limited to ±3.

    With a correct filter its mean is above 0, or about 0 where the solo covers the backing, however
    loud the solo is. Only a wrong filter makes the mean negative.
    """
    return np.log(
        (mic_power + 0.05 * error_power + 1e-20) / (error_power + 0.05 * mic_power + 1e-20)
    )


def z_score(terms: Array) -> float:
    """The sum over one frame's bins, in standard deviations of a sum with random signs."""
    return float(terms.sum() / np.sqrt(2 * np.dot(terms, terms) + 1))


def echo_share_present(
    error: Array, echo: Array, echo_power: Array, echo_variance: Array, noise: Array
) -> float:
    """The share of the predicted echo's amplitude that is in the mic: 1 unless clearly less.

    `noise` is the error's power before this frame, so that the weights cannot bias the answer.
    """
    weights = (echo_power > MIN_ECHO_TO_VARIANCE * echo_variance) / (echo_power + noise + 1e-12)
    terms = (error * echo.conj()).real * weights
    missing = -terms.sum() - MISSING_MARGIN_SIGMAS * np.sqrt(np.dot(terms, terms))
    share = float(missing / (np.dot(echo_power, weights) + 10))
    return 1 - min(share, 1) if share > MIN_MISSING_SHARE else 1.0


class DivergenceDetector:
    """A CUSUM test for the subtraction adding power instead of removing it."""

    def __init__(self) -> None:
        self.level = 0.0

    def update(self, log_erle: Array) -> bool:
        """Add one frame, and return whether the test fires, which also resets it."""
        self.level = max(0.0, self.level - z_score(log_erle) - CUSUM_SLACK)
        if self.level < CUSUM_THRESHOLD:
            return False
        self.level = 0.0
        return True


class MisalignmentEstimator:
    """Estimates the filter's misalignment from how the relative error persists over time.

    The solo has no lasting phase relation to the echo. A wrong tap makes the same relative error
    now as one window ago. So does a held unison, but only in a few bins, so the estimate is gated
    by a vote on the sign of that correlation, in which a strong correlation counts no more than a
    weak one.
    """

    def __init__(self, grid: StftGrid) -> None:
        self._zones = grid.wide_bands
        self._keep = np.float32(np.exp(-grid.update_s / MEMORY_S))
        empty = (np.zeros(grid.bins, np.complex64), np.zeros(grid.bins, np.float32))
        self._past: deque[tuple[Array, Array]] = deque(
            [empty] * (HOPS_PER_WINDOW // grid.update_hops)
        )
        self._sums = np.zeros((4, grid.bins), np.float32)

    def update(self, error: Array, echo: Array, echo_power: Array, noise: Array) -> Array:
        """Return for each wide band the power of the taps' error, as a share of their own."""
        side_lobes = self._zones.spread(SIDE_LOBE_RATIO * self._zones.mean(echo_power))
        scale = 1 / (echo_power + noise + side_lobes)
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
        chance = MIN_VOTE_SIGMAS * np.sqrt(2 * squares) + 1e-9
        return np.maximum(total, 0) / (weights + 1) * np.clip(votes / chance - 1, 0, 1)
