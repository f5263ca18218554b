"""Fitting the room to many frames at once, a strip of neighbouring bins at a time."""

from itertools import pairwise

import numpy as np

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.grid import Grid, lane_zeros
from tutor_app.cancel.room.lanes import LANES
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur

NOISE_MARGIN = 2.0
"""Overlapping frames share their noise, so each counts for less than it seems to."""
FLOOR = 1e-4
"""No error counts as smaller than this share of the mean, or a few frames would decide all."""
GUESS_MARGIN = 2.0
"""A prior that is too small costs far more than one that is too large."""
COLOURING = 10.0
"""How much louder than its average a speaker and room may be in one zone."""
WIDEST_TILES = 8
PRIOR_STEP = 3.0
"""The most by which one round may change a tap's expected power."""
PRIOR_FLOOR = 0.01
"""Of what a typical room has at that lag. An expected power that reached 0 would stay there."""
INERTIA = 1.0
"""The old expectation counts as this many well-determined taps."""
RESONANCE = 30.0
"""How much louder than its strip one bin may be, as on a room mode."""
NO_COVARIANCE = lane_zeros(0)


def noise_power(error_power: Array) -> Array:
    """(frames, bins): how loud the solo and the model's misses are around each value."""
    noise = blur(blur(blur(error_power, 0, 0.5), 0, 0.5), 1, 0.2)
    return noise + (FLOOR * noise.mean() + 1e-20)


def first_guess(grid: Grid, heard: Array, played: Array) -> Array:
    """(bins,): a generous power gain for the room, from (frames, bins) of the two powers."""
    sounding = played.sum(axis=1) >= 0.01 * played.sum(axis=1).max()
    heard, played = (grid.zones.sum(x[sounding].sum(axis=0)) + 1e-12 for x in (heard, played))
    overall = np.clip(heard.sum() / played.sum(), 1e-10, 1e10)
    guess = GUESS_MARGIN * np.clip(heard / played, overall, COLOURING * overall)
    return grid.zones.spread(guess.astype(np.float32))


class Strip:
    """Neighbouring bins share how the room's power falls with time, so that is learned from all.

    Each round weighs every value by the inverse of the last round's error, which finds the gaps in
    the solo, and renews the taps' expected powers from the evidence (MacKay's update).
    """

    def __init__(self, grid: Grid, tiles: slice, room_power: Array) -> None:
        """`room_power` is the gain that is expected in each bin of the grid."""
        self.tiles, self.bins = tiles, slice(tiles.start * LANES, tiles.stop * LANES)
        self.taps, self.radians = grid.taps[tiles], grid.radians[self.bins]
        self._shape = grid.expected_shape()
        self.prior = self._shape * np.float32(room_power[self.bins].mean() + 1e-20)
        self._scales = np.ones(self.radians.size, np.float32)
        self._used = np.arange(self.prior.size)[:, None] < np.repeat(self.taps, LANES)

    def predict(self, played: Array, weights: Array, frames: int) -> Array:
        """(paths, frames, bins) from (speakers, frames + history, bins)."""
        echoes = np.empty((len(weights), frames, self.radians.size), np.complex64)
        fit_kernels.predict(self.taps, played, weights, echoes)
        return echoes

    def fit(
        self, played: Array, targets: Array, trust: Array, covariance: Array = NO_COVARIANCE
    ) -> Array:
        """Return the taps that best give (paths, frames, bins), and revise the prior."""
        weights = lane_zeros(len(targets), self.taps.size, self.prior.size)
        moments = np.zeros((2, *self._used.shape), np.float32)
        prior = self.prior[:, None] * self._scales
        trust = trust * np.float32(1 / NOISE_MARGIN)
        fit_kernels.fit(self.taps, played, targets, trust, prior, weights, moments, covariance)
        determined, found = np.maximum(1 - moments[1] / prior, 0) * self._used, moments[0] / prior
        by_tap, by_bin = (
            (found.sum(axis) + INERTIA) / (determined.sum(axis) + INERTIA) for axis in (1, 0)
        )
        self._scales = np.clip(self._scales * by_bin / np.median(by_bin), 1, RESONANCE)
        learned = self.prior * by_tap
        learned = np.clip(learned, self.prior / PRIOR_STEP, self.prior * PRIOR_STEP)
        self.prior = np.maximum(learned, PRIOR_FLOOR * learned.sum() * self._shape + 1e-20).astype(
            np.float32
        )
        return weights


def strip_tiles(grid: Grid) -> list[slice]:
    """Runs of tiles that cover the grid: narrow in the bass, where rooms change fastest."""
    edges = [0]
    while edges[-1] < grid.tiles:
        edges.append(min(edges[-1] + int(np.clip(edges[-1] // 2, 2, WIDEST_TILES)), grid.tiles))
    return [slice(first, last) for first, last in pairwise(edges)]
