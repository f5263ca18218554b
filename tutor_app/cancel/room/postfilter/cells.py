"""The learned stage's frequency resolution: single bins at the bottom, and groups above."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array

FINE_HZ = 3000.0
"""Lower bins are a cell each. They hold most of a solo, and every cell costs the same."""
CELL_MULTIPLE = 8
"""The network pools this many cells, so the last is repeated up to a multiple of it."""


class Cells:
    """Converts between (..., bins) and (..., cells)."""

    def __init__(self, grid: StftGrid) -> None:
        self.fine = int(np.searchsorted(grid.hz, FINE_HZ)) // TILE_BINS * TILE_BINS
        self._groups = (grid.bins - self.fine) // TILE_BINS
        self._repeats = -(self.fine + self._groups) % CELL_MULTIPLE
        self.widths = np.repeat(
            np.array([1, TILE_BINS, 0], np.float32), [self.fine, self._groups, self._repeats]
        )
        """(cells,): the number of bins in each."""
        self.hz = self.mean(grid.hz)

    def mean(self, values: Array) -> Array:
        groups = values[..., self.fine :].reshape(*values.shape[:-1], self._groups, TILE_BINS)
        means = groups @ np.full(TILE_BINS, 1 / TILE_BINS, values.dtype)
        last = means[..., -1:] if self._groups else values[..., -1:]
        return np.concatenate([values[..., : self.fine], means, *[last] * self._repeats], axis=-1)

    def spread(self, values: Array) -> Array:
        groups = values[..., self.fine : self.fine + self._groups].repeat(TILE_BINS, axis=-1)
        return np.concatenate([values[..., : self.fine], groups], axis=-1)
