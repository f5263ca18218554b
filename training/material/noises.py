"""Sounds beside the notes: a room's hum, which should go, and a player's noises, which stay."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from training.material.signals import butterworth, colour, gain, log_uniform, noise, rms, wander
from tutor_app.dsp.arrays import Array


def hum(rng: Generator, length: int, rate: int) -> Array:
    """Rumble at unit level, often with the steady tones of the mains or a fan."""
    rumble = butterworth(noise(rng, length), rate, log_uniform(rng, 30, 150), "high")
    rumble = colour(rng, rumble, rate, 5, rng.uniform(-9, -2))
    rumble *= np.exp(rng.uniform(0, 0.25) * wander(rng, length, rate, 1.5)) / rms(rumble)
    base_hz, times = rng.choice([50, 60, rng.uniform(40, 200)]), np.arange(length) / rate
    tones = sum(
        gain(rng.normal(0, 8)) / n * np.sin(2 * np.pi * (n * base_hz * times + rng.random()))
        for n in range(1, 12)
    )
    both = rumble + gain(rng.uniform(-25, 3)) / rms(tones) * tones
    return (both / rms(both)).astype(np.float32)


def attacks(rng: Generator, solo: Array, rate: int) -> Array:
    """Bursts of noise at unit level, wherever the solo's level rises quickly."""

    def smoothed(values: Array, seconds: float) -> Array:
        step = 1 / (seconds * rate)
        return lfilter([step], [1, step - 1], values)

    rise = np.maximum(smoothed(np.abs(solo), 0.006) - 1.3 * smoothed(np.abs(solo), 0.04), 0)
    burst = rise * colour(rng, noise(rng, solo.size), rate, 6, rng.uniform(-6, 1))
    return (burst / rms(burst)).astype(np.float32)


def bursts(rng: Generator, length: int, rate: int) -> Array:
    """Short hisses at unit level, like a singer's consonants, a squeaking string or a shaker."""
    out = np.zeros(length, np.float32)
    for _ in range(1 + rng.poisson(log_uniform(rng, 0.3, 3) * length / rate)):
        size = round(log_uniform(rng, 0.02, 0.25) * rate)
        hiss = butterworth(noise(rng, size), rate, log_uniform(rng, 800, 7000), "high")
        hiss = colour(rng, hiss, rate, 5, rng.uniform(-4, 1))
        shape = np.sin(np.pi * np.linspace(0, 1, size) ** rng.uniform(0.2, 1))
        space = out[rng.integers(length - size) :][:size]
        space += gain(rng.normal(0, 5)) / rms(hiss) * hiss * shape
    return out / rms(out)
