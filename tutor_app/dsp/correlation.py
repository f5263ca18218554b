"""Cross-correlation by FFT, and tests of its peaks."""

import numpy as np
from scipy import fft

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import fast_size

MIN_PEAK_SCORE = 8.0
"""In multiples of the correlation's RMS. Noise alone reaches about 5; a higher threshold misses a
faint backing.
"""
PEAK_NEIGHBOURHOOD = 512
"""The number of lags (43 ms) over which the local RMS around a peak is taken."""
MIN_PEAK_SHARPNESS = 4.5
"""In multiples of that local RMS. Lower accepts the broad peak of a shared note; higher misses the
backing in a reverberant room.
"""


def cross_correlate(short: Array, long: Array) -> Array:
    """Correlate `short` with each equally long window of `long`.

    Index 0 is the last window, so the index grows with the delay of `short`.
    """
    size = fast_size(long.size)
    products = fft.irfft(fft.rfft(long, size) * fft.rfft(short, size).conj(), size)
    return products[long.size - short.size :: -1]


def window_energies(length: int, long: Array) -> Array:
    """The energy of each window of `long`, in the order of `cross_correlate`."""
    total = np.concatenate([[0], np.cumsum(long**2, dtype=np.float64)])
    return (total[length:] - total[:-length])[::-1].astype(np.float32)


def peak_scores(correlation: Array, energy: Array) -> Array:
    """The energy-normalised correlation at each lag, in multiples of its RMS over the lags.

    Dividing by the backing's energy at each lag tells the true bar from a repeat of it: the wrong
    lag also has to explain the time before the backing arrived, and cannot.
    """
    scaled = np.abs(correlation) / np.sqrt(energy + 0.02 * energy.max() + 1e-9)
    heard = scaled[energy >= 0.25 * energy.max()]
    return scaled / (np.sqrt(np.mean(heard**2)) + 1e-12)


def is_sharp_peak(scores: Array, peak: int) -> bool:
    """Whether a peak is narrow. A note that the solo shares with the backing makes a broad one."""
    around = scores[max(0, peak - PEAK_NEIGHBOURHOOD // 2) : peak + PEAK_NEIGHBOURHOOD // 2]
    return bool(scores[peak] > MIN_PEAK_SHARPNESS * np.sqrt(np.mean(around**2)))


def refine_peak(values: Array, index: int) -> float:
    """The fractional index of a peak, by parabolic interpolation."""
    if not 0 < index < values.size - 1:
        return float(index)
    left, top, right = (float(value) for value in values[index - 1 : index + 2])
    curve = left - 2 * top + right
    return index + (float(np.clip(0.5 * (left - right) / curve, -1, 1)) if curve < 0 else 0.0)
