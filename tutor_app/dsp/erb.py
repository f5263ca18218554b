"""Bands of equal width on the ERB (equivalent rectangular bandwidth) scale."""

import numpy as np

from tutor_app.dsp.arrays import Array

TOP_HZ = 16_000.0
"""The bands divide the range up to here, as in Gorlow et al. (2016)."""


def erb_rate(hz: Array) -> Array:
    """The number of equivalent rectangular bandwidths below a frequency."""
    return 21.4 * np.log10(1 + 4.37e-3 * hz)


class ErbBands:
    """Groups the bins of a real FFT in `count` bands up to 16 kHz, or half the rate if less.

    Higher bins join the last band. A band too narrow to hold a bin is left out, so `self.count`
    can be below the number asked for.
    """

    def __init__(
        self, rate: int, fft_size: int, count: int = 39, *, bins: int | None = None
    ) -> None:
        """With `bins`, spectra are taken to stop after that many."""
        hz = np.fft.rfftfreq(fft_size, 1 / rate)[:bins]
        top_hz = min(TOP_HZ, rate / 2)
        band = np.minimum(
            (erb_rate(hz) / erb_rate(np.array(top_hz)) * count).astype(int), count - 1
        )
        _, self.starts, self.of_bin, self.widths = np.unique(
            band, return_index=True, return_inverse=True, return_counts=True
        )
        self.count = self.starts.size
        edges_hz = np.append(hz[self.starts], top_hz)
        self.centres_hz: Array = (edges_hz[:-1] + edges_hz[1:]) / 2

    def sum(self, bins: Array) -> Array:
        """(..., bins) to (..., bands)."""
        return np.add.reduceat(bins, self.starts, axis=-1)

    def mean(self, bins: Array) -> Array:
        """(..., bins) to (..., bands)."""
        return self.sum(bins) / self.widths.astype(np.float32)

    def spread(self, bands: Array) -> Array:
        """(..., bands) to (..., bins): each bin gets its band's value."""
        return np.repeat(bands, self.widths, axis=-1)
