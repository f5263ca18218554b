"""Small random signals and filters that the other modules share."""

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from tutor_app.dsp.arrays import Array


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def gain(db: float) -> float:
    return 10 ** (db / 20)


def rms(samples: Array) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def noise(rng: Generator, *shape: int) -> Array:
    return rng.standard_normal(shape, np.float32)


def wander(rng: Generator, length: int, rate: float, hz: float) -> Array:
    """A smooth random curve of about unit variance that changes `hz` times a second."""
    knots = int(length / rate * hz) + 3
    curve = signal.resample(rng.standard_normal(knots), 8 * knots)
    return np.interp(np.arange(length) * (8 * hz / rate), np.arange(curve.size), curve).astype("f4")


def butterworth(samples: Array, rate: int, hz: float, kind: str, order: int = 2) -> Array:
    sections = signal.butter(order, min(hz, 0.47 * rate), kind, fs=rate, output="sos")
    return signal.sosfilt(sections, samples).astype(np.float32)


def colour(
    rng: Generator, samples: Array, rate: int, spread_db: float, tilt_db: float = 0
) -> Array:
    """Filter by a random smooth response, tilted by `tilt_db` an octave."""
    size = fft.next_fast_len(samples.shape[-1], real=True)
    octaves = np.log2(np.maximum(fft.rfftfreq(size, 1 / rate), 30) / 1000)
    db = np.interp(octaves, np.linspace(-5, 5, 14), rng.normal(0, spread_db, 14))
    response = (10 ** ((db + tilt_db * octaves) / 20)).astype(np.float32)
    return fft.irfft(fft.rfft(samples, size) * response, size)[..., : samples.shape[-1]]
