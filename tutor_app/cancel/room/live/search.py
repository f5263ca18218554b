"""Finding at which delay a room that was learned earlier fits the mic again."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.grid import OVERLAP, sum_and_difference
from tutor_app.cancel.room.live.change import benefit
from tutor_app.cancel.room.live.clock import match_frame
from tutor_app.cancel.room.live.filter import RoomFilter
from tutor_app.dsp.arrays import Array, excerpt
from tutor_app.dsp.delay import (
    THIN_HOP,
    Whitener,
    refine_peak,
    significance,
    slide,
    slide_energy,
)
from tutor_app.dsp.history import History
from tutor_app.dsp.stft import power

LISTEN_HOPS = 5
"""Whitener hops of the mic that are compared, about a fifth of a second."""
LIKELY = 5.5
"""A lower bar than for an unknown room, because the find is then tried on the newest frame."""
AS_GOOD = 0.85


@dataclass(frozen=True)
class Find:
    delay_samples: float
    gain: float
    benefits: Array
    """Of subtracting this echo, in each bin of the newest frame."""


class RoomSearch:
    """Plays the backing through a known room, and looks for the result in the mic."""

    def __init__(self, room: RoomFilter, backing: History, lookahead_samples: int) -> None:
        self.room, self._backing, self._lookahead = room, backing, lookahead_samples
        self._whitener = Whitener(room.grid.rate)

    @property
    def listen_samples(self) -> int:
        return (LISTEN_HOPS + 1) * self._whitener.hop

    def find(self, mic: Array, end: int, lowest: int, highest: int, expected: float) -> Find | None:
        """Try delays in a range, on the `listen_samples` of one mic that end at sample `end`."""
        grid, hop, step = self.room.grid, self._whitener.hop, self._whitener.step
        hops = -(-(highest - lowest) // hop)
        start = end - lowest - hops * hop - mic.size
        echo = self._echo(start, end - lowest, end + self._lookahead)
        if echo is None:
            return None
        heard, played = (self._whitener.whiten(np.pad(x, (0, hop))) for x in (mic, echo))
        scores = significance(slide(heard, played), slide_energy(LISTEN_HOPS * THIN_HOP, played))
        if scores.max() < LIKELY:
            return None
        rivals = np.flatnonzero(scores >= AS_GOOD * scores.max())
        peak = int(rivals[np.abs(lowest + rivals * step - expected).argmin()])
        peak = max(0, peak - 2) + int(scores[max(0, peak - 2) : peak + 3].argmax())
        lag = round(refine_peak(scores, peak) * step)
        frames = [
            mic[-grid.size :],
            excerpt(echo[None], echo.size - lag - grid.size, echo.size - lag)[0],
        ]
        now, predicted = grid.analyse(np.array(frames))[:, 0]
        gain, fraction = match_frame(grid, now, predicted)
        if gain <= 0:
            return None
        error = now - predicted * grid.turn(fraction, gain)
        return Find(lowest + lag + fraction, gain, benefit(power(now), power(error)))

    def _echo(self, start: int, stop: int, known_until: int) -> Array | None:
        """The room's answer to the backing at no delay, or None if nothing was played."""
        grid = self.room.grid
        edge = grid.edge
        count = -(-(stop - start) // grid.hop) + OVERLAP - 1
        first = start - edge - (grid.frames - 1 - grid.ahead) * grid.hop
        samples = self._backing.read(first, first + (count + grid.frames - 1) * grid.hop + edge)
        samples[:, max(0, known_until - first) :] = 0
        if not samples.any():
            return None
        echoes = np.empty((1, count, grid.bins), np.complex64)
        played = grid.analyse(sum_and_difference(samples))
        fit_kernels.predict(grid.taps, played, self.room.weights, echoes)
        return grid.synthesise(echoes[0])[edge : edge + stop - start]
