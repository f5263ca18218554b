"""Seeded signals with a known delay between the backing and the mic."""

import numpy as np
from scipy.signal import lfilter

from tests.helpers import noise, tone

RATE = 24_000


def song(seconds, seed=0):
    """Noise with a steep spectrum and a beat, like music. (1, samples)."""
    coloured = lfilter([0.1], [1, -0.95], noise(seconds, RATE, seed=seed))
    beat = np.exp(-4 * (np.arange(coloured.shape[1]) / RATE % 0.5))
    return (coloured * beat).astype(np.float32)


def recorded(backing, delay_samples):
    """The backing at a fixed or varying delay, under a held note that is 20 dB louder."""
    at = np.arange(backing.shape[1])
    echo = np.interp(at - delay_samples, at, backing[0], left=0, right=0)
    seconds, rms = at.size / RATE, backing.std()
    solo = tone(440, seconds, RATE, 10 * 2**0.5 * rms)
    return (echo + solo + noise(seconds, RATE, seed=99, rms=rms / 10)).astype(np.float32)
