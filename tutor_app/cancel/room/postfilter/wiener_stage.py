"""The Wiener stage: a subband suppressor of the echo that the linear filter leaves."""

from typing import Any

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter.wiener_kernel import posterior_gains
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands

ECHO, DISTORTION, NOISE, ECHO_VARIANCE = range(4)
"""The features of which the residual's power is a weighted sum: the echo's power in that bin, the
cube of its broadband power, stationary noise, and the Kalman filter's variance of the echo.
"""
MAX_RELATIVE_POWER = 6.0
"""In multiples of the echo's mean power. The distortion feature saturates here, or a few peaks
would set its coefficient.
"""
BANDS = 20
"""ERB bands with coefficients of their own. More follow the spectrum better, on less data each."""
SOLO_LEVELS = 4.0 ** np.arange(-10, 4, dtype=np.float32)
"""The solo's possible powers in a bin, relative to the band's mean error power. They are 6 dB
apart; finer steps cost more time.
"""
INITIAL_COEFFICIENTS = (0.005, 1e-4, 1e-3, 1.0)
"""One for each feature. Those of distortion and noise are shares of the band's mean error power."""
MIN_COEFFICIENTS = (1e-4, 1e-6, 1e-6, 0.5)
"""Updates are multiplicative, so a coefficient near 0 would take long to recover."""
MAX_COEFFICIENTS = (2.0, 10.0, 0.3, 2.0)
"""Higher ones could explain a steady solo as residual echo or noise."""
SOFT_THRESHOLDS = (0.005, 0.001, 0.0005, 0.0)
"""A coefficient at its threshold is applied by half, since the solo's own reverberation produces
small ones. Higher spares the solo, and leaves more echo.
"""
STEP_SIZE = 6.0
"""About the inverse Fisher information of a unit of evidence, which makes an update a Newton step
on the log coefficients.
"""
PRIOR_EVIDENCE = 0.5
"""The evidence, per bin, that the present coefficients count as. More is steadier, and slower."""
RUMBLE_HZ = 18.0
"""No instrument has much power below this, but a distorting speaker does."""
RUMBLE_SHARE = 0.03
"""When those bins hold this share of the error's power, their gain is halved. Lower also cuts the
thump of a plucked string.
"""


def distortion_feature(echo_power: Any, mean_power: Any) -> Any:
    """The power of third-order distortion grows as the cube of the signal's, up to saturation."""
    return np.minimum(echo_power / (mean_power + 1e-30), MAX_RELATIVE_POWER) ** 3


class WienerStage:
    """Estimates in each band the residual echo's coefficients and the solo's level distribution.

    Both are fitted by maximum likelihood. They are separable because the residual follows the
    backing, and the solo does not.
    """

    def __init__(self, grid: StftGrid, features: int) -> None:
        self._bands = bands = ErbBands(grid.rate, grid.size, BANDS, bins=grid.bins)
        self._rumble = int(np.searchsorted(grid.hz, RUMBLE_HZ))
        self._initial, self._min, self._max, self._thresholds = (
            np.array(values[:features], np.float32)[:, None]
            for values in (
                INITIAL_COEFFICIENTS,
                MIN_COEFFICIENTS,
                MAX_COEFFICIENTS,
                SOFT_THRESHOLDS,
            )
        )
        self._band_coefficients = np.repeat(self._initial, bands.count, axis=1)
        self._evidence = np.zeros_like(self._band_coefficients)
        self._prior_evidence = (PRIOR_EVIDENCE * bands.widths).astype(np.float32)
        self._counts = np.zeros((SOLO_LEVELS.size, grid.bins), np.float32)
        self._gradients = np.zeros((2, features, grid.bins), np.float32)
        self._power = np.zeros(grid.bins, np.float32)
        self._frames, self._rumble_gain = 0.0, 1.0
        self._levels = self._level_priors = self._coefficients = self._estimated_and_applied = (
            np.zeros(0, np.float32)
        )

    def estimate(self, power: Array, features: Array) -> tuple[Array, Array]:
        """Return the gains for (frames, bins) of error power, and the residual echo's power.

        It also accumulates the statistics for `update`.
        """
        self._power += power.sum(axis=0)
        self._frames += len(power)
        if not self._levels.size:
            self._expand_to_bins()
        gains = np.empty_like(power)
        posterior_gains(
            power,
            features,
            self._coefficients,
            self._levels,
            self._level_priors,
            gains,
            self._counts,
            self._gradients,
        )
        estimated, applied = np.einsum("icb,cfb->ifb", self._estimated_and_applied, features)
        # Apply only the share of the attenuation that is due to coefficients above the thresholds.
        gains = 1 - (1 - np.minimum(gains, 1)) * (applied + 1e-30) / (estimated + 1e-30)
        gains[:, : self._rumble] *= self._rumble_gain
        return gains, np.minimum(estimated - self._coefficients[NOISE], power)

    def update(self, keep: float) -> None:
        """Update the model from the accumulated statistics, then keep the share `keep` of them."""
        up, down = self._bands.sum(self._gradients)
        self._evidence = keep * self._evidence + up + down
        step = np.clip(STEP_SIZE * (up - down) / (self._evidence + self._prior_evidence), -1.5, 1.5)
        self._band_coefficients = np.clip(
            self._band_coefficients * np.exp(step), self._min, self._max
        )
        self._expand_to_bins()
        self._gradients[:] = 0
        self._counts *= keep
        self._power *= keep
        self._frames *= keep

    def _expand_to_bins(self) -> None:
        """Expand the bands' parameters to the per-bin arrays that the kernel reads."""
        bands = self._bands
        mean = bands.mean(self._power) / np.float32(self._frames)
        mean += np.float32(1e-6 * mean.max() + 1e-14)
        rumble = self._power[: self._rumble].sum() / (self._power.sum() + 1e-30)
        self._rumble_gain = 1 / (1 + (float(rumble) / RUMBLE_SHARE) ** 4)
        self._levels = bands.spread(SOLO_LEVELS[:, None] * mean)
        counts = bands.sum(self._counts) + 1
        self._level_priors = bands.spread(counts / counts.sum(axis=0) + np.float32(1e-3))
        coefficients = self._band_coefficients.copy()
        coefficients[[DISTORTION, NOISE]] *= mean
        applied_share = self._band_coefficients / (self._band_coefficients + self._thresholds)
        # The echo's variance is high where the solo is, so apply it only with a clear residual.
        applied_share[ECHO_VARIANCE:] = applied_share[ECHO] ** 2
        self._estimated_and_applied = bands.spread(
            np.array([coefficients, coefficients * applied_share])
        )
        self._coefficients = self._estimated_and_applied[0]
