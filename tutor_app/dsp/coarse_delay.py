"""The coarse offset of the backing in a whole recording, whenever the recorder was started."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.dsp.correlation import cross_correlate, peak_scores, window_energies
from tutor_app.dsp.whitening import Whitener

PROBE_S = 2.0
"""Excerpts of the mic this long are sought in the whole backing. Longer ones find a fainter
backing, but smear under drift.
"""
MAX_PROBES = 16
"""Excerpts for each search. More survive long silences, and each costs a pass over the backing."""
MAX_OFFSET_S = 900.0
"""The recorder may have been started up to this long before or after the song."""
CELL_S = 0.1
"""The resolution of the result. Excerpts add up only if drift keeps them in neighbouring cells."""
CELLS_AT_ONCE = 400
"""Cells in one FFT. Longer transforms are slower, and the FFT library never frees their tables."""
CHANCE_SCORE = 5.0
"""In multiples of the correlation's RMS: what some offset reaches by accident."""
UNEXPECTED_WEIGHT = 0.85
"""Scales the score of offsets outside the expected range, so that an expected one wins when a song
repeats exactly.
"""


@dataclass(frozen=True)
class WhitenedPair:
    """A recording and its backing, whitened, and decimated by `step` to `rate`."""

    mic: Array
    backing: Array
    step: int
    rate: float

    @staticmethod
    def of(mic: Signal, backing: Signal, rate: int) -> "WhitenedPair":
        whitener = Whitener(rate)
        heard, played = whitener.whiten_all(mic), whitener.whiten_all(backing)
        return WhitenedPair(heard, played, whitener.step, rate / whitener.step)

    def correlate(self, start: int, stop: int, lowest: int, highest: int) -> tuple[Array, Array]:
        """The correlation of a stretch of the mic at each delay, and the backing's energy there."""
        heard = excerpt(self.mic[None], start, stop)[0]
        played = excerpt(self.backing[None], start - highest, stop - lowest)[0]
        return cross_correlate(heard, played), window_energies(heard.size, played)


def coarse_delay(pair: WhitenedPair, start: int, stop: int, expected: range) -> int | None:
    """The delay that suits most of mic samples `start` to `stop`, to about `CELL_S`.

    All are in decimated samples. None if the backing is not clearly there.
    """
    size, cell = round(PROBE_S * pair.rate), round(CELL_S * pair.rate)
    farthest = round(MAX_OFFSET_S * pair.rate)
    lowest, highest = max(start - pair.backing.size, -farthest), min(stop, farthest)
    totals = np.zeros(max(0, highest - lowest) // cell + 1)
    count = int(np.clip((stop - start) // (2 * size), 2, MAX_PROBES))
    for first in np.linspace(start, max(start, stop - size), count).astype(int):
        low = max(0, first - pair.backing.size - lowest) // cell
        high = min(totals.size, (first + size - lowest) // cell + 1)
        for near in range(low, high, CELLS_AT_ONCE):
            far = min(near + CELLS_AT_ONCE, high)
            delays = (lowest + near * cell, lowest + far * cell - 1)
            scores = peak_scores(*pair.correlate(first, first + size, *delays))
            best = maximum_filter1d(scores.reshape(-1, cell).max(axis=1), 3)
            totals[near:far] += np.maximum(best - CHANCE_SCORE, 0)
    if totals.max() < CHANCE_SCORE:
        return None
    delays_of_cells = lowest + cell // 2 + cell * np.arange(totals.size)
    is_expected = (delays_of_cells > expected.start - cell) & (
        delays_of_cells < expected.stop + cell
    )
    return int(delays_of_cells[np.where(is_expected, totals, UNEXPECTED_WEIGHT * totals).argmax()])
