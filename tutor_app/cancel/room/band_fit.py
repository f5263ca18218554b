"""The batch fit of the echo path in one band of adjacent bins, with an empirical Bayes prior."""

from itertools import pairwise

import numpy as np

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.grid import StftGrid, tile_zeros
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur

NOISE_INFLATION = 2.0
"""A factor on the noise variance, since overlapping frames share their noise. Higher leans more on
the prior.
"""
NOISE_FLOOR_RATIO = 1e-4
"""Of the mean error power (-40 dB). With a lower floor, a few quiet frames would dominate
the fit.
"""
PRIOR_MARGIN = 2.0
"""A factor on the first estimate of the path's power. A prior that is too small costs far more than
one that is too large.
"""
MAX_BAND_BOOST = 10.0
"""The power ratio by which a wide band's first estimate may exceed the overall one. Higher admits
more colouration, and takes more of the solo for echo.
"""
MAX_BAND_TILES = 8
"""Wider bands estimate their shared prior better, and follow its change with frequency less."""
MAX_PRIOR_STEP = 3.0
"""The largest factor on a tap's prior variance in one round. Higher converges sooner, and
overreacts to a poor early fit.
"""
PRIOR_FLOOR = 0.01
"""Of the default decay profile at that lag. A prior variance that reached 0 would stay there."""
PRIOR_PSEUDO_COUNT = 1.0
"""The old prior counts as this many well-determined taps. More is steadier, and slower."""
MAX_BIN_BOOST = 30.0
"""The power ratio by which one bin's prior may exceed its band's, as on a room mode. Higher lets a
held solo note be fitted as echo.
"""
NO_COVARIANCE = tile_zeros(0)


def noise_power(error_power: Array) -> Array:
    """(frames, bins): the local variance of the error, which is the solo plus residual echo."""
    noise = blur(blur(blur(error_power, 0, 0.5), 0, 0.5), 1, 0.2)
    return noise + (NOISE_FLOOR_RATIO * noise.mean() + 1e-20)


def initial_path_power(grid: StftGrid, heard: Array, played: Array) -> Array:
    """(bins,): an overestimate of the path's power gain, from (frames, bins) of both powers."""
    sounding = played.sum(axis=1) >= 0.01 * played.sum(axis=1).max()
    heard, played = (grid.wide_bands.sum(x[sounding].sum(axis=0)) + 1e-12 for x in (heard, played))
    overall = np.clip(heard.sum() / played.sum(), 1e-10, 1e10)
    guess = PRIOR_MARGIN * np.clip(heard / played, overall, MAX_BAND_BOOST * overall)
    return grid.wide_bands.spread(guess.astype(np.float32))


class BandFit:
    """Iteratively reweighted least squares for a band whose bins share one decay profile.

    The caller weights each value by the inverse of the last round's error power, so that the gaps
    in the solo dominate. Each round re-estimates the taps' prior variances by MacKay's evidence
    update.
    """

    def __init__(self, grid: StftGrid, tiles: slice, path_power: Array) -> None:
        """`path_power` is the expected power gain in each bin of the grid."""
        self.tiles, self.bins = tiles, slice(tiles.start * TILE_BINS, tiles.stop * TILE_BINS)
        self.taps, self.radians = grid.taps[tiles], grid.radians[self.bins]
        self._decay_profile = grid.decay_profile()
        self.prior = self._decay_profile * np.float32(path_power[self.bins].mean() + 1e-20)
        self._bin_scales = np.ones(self.radians.size, np.float32)
        self._used = np.arange(self.prior.size)[:, None] < np.repeat(self.taps, TILE_BINS)

    def predict(self, played: Array, weights: Array, frames: int) -> Array:
        """(paths, frames, bins) from (speakers, frames + history, bins)."""
        echoes = np.empty((len(weights), frames, self.radians.size), np.complex64)
        fit_kernels.predict(self.taps, played, weights, echoes)
        return echoes

    def fit(self, played: Array, targets: Array, precision: Array) -> Array:
        """Return the taps that best predict (paths, frames, bins), and update the prior."""
        weights = tile_zeros(len(targets), self.taps.size, self.prior.size)
        moments = np.zeros((2, *self._used.shape), np.float32)
        prior = self.prior[:, None] * self._bin_scales
        precision = precision * np.float32(1 / NOISE_INFLATION)
        fit_kernels.fit(
            self.taps, played, targets, precision, prior, weights, moments, NO_COVARIANCE
        )
        determined, relative_power = (
            np.maximum(1 - moments[1] / prior, 0) * self._used,
            moments[0] / prior,
        )
        by_tap, by_bin = (
            (relative_power.sum(axis) + PRIOR_PSEUDO_COUNT)
            / (determined.sum(axis) + PRIOR_PSEUDO_COUNT)
            for axis in (1, 0)
        )
        self._bin_scales = np.clip(self._bin_scales * by_bin / np.median(by_bin), 1, MAX_BIN_BOOST)
        learned = self.prior * by_tap
        learned = np.clip(learned, self.prior / MAX_PRIOR_STEP, self.prior * MAX_PRIOR_STEP)
        self.prior = np.maximum(
            learned, PRIOR_FLOOR * learned.sum() * self._decay_profile + 1e-20
        ).astype(np.float32)
        return weights


def band_tiles(grid: StftGrid) -> list[slice]:
    """Runs of tiles that cover the grid, narrow in the bass, where decay varies most."""
    edges = [0]
    while edges[-1] < grid.tiles:
        edges.append(min(edges[-1] + int(np.clip(edges[-1] // 2, 2, MAX_BAND_TILES)), grid.tiles))
    return [slice(first, last) for first, last in pairwise(edges)]
