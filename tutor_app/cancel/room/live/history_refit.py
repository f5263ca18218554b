"""Batch refits of the live filter to all frames since a start or an echo path change."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.band_fit import band_tiles, noise_power
from tutor_app.cancel.room.grid import tile_zeros, unit_phasors
from tutor_app.cancel.room.live.gain_delay import PPM
from tutor_app.cancel.room.live.leakage import leakage_power
from tutor_app.cancel.room.live.path_prior import PathPrior
from tutor_app.cancel.room.live.subtractor import EchoSubtractor, SubtractedFrame
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

MIN_HISTORY_S = 0.4
"""Refitting begins with this much history. With less, it would fit the solo."""
MAX_HISTORY_S = 20.0
"""Refitting ends with this much. Longer costs memory and CPU, for an ever smaller gain."""
REFIT_SPEED = 5.0
"""Seconds of history refitted per second. Higher converges sooner, at more CPU."""
TOP_HZ = 5000.0
"""Bands above this are not refitted. They hold little power, and converge quickly on cymbals and
attacks.
"""
A_PRIORI_ERROR_SHARE = 0.03
"""The share of a frame's error power on arrival that is added to its noise estimate. With less,
overfitted frames would earn ever more weight.
"""
LOCAL_NOISE = 0.8
"""A factor on the error's power in the nearest frames. Higher leans more on the prior."""
HELD_NOISE = 1.2
"""A factor on its mean over `HELD_FRAMES`. The taps can match a note in unison for a moment, and
that moment must not outweigh the rest of the note. Higher makes less use of short rests.
"""
HELD_FRAMES = 25
"""About a second, the length of a held note."""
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
        self._tiles = [x for x in band_tiles(grid) if grid.hz[x.start * TILE_BINS] < TOP_HZ]
        self._bands = [slice(x.start * TILE_BINS, x.stop * TILE_BINS) for x in self._tiles]
        self._prior = PathPrior(grid, np.array([expected_change[x].mean() for x in self._bands]))
        self._base = subtractor.room.weights[:-1, : self._tiles[-1].stop].copy()
        self._rows = np.concatenate([[0], np.cumsum(grid.taps * (grid.taps + 1) // 2)])
        self._base_covariance = (
            subtractor.room.covariance[: self._rows[self._base.shape[1]]] * self._base.any()
        )
        powers = subtractor.room.power()
        self._powers = np.array([powers[band].mean() + 1e-20 for band in self._bands])
        bins, frames = self._bands[-1].stop, round(MAX_HISTORY_S / grid.hop_s)
        self._history = grid.filter_frames - 1
        self._mics = np.zeros((subtractor.room.mics, frames, bins), np.complex64)
        self._noise_floor = np.zeros((frames, bins), np.float32)
        self._usable, self._gains = np.zeros((2, frames, 1), np.float32)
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
        return self._prior.levels / self._powers

    def add(self, end: int, frame: SubtractedFrame, *, usable: bool) -> None:
        """Store the frame that the subtractor has just processed."""
        self._store_backing(self._history + self._count, end, self._grid.lead_frames)
        errors, echoes = (x[:, : self._mics.shape[2]] for x in (frame.errors, frame.echoes))
        self._mics[:, self._count] = errors + echoes
        leakage = leakage_power(power(echoes[0]) + frame.echo_variance[: echoes.shape[1]])
        self._noise_floor[self._count] = A_PRIORI_ERROR_SHARE * power(errors[0]) + leakage
        self._usable[self._count], self._gains[self._count] = usable, self._subtractor.played.gain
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
        tiles, bins = self._tiles[index], self._bands[index]
        taps, radians = self._grid.taps[tiles], self._grid.radians[bins]
        ahead = self._ends[: self._history + count] - end
        delay_errors = now.delay_at(ahead) - self._delays[: ahead.size]
        realignment = unit_phasors(-delay_errors[:, None] * radians) * np.float32(now.gain)
        played = self._played[:, : ahead.size, bins] * realignment
        louder = np.float32(now.gain) / self._gains[:count]
        mics, base = self._mics[:, :count, bins] * louder, self._base[:, tiles].copy()
        echo = _predict(taps, played, room.weights[:1, tiles].copy(), count)
        precision = self._usable[:count] / _noise(
            power(mics[0] - echo[0]) + self._noise_floor[:count, bins] * louder**2, power(mics[0])
        )
        if base.any():
            mics = mics - _predict(taps, played, base, count)
        # The target of the drift sensitivity: what 1 ppm would have done to each past frame.
        ages = (ahead[-1] - ahead[self._history :, None]).astype(np.float32)
        drift_derivative = echo * (np.complex64(-1j * PPM) * ages * radians)

        rows = slice(self._rows[tiles.start], self._rows[tiles.stop])
        covariance, variances = tile_zeros(rows.stop - rows.start), self._prior.variances[index]
        targets = np.concatenate([mics, drift_derivative])
        weights = tile_zeros(len(targets), taps.size, variances.size)
        prior = variances[:, None] * self._prior.bin_scales[bins]
        moments = np.zeros((2, *prior.shape), np.float32)
        fit_kernels.fit(taps, played, targets, precision, prior, weights, moments, covariance)
        expected = self._prior.levels[index]
        self._prior.update(index, bins, moments)
        if expected > MIN_CHANGE * self._powers[index]:
            weights[:-1] += base
            room.weights[:, tiles] = weights
            room.covariance[rows] = covariance + self._base_covariance[rows]


def _predict(taps: Array, played: Array, weights: Array, frames: int) -> Array:
    echoes = np.empty((len(weights), frames, played.shape[2]), np.complex64)
    fit_kernels.predict(taps, played, weights, echoes)
    return echoes


def _noise(error_power: Array, mic_power: Array) -> Array:
    """(frames, bins): the variance by which each value is weighted."""
    # Where the mic itself is quiet, the solo surely rests.
    held = np.minimum(uniform_filter1d(error_power, HELD_FRAMES, axis=0), blur(mic_power, 0, 0.5))
    return np.float32(LOCAL_NOISE) * noise_power(error_power) + HELD_NOISE * np.maximum(held, 0)
