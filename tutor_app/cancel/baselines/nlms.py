"""The normalised least-mean-squares filters behind ANC and ANC′."""

import numba
import numpy as np
from scipy.linalg import solve_toeplitz

from tutor_app.dsp.arrays import Array

QUIET_POWER = 1e-6
"""Adaptation slows for a backing below this (-60 dBFS), or the solo alone would steer it."""

PREDICTOR_HOP = 256
"""Samples between fits of the whitening filter. Much less than the span of each fit."""

PREDICTOR_NOISE = 1e-6
"""Whitening lifts nothing by more than about 60 dB, which keeps a pure tone's fit well posed."""


class Nlms:
    """Predicts the mic from the backing, and steps the weights against the error every sample."""

    def __init__(self, taps: int, *, step: float) -> None:
        self.history_samples = taps - 1
        self._step = step
        self._weights = np.zeros(taps, np.float32)  # oldest sample first

    def estimate(self, mic: Array, backing: Array) -> Array:
        mic = mic[self.history_samples :]
        return _adapt(backing, mic, backing, self._step, QUIET_POWER, self._weights)


class WhitenedNlms:
    """NLMS whose update sees the backing and the error through the backing's inverse predictor.

    Music's spectrum is steep, so plain NLMS learns the bass and little else. Whitened, all
    frequencies are learned at about one speed.

    The errors that enter the whitener are those that the present weights would have made, which is
    the same as whitening the mic and the backing. Errors left over from earlier weights close a
    second feedback loop, which diverges on a very predictable backing.
    """

    def __init__(self, taps: int, *, step: float, order: int) -> None:
        self.history_samples = taps - 1 + order
        self._step, self._order = step, order
        self._weights = np.zeros(taps, np.float32)

    def estimate(self, mic: Array, backing: Array) -> Array:
        history, order = self.history_samples, self._order
        estimates = []
        for start in range(history, mic.size, PREDICTOR_HOP):
            span = backing[start - history : start + PREDICTOR_HOP]
            whitener, power_left = whitening_filter(span, order)
            target = np.convolve(mic[start - order : start + PREDICTOR_HOP], whitener, "valid")
            source, quiet_power = np.convolve(span, whitener, "valid"), QUIET_POWER * power_left
            estimates.append(
                _adapt(span[order:], target, source, self._step, quiet_power, self._weights)
            )
        return np.concatenate(estimates)


def whitening_filter(signal: Array, order: int) -> tuple[Array, float]:
    """Return a signal's prediction-error filter, and the share of its power that this leaves."""
    tapered = signal * np.hanning(signal.size)
    lags = np.correlate(np.append(tapered, np.zeros(order)), tapered, "valid")
    lags[0] += PREDICTOR_NOISE * lags[0] + 1e-20
    whitener = np.append(1, -solve_toeplitz(lags[:-1], lags[1:], check_finite=False))
    return whitener.astype(np.float32), float(whitener @ lags / lags[0])


@numba.njit(nogil=True, cache=True, fastmath=True)
def _adapt(
    backing: Array, target: Array, source: Array, step: float, quiet_power: float, weights: Array
) -> Array:
    """Filter `backing` while teaching `weights` to turn `source` into `target`."""
    taps, estimates = weights.size, np.empty_like(target)
    for n in range(target.size):
        recent, direction = backing[n : n + taps], source[n : n + taps]
        estimate = predicted = energy = np.float32(0)
        for i in range(taps):
            estimate += weights[i] * recent[i]
            predicted += weights[i] * direction[i]
            energy += direction[i] * direction[i]
        estimates[n] = estimate
        gain = np.float32(step * (target[n] - predicted) / (energy + taps * quiet_power))
        for i in range(taps):
            weights[i] += gain * direction[i]
    return estimates
