"""Detecting clipping in the mic signal."""

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.dsp.arrays import Array

SHOWN_FOR_S = 3.0
"""How long a warning outlasts the clipping: time to read it, without going stale."""


def is_clipped(samples: Array) -> bool:
    """Whether a short block has flat tops, at full scale or wherever the converter stops."""
    magnitudes = np.abs(samples)
    top = float(magnitudes.max())
    if top < 0.05:
        return False
    at_top = magnitudes >= top * (1 - 1e-6)
    run = 3 if top > 0.98 else 6  # a quantised bass note also rests on its peak for a moment
    if np.count_nonzero(at_top) < run or samples.min() == samples.max():
        return False
    return bool(np.convolve(at_top, np.ones(run), "valid").max() >= run)


class ClippingDetector:
    """Reports clipping for a few seconds after each clipped hop."""

    def __init__(self, hop_s: float) -> None:
        self._hop_s = hop_s
        self.since_s = np.inf

    def update(self, hop: Array) -> None:
        self.since_s = 0.0 if is_clipped(hop) else self.since_s + self._hop_s

    def troubles(self) -> tuple[Trouble, ...]:
        return (Trouble.CLIPPING,) if self.since_s < SHOWN_FOR_S else ()
