"""Detecting that the recording and the backing were given in the wrong order."""

import numpy as np

from tutor_app.cancel.alignment import AlignedBlock
from tutor_app.dsp.arrays import Signal, excerpt, finite
from tutor_app.dsp.stft import blur, fast_size, power, sine_window, stft

SWAPPED_BELOW = -0.2
"""Spectral skew plus reverberation asymmetry, without a unit. Real recordings give 0.3 to 1, and
the negative of that when swapped.
"""


def seems_swapped(mics: Signal, backing: Signal, blocks: list[AlignedBlock], rate: int) -> bool:
    """Whether the "mic" leads the "backing", and has less reverberation and fewer sounds."""
    for block in blocks:
        if block.rows is not None:
            return (
                block.rows[0, 1] < 0
                and _spectral_skew(mics, backing, block, rate) + block.reverb_asymmetry
                < SWAPPED_BELOW
            )
    return False


def _spectral_skew(mics: Signal, backing: Signal, block: AlignedBlock, rate: int) -> float:
    """The quantile skewness of the log ratio of the two spectrograms, averaged over bins.

    It is above 0 if the mic has sounds that the backing lacks, and below 0 in the opposite case.
    """
    assert block.rows is not None
    delay, window = round(block.rows[0, 1]), sine_window(fast_size(0.04 * rate), 2)
    start, stop = max(block.start, delay), min(block.stop, backing.shape[1] + delay)
    if stop - start < rate:
        return 0.0
    heard, played = (
        power(stft(finite(samples), window, window.size // 2)[..., 4:160]).sum(axis=0)
        for samples in (excerpt(mics, start, stop), excerpt(backing, start - delay, stop - delay))
    )
    heard, played = (blur(blur(blur(x, 0, 0.6), 1, 0.6), 1, 0.6) for x in (heard, played))
    heard, played = (np.log(x / (x.mean(axis=0) + 1e-30) + 1e-4) for x in (heard, played))
    low, middle, high = np.quantile(heard - played, [0.03, 0.5, 0.97], axis=0)
    return float(np.mean((high + low - 2 * middle) / (high - low + 1e-6)))
