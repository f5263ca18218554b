"""Synthetic impulse responses: a direct sound, early reflections and a diffuse tail."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from training.material.signals import gain, noise
from tutor_app.dsp.arrays import Array

SOUND_M_PER_S = 343.0
ONSET_S = 0.002
"""The direct sound arrives this late, which leaves room for a nearer mic and for interpolation."""
REFLECTIONS = 12


def impulse_responses(
    rng: Generator, rate: int, *, decay_s: float, direct_db: float, mics: int, spacing_m: float
) -> Array:
    """(mics, samples) from one source. `direct_db` is the direct sound over the rest."""
    size = fft.next_fast_len(round((1.1 * decay_s + 0.05) * rate), real=True)
    hz, times = fft.rfftfreq(size, 1 / rate), np.arange(size, dtype=np.float32) / rate

    def arrival(at_s: float) -> Array:
        across_s = rng.uniform(-1, 1) * spacing_m / SOUND_M_PER_S
        return np.exp(-2j * np.pi * hz * (ONSET_S + at_s + across_s * np.arange(mics)[:, None]))

    early = sum(
        rng.normal(0.5, 1) * np.exp(-at_s / 0.02) * arrival(at_s)
        for at_s in rng.uniform(0.001, 0.035, REFLECTIONS)
    )
    diffuse = fft.rfft(noise(rng, mics, size))
    coherence = np.sinc(2 * hz * spacing_m / SOUND_M_PER_S)
    diffuse[1:] = coherence * diffuse[0] + np.sqrt(1 - coherence**2) * diffuse[1:]
    tail, centres = np.zeros((mics, size)), np.log([150, 700, 3000, 10_000])
    for index, share in enumerate((rng.uniform(0.9, 1.25), 1, rng.uniform(0.7, 1), 0.55)):
        band = np.interp(np.log(hz + 1), centres, np.eye(4)[index])
        tail += fft.irfft(diffuse * band, size) * 10 ** (-3 * times / (share * decay_s))
    tail *= np.clip((times - ONSET_S - 0.003) / 0.015, 0, 1)
    rest = _unit(_unit(tail) + rng.uniform(0.3, 1) * _unit(fft.irfft(early, size)))
    return _unit(gain(direct_db) * fft.irfft(arrival(0), size) + rest).astype(np.float32)


def _unit(responses: Array) -> Array:
    return responses / np.linalg.norm(responses[0])
