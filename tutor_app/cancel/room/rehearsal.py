"""Going over the first seconds of a room again, with what has been learned since."""

import numpy as np

from tutor_app.cancel.room.clock import PPM
from tutor_app.cancel.room.grid import unit_phasors
from tutor_app.cancel.room.learner import Learner
from tutor_app.cancel.room.strip import Strip, noise_power, strip_tiles
from tutor_app.dsp.arrays import Array

LENGTH_S = 12.0
FIRST_S = 0.5
EFFORT = 3.0
"""Seconds of the past that are refitted in each second."""
TOP_HZ = 8000
LOOSE = 1.0


class Rehearsal:
    """Refits a young filter to all its frames, one strip after another, a little in each hop."""

    def __init__(self, learner: Learner, end: int, room_power: Array) -> None:
        self._learner = learner
        grid = self._grid = learner.room.grid
        self._strips = [
            Strip(grid, tiles, room_power)
            for tiles in strip_tiles(grid)
            if grid.hz[tiles.start * 16] < TOP_HZ
        ]
        bins, frames = self._strips[-1].bins.stop, round(LENGTH_S / grid.hop_s)
        self._history = grid.frames - 1
        self._mics = np.zeros((learner.room.mics, frames, bins), np.complex64)
        self._usable = np.zeros((frames, 1), np.float32)
        self._played = np.zeros((grid.speakers, self._history + frames, bins), np.complex64)
        self._ends, self._delays = np.zeros((2, self._history + frames))
        self._count = self._turn = 0
        self._credit = 0.0
        self._rows = np.concatenate([[0], np.cumsum(grid.taps * (grid.taps + 1) // 2)])
        for index in range(self._history):
            self._keep_played(index, end, grid.ahead + 1 + index - self._history)

    def add(self, end: int, mics: Array, *, usable: bool, rest: bool = False) -> bool:
        """Take in the frame that the learner has just seen. Return whether to go on."""
        if len(mics) != len(self._mics):
            return False
        self._keep_played(self._history + self._count, end, self._grid.ahead)
        self._mics[:, self._count] = mics[:, : self._mics.shape[2]]
        self._usable[self._count] = usable
        self._count += 1
        if self._count * self._grid.hop_s >= FIRST_S and not rest:
            self._credit += EFFORT * len(self._strips) / self._count
            while self._credit >= 1:
                self._credit -= 1
                self._refit(self._strips[self._turn % len(self._strips)], end)
                self._turn += 1
        return self._count < self._mics.shape[1]

    def _keep_played(self, index: int, end: int, hops_ahead: int) -> None:
        spectra, self._delays[index] = self._learner.played.spectra(end, hops_ahead)
        self._played[:, index] = spectra[:, : self._played.shape[2]]
        self._ends[index] = end + hops_ahead * self._grid.hop

    def _refit(self, strip: Strip, end: int) -> None:
        room, now, count = self._learner.room, self._learner.played, self._count
        ahead = self._ends[: self._history + count] - end
        late = now.delay_at(ahead) - self._delays[: ahead.size]
        turns = unit_phasors(-late[:, None] * strip.radians) * np.float32(now.gain)
        played = self._played[:, : ahead.size, strip.bins] * turns
        mics = self._mics[:, :count, strip.bins]
        echo = strip.predict(played, np.ascontiguousarray(room.weights[:1, strip.tiles]), count)
        trust = self._usable[:count] / noise_power(mics[0] - echo[0])
        ages = (ahead[-1] - ahead[self._history :, None]).astype(np.float32)
        drifted = echo * (np.complex64(-1j * PPM) * ages * strip.radians)
        covariance = room.covariance[self._rows[strip.tiles.start] : self._rows[strip.tiles.stop]]
        room.weights[:, strip.tiles] = strip.fit(
            played, np.concatenate([mics, drifted]), trust, covariance
        )
        covariance *= LOOSE
