"""Following what all bins share: the volume, the delay and the drift between two clocks."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room.grid import Grid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

PPM = 1e-6
MOST_DRIFT_PPM = 1500.0
WANDER_PPM = 0.05
"""How far the drift itself is expected to wander in a second, as crystals warm up."""
GAIN_STEP = (3e-4, 0.3)
DELAY_STEP_S = (2e-8, 2e-5)
"""The least and most that gain and delay are expected to change in a step."""
AGILITY = 0.2
"""How fast those expectations follow the surprises."""
PULL_S, PULL_SURE = 1.0, 2.5
"""Corrections that pull one way for this long, by so many deviations, reopen the drift."""
INDEPENDENT_SHARE = 0.45
"""Overlapping frames and neighbouring bins repeat each other's evidence."""


@dataclass(frozen=True)
class Correction:
    """By how much a prediction should have been different."""

    gain: float
    delay_samples: float
    drift_ppm: float
    uncorrected_samples: float
    """The delay that each ppm of misjudged drift adds in this step, after `delay_samples`."""
    keep: float
    """The share of the drift's variance that is not new in this step."""


def regress(error: Array, regressors: Array, weight: Array) -> tuple[Array, Array]:
    """The normal equations for real multiples of complex (regressors, bins)."""
    parts = (regressors * weight).view(np.float32)
    matrix, vector = parts @ regressors.view(np.float32).T, parts @ error.view(np.float32)
    return matrix.astype(float), vector.astype(float)


def match_frame(
    grid: Grid, mic: Array, echo: Array, *, most_delay: float = 1.0
) -> tuple[float, float]:
    """The gain and the delay, of under a sample or two, that best fit an echo to the mic."""
    gain, delay, noise = 1.0, 0.0, power(mic)
    for _ in range(4):
        turned = echo * grid.turn(delay)
        weight = 1 / (np.convolve(noise, np.ones(5, np.float32), "same") + 1e-12)
        matrix, vector = regress(mic, np.array([turned, -1j * grid.radians * turned]), weight)
        gain, slope = (float(value) for value in vector / (np.diag(matrix) + 1e-20))
        delay += float(np.clip(slope / gain, -most_delay, most_delay)) if gain else 0.0
        noise = power(mic - echo * grid.turn(delay, gain))
    return gain, delay


class Clock:
    """Estimates the three from each frame's error, trusting each as far as it has been changing.

    A limiter in the speaker makes the gain restless, so it is followed frame by frame; with
    steady speakers it is left alone.
    """

    def __init__(self, grid: Grid, doubt_ppm: float) -> None:
        self._grid = grid
        self._slope = (-1j * grid.radians).astype(np.complex64)
        self._least, self._most = np.array([GAIN_STEP, np.multiply(DELAY_STEP_S, grid.rate)]).T ** 2
        self._steps = self._least.copy()
        self.drift_variance = doubt_ppm**2
        self._pull = np.zeros(3)
        self._keep = np.exp(-grid.step_s / PULL_S)

    @property
    def unrest(self) -> float:
        """The variance of the gain from one step to the next."""
        return float(self._steps[0])

    def correct(self, error: Array, echo: Array, sensitivity: Array, trust: Array) -> Correction:
        """Read one frame's (bins,). `trust` is one over the error's variance."""
        regressors = np.array([echo, self._slope * echo, sensitivity])
        matrix, vector = regress(error, regressors, INDEPENDENT_SHARE * trust)
        inverse = np.linalg.inv(matrix + np.diag(1 / np.append(self._steps, self.drift_variance)))
        gain, delay, drift = inverse @ vector
        known = np.diag(matrix)[:2] + 1e-12
        surprise = (vector[:2] - matrix[:2, 2] * drift) ** 2 / (known + self._steps * known**2)
        absorbed = matrix[1, 2] / (matrix[1, 1] + 1 / self._steps[1])
        self._steps *= np.exp(AGILITY * np.minimum(surprise - 1, 20))
        self._steps = np.clip(self._steps, self._least, self._most)
        was = self.drift_variance
        self._pull *= self._keep
        self._pull += (
            drift / inverse[2, 2],
            (drift / inverse[2, 2]) ** 2,
            1 / inverse[2, 2] - 1 / was,
        )
        pull, squares, information = self._pull
        missed = max(abs(pull) - PULL_SURE * np.sqrt(squares), 0) / (information + 1e-6)
        self.drift_variance = (
            inverse[2, 2] + (WANDER_PPM**2 + min(missed, 200) ** 2) * self._grid.step_s
        )
        return Correction(
            gain=min(max(1 + float(gain), 0.7), 1.5),
            delay_samples=min(max(float(delay), -2), 2),
            drift_ppm=float(drift),
            uncorrected_samples=float(PPM * self._grid.stride * self._grid.hop - absorbed),
            keep=float(inverse[2, 2] / self.drift_variance),
        )
