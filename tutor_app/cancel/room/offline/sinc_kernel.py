"""Band-limited interpolation at arbitrary positions, for a delay that varies."""

import numpy as np

from tutor_app.cancel.room.simd import kernel
from tutor_app.dsp.arrays import Array

SINC_TAPS = 32
"""The length of the windowed sinc. Longer is accurate nearer to half the rate, and slower."""
SINC_PHASES = 2048
"""Fractional delays in the table. Rounding to them stays below -60 dB."""


def _sinc_table() -> Array:
    offsets = (
        np.arange(SINC_TAPS) - (SINC_TAPS // 2 - 1) - np.linspace(0, 1, SINC_PHASES + 1)[:, None]
    )
    taper = np.i0(7 * np.sqrt(np.maximum(1 - (offsets / (SINC_TAPS / 2)) ** 2, 0))) / np.i0(7)
    return (np.sinc(offsets) * taper).astype(np.float32)


SINC = _sinc_table()


@kernel
def interpolate(samples: Array, positions: Array, table: Array, out: Array) -> None:
    """Fill `out` with (channels, samples) read at fractional positions. The ends read as 0."""
    for channel in range(samples.shape[0]):
        for index in range(positions.size):
            whole = int(np.floor(positions[index]))
            first = whole - (SINC_TAPS // 2 - 1)
            total = np.float32(0)
            if 0 <= first <= samples.shape[1] - SINC_TAPS:
                phase = int((positions[index] - whole) * SINC_PHASES + 0.5)
                row, near = table[phase], samples[channel, first : first + SINC_TAPS]
                for tap in range(SINC_TAPS):
                    total += row[tap] * near[tap]
            out[channel, index] = total
