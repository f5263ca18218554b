"""The state of the live echo path estimate: its taps and their covariance."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid, tile_zeros
from tutor_app.cancel.room.live import kalman_kernels as kernels
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array

PROCESS_NOISE_PER_S = 3e-5
"""The share of a tap's power added to its variance each second, even in a still room. Higher tracks
slow change better, and raises the steady-state error.
"""


class RoomFilter:
    """A Kalman filter for each bin, from the backing to each mic.

    `weights` holds one path for each mic, and one more: the sensitivity of the first mic's taps to
    an error in the clock drift. It is updated with the same Kalman gain, towards a target of zero.
    A correction of the drift can then also repair the taps adapted under the old drift, as in
    Friedland's two-stage filter.
    """

    def __init__(self, grid: StftGrid, mics: int) -> None:
        self.grid, self.mics = grid, mics
        max_taps = int(grid.taps.max())
        self.weights = tile_zeros(mics + 1, grid.tiles, max_taps)
        self.covariance = tile_zeros(int((grid.taps * (grid.taps + 1) // 2).sum()))
        self._gains = tile_zeros(grid.tiles, max_taps)
        self._decay_profile = grid.decay_profile()

    def copy(self, mics: int | None = None) -> "RoomFilter":
        """A copy. A mic that is added starts with the first one's taps."""
        duplicate = RoomFilter(self.grid, mics or self.mics)
        duplicate.weights[:-1] = self.weights[np.minimum(np.arange(duplicate.mics), self.mics - 1)]
        duplicate.covariance[:] = self.covariance
        return duplicate

    def predict(self, frames: Array, first: int, paths: int) -> Array:
        """(paths, bins): the echo at each mic, then its sensitivity to drift."""
        echoes = np.empty((paths, self.grid.bins), np.complex64)
        kernels.predict(frames, first, self.grid.taps, self.weights, echoes)
        return echoes

    def echo_variance(self, frames: Array, first: int, tiles: int | None = None) -> Array:
        """The variance of the predicted echo, in the first `tiles` or in all bins.

        It also stores the unnormalised Kalman gains for `update`.
        """
        taps = self.grid.taps[:tiles]
        variance = np.empty(taps.size * TILE_BINS, np.float32)
        kernels.project_covariance(frames, first, taps, self.covariance, self._gains, variance)
        return variance

    def update(self, errors: Array, variance: Array) -> None:
        """Do the measurement update for (paths, bins) of errors with this innovation variance.

        `echo_variance` must just have been called for all bins of the same frames.
        """
        taps = self.grid.taps
        kernels.correct(taps, self._gains, 1 / variance, errors, self.weights, self.covariance)

    def add_process_noise(self, proportional: Array, diffuse: Array) -> None:
        """Do the time update, with (bins,) of process noise on top of the constant share.

        Each tap's variance grows by `proportional` times its own power, plus `diffuse` times its
        share of the decay profile.
        """
        proportional = proportional + np.float32(PROCESS_NOISE_PER_S * self.grid.update_s)
        kernels.add_process_noise(
            self.grid.taps,
            self.weights,
            proportional,
            self._decay_profile,
            diffuse,
            self.covariance,
        )

    def power(self) -> Array:
        """(bins,): the path's power gain to the first mic."""
        power = np.empty(self.grid.bins, np.float32)
        kernels.total_power(self.grid.taps, self.weights[0], power)
        return power

    def correct_drift(self, correction: float, uncorrected_samples: float, keep: float) -> None:
        """Repair the taps for a drift `correction` in ppm, and propagate the sensitivity.

        Each ppm of drift error leaves `uncorrected_samples` of delay error in this update.
        """
        taps, sensitivity = self.grid.taps, self.weights[-1]
        factor = np.full(self.grid.bins, correction, np.complex64)
        for mic in range(self.mics):  # the mics are close enough to share a sensitivity
            kernels.add_scaled(taps, sensitivity, factor, self.weights[mic])
        factor[:] = keep - 1
        kernels.add_scaled(taps, sensitivity, factor, sensitivity)
        slope = self.grid.radians * np.complex64(-1j * uncorrected_samples)
        kernels.add_scaled(taps, self.weights[0], slope, sensitivity)
