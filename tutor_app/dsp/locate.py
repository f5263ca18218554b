"""Roughly where the backing lies in a whole recording, whenever the recorder was started."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.dsp.delay import Whitener, significance, slide, slide_energy

PROBE_S = 2.0
"""Stretches of this length are sought in the whole backing. Longer ones blur under drift."""
PROBES = 16
FARTHEST_S = 900.0
"""The recorder may have been started up to this long before or after the song."""
CELL_S = 0.1
CELLS_AT_ONCE = 400
"""Longer transforms are slower, and the FFT library keeps their tables for good."""
CHANCE = 5.0
"""The significance that some offset reaches by accident."""
AS_GOOD = 0.85
"""An expected offset of this relative merit wins, as a song may repeat exactly."""


@dataclass(frozen=True)
class Thinned:
    """A recording and its backing, whitened, at a rate `step` times lower."""

    mic: Array
    backing: Array
    step: int
    rate: float

    @staticmethod
    def of(mic: Signal, backing: Signal, rate: int) -> "Thinned":
        whitener = Whitener(rate)
        heard, played = whitener.whiten_all(mic), whitener.whiten_all(backing)
        return Thinned(heard, played, whitener.step, rate / whitener.step)

    def correlate(self, start: int, stop: int, lowest: int, highest: int) -> tuple[Array, Array]:
        """The correlation of a stretch of the mic at each delay, and the backing's energy there."""
        heard = excerpt(self.mic[None], start, stop)[0]
        played = excerpt(self.backing[None], start - highest, stop - lowest)[0]
        return slide(heard, played), slide_energy(heard.size, played)


def rough_delay(pair: Thinned, start: int, stop: int, expected: range) -> int | None:
    """The delay that suits most of a stretch of the mic, to a tenth of a second or so.

    All are in thin samples. None if the backing is not plainly there.
    """
    size, cell = round(PROBE_S * pair.rate), round(CELL_S * pair.rate)
    farthest = round(FARTHEST_S * pair.rate)
    lowest, highest = max(start - pair.backing.size, -farthest), min(stop, farthest)
    merit = np.zeros(max(0, highest - lowest) // cell + 1)
    count = int(np.clip((stop - start) // (2 * size), 2, PROBES))
    for first in np.linspace(start, max(start, stop - size), count).astype(int):
        low = max(0, first - pair.backing.size - lowest) // cell
        high = min(merit.size, (first + size - lowest) // cell + 1)
        for near in range(low, high, CELLS_AT_ONCE):
            far = min(near + CELLS_AT_ONCE, high)
            delays = (lowest + near * cell, lowest + far * cell - 1)
            scores = significance(*pair.correlate(first, first + size, *delays))
            best = maximum_filter1d(scores.reshape(-1, cell).max(axis=1), 3)
            merit[near:far] += np.maximum(best - CHANCE, 0)
    if merit.max() < CHANCE:
        return None
    delays_of_cells = lowest + cell // 2 + cell * np.arange(merit.size)
    usual = (delays_of_cells > expected.start - cell) & (delays_of_cells < expected.stop + cell)
    return int(delays_of_cells[np.where(usual, merit, AS_GOOD * merit).argmax()])
