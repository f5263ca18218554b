"""Evening out the arrival of spectrogram columns."""

import math

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.realtime.cleaning.spectrogram import COLUMNS_PER_S, ROW_HZ, Spectra

SPREAD_FRAMES = 4
"""More is smoother, and shows the sound later."""
LONGEST_BURST_S = 0.3
"""A longer backlog is shown at once."""


class ColumnPacer:
    """Sound cards deliver in bursts. Spreading each over a few frames makes the scrolling even."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._waiting: Array = np.zeros((2, 0, ROW_HZ.size), np.float32)

    def next_frame(self, spectra: Spectra) -> Array:
        """Queue new columns, and return those to show now: (raw and cleaned, columns, rows)."""
        waiting = self._waiting
        if len(spectra.raw_db):
            waiting = np.concatenate([waiting, [spectra.raw_db, spectra.cleaned_db]], axis=1)
        count = waiting.shape[1]
        if count <= LONGEST_BURST_S * COLUMNS_PER_S:
            count = math.ceil(count / SPREAD_FRAMES)
        self._waiting = waiting[:, count:]
        return waiting[:, :count]
