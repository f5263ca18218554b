"""Going over the first seconds of a room again, with what has been learned since."""

import numpy as np

from tutor_app.cancel.room.grid import lane_zeros, unit_phasors
from tutor_app.cancel.room.lanes import LANES
from tutor_app.cancel.room.live.clock import PPM
from tutor_app.cancel.room.live.learner import Frame, Learner
from tutor_app.cancel.room.strip import Strip, noise_power, strip_tiles
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

FIRST_S, LENGTH_S = 0.4, 10.0
EFFORT = 2.5
"""Seconds of the past that are refitted in each second."""
TOP_HZ = 5000.0
"""Higher bins hold little power, and cymbals and attacks teach them quickly anyway."""
HINDSIGHT = 0.03
"""No error counts as below this share of what it was when new, or few frames get overfitted."""
CHANGED = 0.006
"""Taps that differ from their start by less than this share of its power are left alone."""
UNCHANGED_S = 2.5
"""A room in which no change has shown by then needs no more rehearsing."""


class Rehearsal:
    """Refits a filter to all frames since a start, one strip after another, a little in each hop.

    A Kalman filter cannot revise how much it trusted a frame, nor how far it expected the taps to
    move. This does both, and so learns a new or changed room about twice as fast.
    """

    def __init__(self, learner: Learner, end: int, expected_change: Array) -> None:
        """Start at sample `end`, with the taps expected to move by (bins,) of power."""
        self._learner = learner
        grid = self._grid = learner.room.grid
        self._strips = [
            Strip(grid, tiles, expected_change)
            for tiles in strip_tiles(grid)
            if grid.hz[tiles.start * LANES] < TOP_HZ
        ]
        self._base = learner.room.weights[:-1, : self._strips[-1].tiles.stop].copy()
        self._rows = np.concatenate([[0], np.cumsum(grid.taps * (grid.taps + 1) // 2)])
        self._base_doubt = (
            learner.room.covariance[: self._rows[self._base.shape[1]]] * self._base.any()
        )
        powers = learner.room.power()
        self._powers = np.array([powers[strip.bins].mean() + 1e-20 for strip in self._strips])
        bins, frames = self._strips[-1].bins.stop, round(LENGTH_S / grid.hop_s)
        self._history = grid.frames - 1
        self._mics = np.zeros((learner.room.mics, frames, bins), np.complex64)
        self._unforeseen = np.zeros((frames, bins), np.float32)
        self._usable = np.zeros((frames, 1), np.float32)
        self._played = np.zeros((grid.speakers, self._history + frames, bins), np.complex64)
        self._ends, self._delays = np.zeros((2, self._history + frames))
        self._count = self._turn = 0
        self._credit = 0.0
        for index in range(self._history):
            self._keep_played(index, end, grid.ahead + 1 + index - self._history)

    @property
    def age_s(self) -> float:
        return self._count * self._grid.hop_s

    def changes(self) -> Array:
        """For each strip, the power by which its taps have moved, as a share of their start's."""
        return np.array([strip.prior.sum() for strip in self._strips]) / self._powers

    def add(self, end: int, frame: Frame, *, usable: bool) -> None:
        """Take in the frame that the learner has just seen."""
        self._keep_played(self._history + self._count, end, self._grid.ahead)
        errors, echoes = (x[:, : self._mics.shape[2]] for x in (frame.errors, frame.echoes))
        self._mics[:, self._count] = errors + echoes
        self._unforeseen[self._count] = power(errors[0])
        self._usable[self._count] = usable
        self._count += 1

    def work(self, end: int) -> bool:
        """Do one hop's share of refitting. Return whether to go on."""
        if self.age_s >= FIRST_S:
            self._credit += EFFORT * len(self._strips) / self._count
        while self._credit >= 1:
            self._credit -= 1
            self._refit(self._turn, end)
            self._turn = (self._turn + 1) % len(self._strips)
        if self._count == round(UNCHANGED_S / self._grid.hop_s):
            return bool(np.median(self.changes()) > CHANGED)
        return self._count < self._mics.shape[1]

    def _keep_played(self, index: int, end: int, hops_ahead: int) -> None:
        spectra, self._delays[index] = self._learner.played.spectra(end, hops_ahead)
        self._played[:, index] = spectra[:, : self._played.shape[2]]
        self._ends[index] = end + hops_ahead * self._grid.hop

    def _refit(self, index: int, end: int) -> None:
        room, now, count = self._learner.room, self._learner.played, self._count
        strip = self._strips[index]
        ahead = self._ends[: self._history + count] - end
        late = now.delay_at(ahead) - self._delays[: ahead.size]
        turns = unit_phasors(-late[:, None] * strip.radians) * np.float32(now.gain)
        played = self._played[:, : ahead.size, strip.bins] * turns
        mics, base = self._mics[:, :count, strip.bins], self._base[:, strip.tiles].copy()
        echo = strip.predict(played, room.weights[:1, strip.tiles].copy(), count)
        trust = self._usable[:count] / noise_power(
            power(mics[0] - echo[0]) + HINDSIGHT * self._unforeseen[:count, strip.bins]
        )
        if base.any():
            mics = mics - strip.predict(played, base, count)
        ages = (ahead[-1] - ahead[self._history :, None]).astype(np.float32)
        drifted = echo * (np.complex64(-1j * PPM) * ages * strip.radians)

        rows = slice(self._rows[strip.tiles.start], self._rows[strip.tiles.stop])
        covariance, expected = lane_zeros(rows.stop - rows.start), strip.prior.sum()
        weights = strip.fit(played, np.concatenate([mics, drifted]), trust, covariance)
        if expected > CHANGED * self._powers[index]:
            weights[:-1] += base
            room.weights[:, strip.tiles], room.covariance[rows] = (
                weights,
                covariance + self._base_doubt[rows],
            )
