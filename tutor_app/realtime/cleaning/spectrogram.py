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
        if (count := (len(self._waiting) - self._window.size) // self._hop + 1) > 0:
            audio = self._waiting.peek(self._window.size + (count - 1) * self._hop)
            self._waiting.drop(count * self._hop)
            starts = range(0, count * self._hop, self._hop)
            frames = np.array([audio[:, start : start + self._window.size] for start in starts])
            self._columns.extend(self._levels_db(frames))

    def _levels_db(self, frames: Array) -> Array:
        """From (columns, 2, samples) to (columns, 2, rows)."""
        from scipy import fft  # twice as quick as numpy's in float32, and slow to import

        bins = np.abs(fft.rfft(frames * self._window)[..., : self._end + 1])
        low = bins[..., self._below] * (1 - self._share) + bins[..., self._below + 1] * self._share
        high = np.maximum.reduceat(bins[..., : self._end], self._starts, axis=2)
        rows = np.concatenate([low, high], axis=2)
        levels_db = np.full((len(frames), 2, ROW_HZ.size), SILENCE_DB, np.float32)
        levels_db[..., : rows.shape[2]] = 20 * np.log10(np.fmax(rows, 10 ** (SILENCE_DB / 20)))
        return levels_db
