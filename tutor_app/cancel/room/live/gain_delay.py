"""Tracking what all bins share: the path's gain, its delay, and the drift between two clocks."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

PPM = 1e-6
MAX_DRIFT_PPM = 1500.0
"""Far beyond real sound cards. It only keeps a diverging estimate in bounds."""
DRIFT_WALK_PPM = 0.05
"""The drift's random walk in one second, as crystals warm up. Higher follows it sooner, and is
noisier.
"""
GAIN_STEP_RANGE = (3e-4, 0.3)
"""Bounds on the standard deviation of the gain's relative change per update. The lower sets the
jitter with steady speakers, the upper how fast a limiter is followed.
"""
DELAY_STEP_RANGE_S = (2e-8, 2e-5)
"""The same bounds for the delay's change per update."""
STEP_ADAPTATION_RATE = 0.2
"""The change of those log variances per unit of excess normalised innovation. Higher reacts sooner,
also to the solo.
"""
DRIFT_BIAS_MEMORY_S = 1.0
"""Drift corrections are summed over this long to detect a bias. Longer finds a smaller
one, later.
"""
DRIFT_BIAS_SIGMAS = 2.5
"""A bias beyond this many standard deviations raises the drift's variance. Lower recovers from a
wrong drift sooner, and disturbs a right one.
"""
INDEPENDENT_SHARE = 0.45
"""The share of bins that count as independent, as overlapping frames and adjacent bins are
correlated. Higher makes the tracker overconfident.
"""


@dataclass(frozen=True)
class Correction:
    """The change of gain, delay and drift that one frame calls for."""

    gain: float
    delay_samples: float
    drift_ppm: float
    uncorrected_samples: float
    """The delay error per ppm of drift error that this update adds, beyond what `delay_samples`
    absorbs.
    """
    keep: float
    """The share of the drift's variance that is not process noise added in this update."""


def regress(error: Array, regressors: Array, weight: Array) -> tuple[Array, Array]:
    """The weighted normal equations for real coefficients of complex (regressors, bins)."""
    parts = (regressors * weight).view(np.float32)
    matrix, vector = parts @ regressors.view(np.float32).T, parts @ error.view(np.float32)
    return matrix.astype(float), vector.astype(float)


def fit_gain_and_delay(
    grid: StftGrid, mic: Array, echo: Array, *, max_delay_step: float = 1.0
) -> tuple[float, float]:
    """The gain and the small delay, in samples, that best fit one frame's echo to the mic.

    It takes four reweighted Gauss-Newton steps, each of at most `max_delay_step` samples.
    """
    gain, delay, noise = 1.0, 0.0, power(mic)
    for _ in range(4):
        delayed = echo * grid.delay_factor(delay)
        weight = 1 / (np.convolve(noise, np.ones(5, np.float32), "same") + 1e-12)
        matrix, vector = regress(mic, np.array([delayed, -1j * grid.radians * delayed]), weight)
        gain, slope = (float(value) for value in vector / (np.diag(matrix) + 1e-20))
        delay += float(np.clip(slope / gain, -max_delay_step, max_delay_step)) if gain else 0.0
        noise = power(mic - echo * grid.delay_factor(delay, gain))
    return gain, delay


class GainDelayTracker:
    """A Kalman update of gain, delay and drift from each frame, with adaptive process noise.

    A limiter in the speaker keeps changing the gain, which is then followed frame by frame. With
    steady speakers the process noise shrinks, and the gain is left alone.
    """

    def __init__(self, grid: StftGrid, drift_std_ppm: float) -> None:
        self._grid = grid
        self._slope = (-1j * grid.radians).astype(np.complex64)
        self._min_steps, self._max_steps = (
            np.array([GAIN_STEP_RANGE, np.multiply(DELAY_STEP_RANGE_S, grid.rate)]).T ** 2
        )
        self._step_variances = self._min_steps.copy()
        self.drift_variance = drift_std_ppm**2
        self._drift_bias = np.zeros(3)
        self._keep = np.exp(-grid.update_s / DRIFT_BIAS_MEMORY_S)

    @property
    def gain_variance(self) -> float:
        """The variance of the gain's relative change from one update to the next."""
        return float(self._step_variances[0])

    def correct(
        self, error: Array, echo: Array, sensitivity: Array, precision: Array
    ) -> Correction:
        """Regress one frame's error on the echo and on its derivatives in delay and drift.

        All are (bins,). `sensitivity` is the derivative per ppm, and `precision` is one over the
        error's variance.
        """
        regressors = np.array([echo, self._slope * echo, sensitivity])
        matrix, vector = regress(error, regressors, INDEPENDENT_SHARE * precision)
        inverse = np.linalg.inv(
            matrix + np.diag(1 / np.append(self._step_variances, self.drift_variance))
        )
        gain, delay, drift = inverse @ vector

        # Raise the process noise when the squared normalised innovation is above 1, else lower it.
        energies = np.diag(matrix)[:2] + 1e-12
        innovation = (vector[:2] - matrix[:2, 2] * drift) ** 2 / (
            energies + self._step_variances * energies**2
        )
        absorbed = matrix[1, 2] / (matrix[1, 1] + 1 / self._step_variances[1])
        self._step_variances *= np.exp(STEP_ADAPTATION_RATE * np.minimum(innovation - 1, 20))
        self._step_variances = np.clip(self._step_variances, self._min_steps, self._max_steps)

        # Sum the drift's scores, their squares and their information. A sum that is far from 0
        # shows a wrong drift held with too much confidence, so its variance is raised.
        prior_variance = self.drift_variance
        self._drift_bias *= self._keep
        self._drift_bias += (
            drift / inverse[2, 2],
            (drift / inverse[2, 2]) ** 2,
            1 / inverse[2, 2] - 1 / prior_variance,
        )
        bias, squares, information = self._drift_bias
        bias_ppm = max(abs(bias) - DRIFT_BIAS_SIGMAS * np.sqrt(squares), 0) / (information + 1e-6)
        self.drift_variance = (
            inverse[2, 2] + (DRIFT_WALK_PPM**2 + min(bias_ppm, 200) ** 2) * self._grid.update_s
        )
        return Correction(
            gain=min(max(1 + float(gain), 0.7), 1.5),
            delay_samples=min(max(float(delay), -2), 2),
            drift_ppm=float(drift),
            uncorrected_samples=float(PPM * self._grid.update_hops * self._grid.hop - absorbed),
            keep=float(inverse[2, 2] / self.drift_variance),
        )
