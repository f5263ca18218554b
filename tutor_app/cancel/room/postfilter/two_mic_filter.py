"""A multichannel Wiener filter that cancels residual echo with a second mic."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

TWO_MIC_TAPS = 3
"""Frames of each mic. One is too few, as reverberation spreads each source over many directions;
more need more data.
"""
TOP_HZ = 6000.0
"""Only lower bins are filtered. They hold most of the residual echo, and each costs a
matrix solve.
"""
RESIDUAL_WEIGHT = 2.0
"""The cost of residual echo relative to distortion of the solo. It is above 1 because the Wiener
stage underestimates the residual.
"""
SOLO_MASK_EXPONENT = 4
"""The Wiener gain to this power weights the solo's covariance. Higher keeps out more echo, and uses
less data.
"""
SOLO_SMOOTHING_BINS = 15
"""The solo's covariance is also averaged over this many bins, to protect notes not yet played. More
blurs its spatial pattern.
"""
RIDGE = 1e-6
"""Diagonal loading, as a share of the trace. More is stabler, and gives shallower nulls."""
MAX_REMOVED_RATIO = 50.0
"""A soft limit on the power removed from a bin, in multiples of its expected residual echo.
Anything more would be solo.
"""


class TwoMicFilter:
    """Estimates the residual echo in the first mic's error from both errors, and subtracts it.

    The residual's spatial covariance is taken from the two predicted echoes, so it never has to be
    heard alone. The solo's comes from the bins that the Wiener stage keeps. With no residual the
    first mic passes unchanged.
    """

    def __init__(self, grid: StftGrid) -> None:
        self._bins = int(np.searchsorted(grid.hz, TOP_HZ))
        self._solo_covariance, self._residual_covariance = np.zeros(
            (2, self._bins, 2 * TWO_MIC_TAPS, 2 * TWO_MIC_TAPS), np.complex64
        )
        self._weights = np.zeros((TWO_MIC_TAPS, 2, 1, self._bins), np.complex64)

    def combine(self, errors: Array, residual: Array) -> Array:
        """(frames, bins) from (2, taps - 1 + frames, bins), given the residual echo's power."""
        out = errors[0, TWO_MIC_TAPS - 1 :].copy()
        estimate = (self._weights * self._stacked(errors)).sum(axis=(0, 1))
        limit = np.float32(MAX_REMOVED_RATIO) * residual[:, : self._bins].clip(0) + 1e-30
        out[:, : self._bins] -= estimate * (limit / (limit + blur(power(estimate))))
        return out

    def learn(
        self, errors: Array, echoes: Array, gains: Array, residual: Array, keep: float
    ) -> None:
        """Update both covariances, keeping the share `keep` of the old ones, and the filter.

        `errors` and `echoes` are shaped as for `combine`, and `gains` and `residual` as its result.
        """
        gains, residual = gains[:, : self._bins], residual[:, : self._bins]
        echo_power = power(echoes[0, TWO_MIC_TAPS - 1 :, : self._bins]).sum(axis=0)
        share = RESIDUAL_WEIGHT * residual.clip(0).sum(axis=0) / (echo_power + 1e-20)
        self._solo_covariance = keep * self._solo_covariance + self._covariance(
            errors, gains**SOLO_MASK_EXPONENT
        )
        self._residual_covariance = keep * self._residual_covariance + self._covariance(
            echoes, np.minimum(share, 1)[None]
        )
        solo = self._solo_covariance.astype(complex)
        total = (
            solo + uniform_filter1d(solo, SOLO_SMOOTHING_BINS, axis=0) + self._residual_covariance
        )
        total += (RIDGE * np.einsum("kii->k", total).real[:, None, None] + 1e-20) * np.eye(
            2 * TWO_MIC_TAPS
        )
        weights = np.linalg.solve(total, self._residual_covariance[:, :, :1])[..., 0]
        self._weights = weights.T.reshape(self._weights.shape).astype(np.complex64)

    def _stacked(self, spectra: Array) -> Array:
        frames = spectra.shape[1]
        return np.array(
            [
                spectra[:, TWO_MIC_TAPS - 1 - age : frames - age, : self._bins]
                for age in range(TWO_MIC_TAPS)
            ]
        )

    def _covariance(self, spectra: Array, weights: Array) -> Array:
        stacked = (
            self._stacked(spectra)
            .reshape(2 * TWO_MIC_TAPS, -1, self._bins)
            .transpose(2, 0, 1)
            .copy()
        )
        return (stacked.conj() * weights.T[:, None]) @ stacked.transpose(0, 2, 1)
