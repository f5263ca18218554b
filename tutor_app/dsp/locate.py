"""Where the backing lies in a whole recording, piece by piece."""

from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.dsp.delay import SURE, Whitener, refine_peak, significance, slide, slide_energy

PROBE_S = 12.0
"""Stretches of this length are sought in the whole backing. Longer ones blur under drift."""
PROBES = 6
AGREEING_S = 0.05


@dataclass(frozen=True)
class Thinned:
    """A recording and its backing, whitened and at a lower rate."""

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
