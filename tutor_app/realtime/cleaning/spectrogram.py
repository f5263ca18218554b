"""Spectrogram columns on a logarithmic frequency axis."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.fifo import Fifo
from tutor_app.realtime.meter import SILENCE_DB

COLUMNS_PER_S = 50
ROWS_PER_OCTAVE = 30
ROW_HZ = 40.0 * 2 ** (np.arange(260) / ROWS_PER_OCTAVE)
"""The centre of each row, from 40 Hz to 16 kHz, the same at every sample rate."""
WINDOW_S = 0.085
"""Long enough to separate a guitar's lowest notes, and short enough to show their rhythm."""
MAX_WAITING = 100
"""With this many uncollected, nobody is looking, and no more are computed."""

Columns = deque[Array]
"""Each is (2, rows): raw and cleaned. One thread may add while another collects."""


@dataclass(frozen=True, eq=False)
class Spectra:
    """Spectrogram columns, oldest first: (columns, rows) in dB, where a full-scale sine is 0."""

    raw_db: Array
    cleaned_db: Array


def no_columns() -> Columns:
    return deque(maxlen=MAX_WAITING)


def collect(columns: Columns) -> Spectra:
    taken = np.array([columns.popleft() for _ in range(len(columns))], np.float32)
    taken = taken.reshape(-1, 2, ROW_HZ.size)
    return Spectra(taken[:, 0], taken[:, 1])


class Spectrogram:
    def __init__(self, rate: int, columns: Columns) -> None:
        self._columns = columns
        size = 2 ** round(np.log2(WINDOW_S * rate))
        self._hop = round(rate / COLUMNS_PER_S)
        window = np.hanning(size)
        self._window = (2 * window / window.sum()).astype(np.float32)
        self._waiting = Fifo(2, silence=size - self._hop)
        centres = ROW_HZ[rate / 2 > ROW_HZ * 2 ** (1 / ROWS_PER_OCTAVE)] * size / rate
        half_row = 2 ** (0.5 / ROWS_PER_OCTAVE)
        # A row that is narrower than a bin is interpolated. A wider one shows its loudest bin.
        narrow = centres * (half_row - 1 / half_row) < 1
        self._below = centres[narrow].astype(int)
        self._share = (centres[narrow] % 1).astype(np.float32)
        self._starts = np.ceil(centres[~narrow] / half_row).astype(int)
        self._end = int(np.ceil(centres[-1] * half_row))

    def add(self, raw: Array, cleaned: Array) -> None:
        if len(self._columns) >= MAX_WAITING:
            return
        self._waiting.push(np.stack([raw, cleaned]))
        while len(self._waiting) >= self._window.size:
            bins = np.abs(np.fft.rfft(self._waiting.peek(self._window.size) * self._window))
            self._waiting.drop(self._hop)
            low = bins[:, self._below] * (1 - self._share) + bins[:, self._below + 1] * self._share
            high = np.maximum.reduceat(bins[:, : self._end], self._starts, axis=1)
            rows = np.hstack([low, high])
            column = np.full((2, ROW_HZ.size), SILENCE_DB, np.float32)
            column[:, : rows.shape[1]] = 20 * np.log10(np.fmax(rows, 10 ** (SILENCE_DB / 20)))
            self._columns.append(column)
