"""What is known about the room: its taps, and how sure they are."""

import numpy as np

from tutor_app.cancel.room.grid import Grid, lane_zeros
from tutor_app.cancel.room.lanes import LANES
from tutor_app.cancel.room.live import kalman_kernels as kernels
from tutor_app.dsp.arrays import Array

AGEING_PER_S = 3e-5
"""The share of a tap's power added to its variance each second, even in a room that seems still."""


class RoomFilter:
    """A Kalman filter for each bin, from the backing to each mic.

    One more path than there are mics holds how the first mic's taps would differ if the clock
    drift had been misjudged all along. It learns like the others, towards silence, and lets
    `Clock` correct the drift and everything learned under it at once, as in Friedland's
    two-stage filter.
    """

    def __init__(self, grid: Grid, mics: int) -> None:
        self.grid, self.mics = grid, mics
        most = int(grid.taps.max())
        self.weights = lane_zeros(mics + 1, grid.tiles, most)
        self.covariance = lane_zeros(int((grid.taps * (grid.taps + 1) // 2).sum()))
        self._gains = lane_zeros(grid.tiles, most)
        self._shape = grid.expected_shape()

    def copy(self, mics: int | None = None) -> "RoomFilter":
        """A copy. A mic that is added starts with the first one's taps."""
        twin = RoomFilter(self.grid, mics or self.mics)
        twin.weights[:-1] = self.weights[np.minimum(np.arange(twin.mics), self.mics - 1)]
        twin.covariance[:] = self.covariance
        return twin

    def predict(self, frames: Array, first: int, paths: int) -> Array:
        """(paths, bins): the echo at each mic, then its sensitivity to drift."""
        echoes = np.empty((paths, self.grid.bins), np.complex64)
        kernels.predict(frames, first, self.grid.taps, self.weights, echoes)
        return echoes

    def doubt(self, frames: Array, first: int, tiles: int | None = None) -> Array:
        """The expected power of the prediction's error, in the first tiles or in all bins."""
        taps = self.grid.taps[:tiles]
        doubt = np.empty(taps.size * LANES, np.float32)
        kernels.project(frames, first, taps, self.covariance, self._gains, doubt)
        return doubt

    def learn(self, errors: Array, variance: Array) -> None:
        """Take in (paths, bins) of errors whose variance, the doubt included, is `variance`.

        `doubt` must just have been asked for all bins of the same frames.
        """
        taps = self.grid.taps
        kernels.correct(taps, self._gains, 1 / variance, errors, self.weights, self.covariance)

    def loosen(self, own: Array, common: Array) -> None:
        """Let a step pass, and doubt each bin's taps by `own` times their power plus `common`."""
        own = own + np.float32(AGEING_PER_S * self.grid.step_s)
        kernels.loosen(self.grid.taps, self.weights, own, self._shape, common, self.covariance)

    def power(self) -> Array:
        """(bins,): the room's power gain to the first mic."""
        power = np.empty(self.grid.bins, np.float32)
        kernels.total_power(self.grid.taps, self.weights[0], power)
        return power

    def follow_drift(self, correction: float, uncorrected_samples: float, keep: float) -> None:
        """Revise the taps for a `correction` of the drift, and let the sensitivity grow.

        One unit of misjudged drift leaves `uncorrected_samples` of delay in this step.
        """
        taps, sensitivity = self.grid.taps, self.weights[-1]
        same = np.full(self.grid.bins, correction, np.complex64)
        for mic in range(self.mics):  # the mics are close enough to share a sensitivity
            kernels.add_scaled(taps, sensitivity, same, self.weights[mic])
        same[:] = keep - 1
        kernels.add_scaled(taps, sensitivity, same, sensitivity)
        slope = self.grid.radians * np.complex64(-1j * uncorrected_samples)
        kernels.add_scaled(taps, self.weights[0], slope, sensitivity)
