"""Combining two mics so that what is left of the backing is steered out."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.grid import Grid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

TAPS = 3
"""Frames of each mic. One is not enough, as a room spreads each source over many directions."""
TOP_HZ = 6000.0
EAGERNESS = 2.0
"""How much more a leak counts than a change to the solo. The Wiener stage underrates the leak."""
PURITY = 4
"""The power of the Wiener gain by which a value counts as solo."""
NEIGHBOURS = 15
"""Bins that lend their view of the solo, for notes that have not been played yet."""
RIDGE = 1e-6
REACH = 50.0
"""The most that is taken from a value, in multiples of its expected leak. More would be solo."""


class MicPair:
    """A multichannel Wiener filter on the two residuals, which keeps the first mic's solo.

    The room model predicts the backing at both mics, so the leak's spatial pattern is known
    without ever hearing it alone. The solo's comes from the bins that the Wiener stage keeps.
    With no leak the first mic passes unchanged.
    """

    def __init__(self, grid: Grid) -> None:
        self._bins = int(np.searchsorted(grid.hz, TOP_HZ))
        self._solo, self._leak = np.zeros((2, self._bins, 2 * TAPS, 2 * TAPS), np.complex64)
        self._weights = np.zeros((TAPS, 2, 1, self._bins), np.complex64)

    def combine(self, errors: Array, leak: Array) -> Array:
        """(frames, bins) from (2, TAPS - 1 + frames, bins), given the leak's expected power."""
        out = errors[0, TAPS - 1 :].copy()
        steered = (self._weights * self._stacked(errors)).sum(axis=(0, 1))
        most = np.float32(REACH) * leak[:, : self._bins].clip(0) + 1e-30
        out[:, : self._bins] -= steered * (most / (most + blur(power(steered))))
        return out

    def learn(self, errors: Array, echoes: Array, gains: Array, leak: Array, keep: float) -> None:
        """Errors and echoes are shaped as for `combine`; gains and leak as its result."""
        gains, leak = gains[:, : self._bins], leak[:, : self._bins]
        echo_power = power(echoes[0, TAPS - 1 :, : self._bins]).sum(axis=0)
        share = EAGERNESS * leak.clip(0).sum(axis=0) / (echo_power + 1e-20)
        self._solo = keep * self._solo + self._covariance(errors, gains**PURITY)
        self._leak = keep * self._leak + self._covariance(echoes, np.minimum(share, 1)[None])
        solo = self._solo.astype(complex)
        total = solo + uniform_filter1d(solo, NEIGHBOURS, axis=0) + self._leak
        total += (RIDGE * np.einsum("kii->k", total).real[:, None, None] + 1e-20) * np.eye(2 * TAPS)
        weights = np.linalg.solve(total, self._leak[:, :, :1])[..., 0]
        self._weights = weights.T.reshape(self._weights.shape).astype(np.complex64)

    def _stacked(self, spectra: Array) -> Array:
        frames = spectra.shape[1]
        return np.array(
            [spectra[:, TAPS - 1 - age : frames - age, : self._bins] for age in range(TAPS)]
        )

    def _covariance(self, spectra: Array, weights: Array) -> Array:
        stacked = self._stacked(spectra).reshape(2 * TAPS, -1, self._bins).transpose(2, 0, 1).copy()
        return (stacked.conj() * weights.T[:, None]) @ stacked.transpose(0, 2, 1)
