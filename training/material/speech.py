"""Speech-like and sung sounds from a source-filter model."""

import numpy as np
from numpy.random import Generator

from training.material.signals import log_uniform, noise, rms, wander
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import fast_size, istft, sine_window, stft, synthesis_window

FORMANTS_HZ = ((520, 170), (1500, 420), (2550, 250), (3600, 250), (4700, 300))
"""The mean and the spread of each."""


def speech(rng: Generator, length: int, rate: int) -> Array:
    """Syllables with gliding pitch and fricatives, in phrases."""
    octaves = rng.uniform(0.08, 0.25) * wander(rng, length, rate, 4)
    phrases = np.clip(4 * (wander(rng, length, rate, 1) + rng.uniform(0.3, 1.2)), 0, 1)
    syllables = wander(rng, length, rate, rng.uniform(7, 12))
    voiced = vowels(rng, log_uniform(rng, 85, 260) * 2**octaves, rate, change_hz=9)
    hiss = np.diff(noise(rng, length + 1)) * np.clip(-syllables - 0.7, 0, 1)
    return phrases * (voiced * np.clip(syllables + 0.6, 0, 2) + log_uniform(rng, 0.05, 0.5) * hiss)


def vowels(rng: Generator, pitch_hz: Array, rate: int, *, change_hz: float) -> Array:
    """A voice at unit level that follows a pitch for each sample, through moving formants."""
    length = pitch_hz.size
    jittered = pitch_hz * (1 + 0.004 * wander(rng, length, rate, 60))
    half_phase = np.pi * (np.cumsum(jittered / rate, dtype=float) % 1) + 1e-6
    harmonics = int(0.48 * rate / pitch_hz.max())
    pulses = np.sin((2 * harmonics + 1) * half_phase) / np.sin(half_phase) - 1
    source = (pulses / rms(pulses)).astype(np.float32)
    source += log_uniform(rng, 0.02, 0.25) * noise(rng, length)
    window = sine_window(fast_size(0.032 * rate), 2)
    hop = window.size // 4
    spectra = stft(np.pad(source, window.size), window, hop)
    hz = np.fft.rfftfreq(window.size, 1 / rate).astype(np.float32)
    response = np.full(spectra.shape, 0.05, np.float32)
    for mean, spread in FORMANTS_HZ:
        centre = mean + spread * wander(rng, len(spectra), rate / hop, change_hz).clip(-1.7, 1.7)
        response += 1 / np.hypot(1, (hz - centre[:, None]) / (40 + 0.03 * mean)) ** 1.5
    response *= hz / (hz + 80) / (1 + hz / log_uniform(rng, 300, 1200)) ** 1.3
    voice = istft(spectra * response, synthesis_window(window, hop), hop)[window.size :][:length]
    return voice / rms(voice)
