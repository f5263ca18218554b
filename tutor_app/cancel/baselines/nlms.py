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
        errors = np.zeros(mic.size, np.float32)
        unwhitened = np.ones(1, np.float32)
        _adapt(mic, backing, backing, unwhitened, self._step, QUIET_POWER, self._weights, errors)
        return mic - errors


class WhitenedNlms:
    """NLMS whose update sees the backing and the error through the backing's inverse predictor.

    Music's spectrum is steep, so plain NLMS learns the bass and little else. Whitened, all
    frequencies are learned at about one speed.
    """

    def __init__(self, taps: int, *, step: float, order: int) -> None:
        self.history_samples = taps - 1 + order
        self._step = step
        self._weights = np.zeros(taps, np.float32)
        self._recent_errors = np.zeros(order, np.float32)

    def estimate(self, mic: Array, backing: Array) -> Array:
        mic, order = mic[self.history_samples :], self._recent_errors.size
        errors = np.concatenate([self._recent_errors, np.zeros(mic.size, np.float32)])
        for start in range(0, mic.size, PREDICTOR_HOP):
            stop = min(start + PREDICTOR_HOP, mic.size)
            span = backing[start : stop + self.history_samples]
            whitener, power_left = whitening_filter(span, order)
            _adapt(
                mic[start:stop],
                span[order:],
                np.convolve(span, whitener, "valid"),
                whitener,
                self._step,
                QUIET_POWER * power_left,
                self._weights,
                errors[start : stop + order],
            )
        self._recent_errors = errors[mic.size :]
        return mic - errors[order:]


def whitening_filter(signal: Array, order: int) -> tuple[Array, float]:
    """Return a signal's prediction-error filter, and the share of its power that this leaves."""
    tapered = signal * np.hanning(signal.size)
    lags = np.correlate(np.append(tapered, np.zeros(order)), tapered, "valid")
    lags[0] += PREDICTOR_NOISE * lags[0] + 1e-20
    whitener = np.append(1, -solve_toeplitz(lags[:-1], lags[1:], check_finite=False))
    return whitener.astype(np.float32), float(whitener @ lags / lags[0])


@numba.njit(nogil=True, cache=True, fastmath=True)
def _adapt(
    mic: Array,
    backing: Array,
    whitened: Array,
    whitener: Array,
    step: float,
    quiet_power: float,
    weights: Array,
    errors: Array,
) -> None:
    """Update `weights`, and fill `errors` after the earlier ones that the whitener needs."""
    taps, order = weights.size, whitener.size - 1
    for n in range(mic.size):
        recent, direction = backing[n : n + taps], whitened[n : n + taps]
        estimate = energy = np.float32(0)
        for i in range(taps):
            estimate += weights[i] * recent[i]
            energy += direction[i] * direction[i]
        errors[n + order] = mic[n] - estimate
        error = 0.0
        for i in range(order + 1):
            error += whitener[i] * errors[n + order - i]
        gain = np.float32(step * error / (energy + taps * quiet_power))
        for i in range(taps):
            weights[i] += gain * direction[i]
