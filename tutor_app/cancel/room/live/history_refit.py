"""Batch refits of the live filter to all frames since a start or an echo path change."""

import numpy as np

from tutor_app.cancel.room.band_fit import BandFit, band_tiles, noise_power
from tutor_app.cancel.room.grid import tile_zeros, unit_phasors
from tutor_app.cancel.room.live.gain_delay import PPM
from tutor_app.cancel.room.live.subtractor import EchoSubtractor, SubtractedFrame
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

MIN_HISTORY_S = 0.4
"""Refitting begins with this much history. With less, it would fit the solo."""
MAX_HISTORY_S = 10.0
"""Refitting ends with this much. Longer costs memory and CPU, for an ever smaller gain."""
REFIT_SPEED = 2.5
"""Seconds of history refitted per second. Higher converges sooner, at more CPU."""
TOP_HZ = 5000.0
"""Bands above this are not refitted. They hold little power, and converge quickly on cymbals and
attacks.
"""
A_PRIORI_ERROR_SHARE = 0.03
"""The share of a frame's error power on arrival that is added to its noise estimate. With less,
overfitted frames would earn ever more weight.
"""
MIN_CHANGE = 0.006
"""A band whose taps moved by less than this share of their power keeps the Kalman filter's. Lower
replaces converged taps by noisier ones.
"""
UNCHANGED_S = 2.5
"""Refitting stops here if no change has shown. Earlier saves CPU, and misses small changes."""


class HistoryRefit:
    """Refits the change from the starting taps, band by band, spreading the work over the hops.

    A Kalman filter cannot revise the weight that it gave a past frame, nor its prior. A batch fit
    does both, and so converges on a new or changed path about twice as fast. Its taps and
    covariance overwrite the filter's.
    """

    def __init__(self, subtractor: EchoSubtractor, end: int, expected_change: Array) -> None:
        """Start at sample `end`, with the taps expected to move by (bins,) of power."""
        self._subtractor = subtractor
        grid = self._grid = subtractor.room.grid
        self._bands = [
            BandFit(grid, tiles, expected_change)
            for tiles in band_tiles(grid)
            if grid.hz[tiles.start * TILE_BINS] < TOP_HZ
        ]
        self._base = subtractor.room.weights[:-1, : self._bands[-1].tiles.stop].copy()
        self._rows = np.concatenate([[0], np.cumsum(grid.taps * (grid.taps + 1) // 2)])
        self._base_covariance = (
            subtractor.room.covariance[: self._rows[self._base.shape[1]]] * self._base.any()
        )
        powers = subtractor.room.power()
        self._powers = np.array([powers[band.bins].mean() + 1e-20 for band in self._bands])
        bins, frames = self._bands[-1].bins.stop, round(MAX_HISTORY_S / grid.hop_s)
        self._history = grid.filter_frames - 1
        self._mics = np.zeros((subtractor.room.mics, frames, bins), np.complex64)
        self._a_priori_error = np.zeros((frames, bins), np.float32)
        self._usable = np.zeros((frames, 1), np.float32)
        self._played = np.zeros((grid.speakers, self._history + frames, bins), np.complex64)
        self._ends, self._delays = np.zeros((2, self._history + frames))
        self._count = self._next_band = 0
        self._refits_due = 0.0
        for index in range(self._history):
            self._store_backing(index, end, grid.lead_frames + 1 + index - self._history)

    @property
    def age_s(self) -> float:
        return self._count * self._grid.hop_s

    def changes(self) -> Array:
        """For each band, the power of the taps' change as a share of their starting power."""
        return np.array([band.prior.sum() for band in self._bands]) / self._powers

    def add(self, end: int, frame: SubtractedFrame, *, usable: bool) -> None:
        """Store the frame that the subtractor has just processed."""
        self._store_backing(self._history + self._count, end, self._grid.lead_frames)
        errors, echoes = (x[:, : self._mics.shape[2]] for x in (frame.errors, frame.echoes))
        self._mics[:, self._count] = errors + echoes
        self._a_priori_error[self._count] = power(errors[0])
        self._usable[self._count] = usable
        self._count += 1

    def advance(self, end: int) -> bool:
        """Do one hop's share of refitting. Return whether to go on."""
        if self.age_s >= MIN_HISTORY_S:
            self._refits_due += REFIT_SPEED * len(self._bands) / self._count
        while self._refits_due >= 1:
            self._refits_due -= 1
            self._refit(self._next_band, end)
            self._next_band = (self._next_band + 1) % len(self._bands)
        if self._count == round(UNCHANGED_S / self._grid.hop_s):
            return bool(np.median(self.changes()) > MIN_CHANGE)
        return self._count < self._mics.shape[1]

    def _store_backing(self, index: int, end: int, hops_ahead: int) -> None:
        spectra, self._delays[index] = self._subtractor.played.spectra(end, hops_ahead)
        self._played[:, index] = spectra[:, : self._played.shape[2]]
        self._ends[index] = end + hops_ahead * self._grid.hop

    def _refit(self, index: int, end: int) -> None:
        """Refit one band, with the history realigned to the present delay, drift and gain."""
        room, now, count = self._subtractor.room, self._subtractor.played, self._count
        band = self._bands[index]
        ahead = self._ends[: self._history + count] - end
        delay_errors = now.delay_at(ahead) - self._delays[: ahead.size]
        realignment = unit_phasors(-delay_errors[:, None] * band.radians) * np.float32(now.gain)
        played = self._played[:, : ahead.size, band.bins] * realignment
        mics, base = self._mics[:, :count, band.bins], self._base[:, band.tiles].copy()
        echo = band.predict(played, room.weights[:1, band.tiles].copy(), count)
        precision = self._usable[:count] / noise_power(
            power(mics[0] - echo[0])
            + A_PRIORI_ERROR_SHARE * self._a_priori_error[:count, band.bins]
        )
        if base.any():
            mics = mics - band.predict(played, base, count)
        # The target of the drift sensitivity: what 1 ppm would have done to each past frame.
        ages = (ahead[-1] - ahead[self._history :, None]).astype(np.float32)
        drift_derivative = echo * (np.complex64(-1j * PPM) * ages * band.radians)

        rows = slice(self._rows[band.tiles.start], self._rows[band.tiles.stop])
        covariance, expected = tile_zeros(rows.stop - rows.start), band.prior.sum()
        weights = band.fit(played, np.concatenate([mics, drift_derivative]), precision, covariance)
        if expected > MIN_CHANGE * self._powers[index]:
            weights[:-1] += base
            room.weights[:, band.tiles] = weights
            room.covariance[rows] = covariance + self._base_covariance[rows]
