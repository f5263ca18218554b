"""What loudspeakers, rooms and mics do that a fixed linear filter cannot.

Each fault takes and returns (channels, samples) near unit level, and draws its own settings.
"""

import numpy as np
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from training.material.signals import butterworth, colour, gain, log_uniform, noise, rms, wander
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import fast_size, istft, power, sine_window, stft, synthesis_window

CONTROL_S = 0.001
"""The time step of level detectors."""


def _compress(
    rng: Generator, x: Array, rate: int, *, attack_s: float, release_s: float, ratio: float
) -> tuple[Array, Array]:
    """The compressed signal and its gain."""
    step = round(CONTROL_S * rate)
    starts = np.arange(0, x.shape[1], step)
    if rng.random() < 0.5:
        level = np.maximum.reduceat(np.abs(x).max(axis=0), starts)
    else:
        level = np.sqrt(uniform_filter1d(np.add.reduceat((x * x).sum(axis=0), starts), 8).clip(0))
    db = 20 * np.log10(level + 1e-6)
    wanted = np.maximum(db - np.quantile(db, 0.95) + rng.uniform(1, 16), 0) * (1 - 1 / ratio)
    if rng.random() < 0.4:  # look-ahead and hold
        wanted = maximum_filter1d(wanted, int(rng.integers(3, 30)))
    attack, release = (1 - float(np.exp(-CONTROL_S / s)) for s in (attack_s, release_s))
    cut, cuts = 0.0, []
    for target in wanted.tolist():
        cut += (attack if target > cut else release) * (target - cut)
        cuts.append(cut)
    gains = np.interp(np.arange(x.shape[1]), starts, 10 ** (-np.array(cuts) / 20)).astype("f4")
    return x * gains, gains


def compressor(rng: Generator, x: Array, rate: int) -> Array:
    attack_s, release_s = log_uniform(rng, 0.001, 0.05), log_uniform(rng, 0.03, 1)
    ratio = log_uniform(rng, 1.3, 8)
    return _compress(rng, x, rate, attack_s=attack_s, release_s=release_s, ratio=ratio)[0]


def limiter(rng: Generator, x: Array, rate: int) -> Array:
    return _compress(rng, x, rate, attack_s=5e-4, release_s=log_uniform(rng, 0.01, 0.4), ratio=30)[
        0
    ]


def band_compressors(rng: Generator, x: Array, rate: int) -> Array:
    out = np.zeros_like(x)
    for hz in sorted(log_uniform(rng, 120, 5000) for _ in range(rng.integers(1, 5))):
        low = butterworth(butterworth(x, rate, hz, "low")[:, ::-1], rate, hz, "low")[:, ::-1]
        out, x = out + (limiter if rng.random() < 0.3 else compressor)(rng, low, rate), x - low
    return out + compressor(rng, x, rate)


def clipper(rng: Generator, x: Array, rate: int) -> Array:
    """Saturation from soft to hard, often asymmetric."""
    ceiling, hardness = log_uniform(rng, 0.9, 5), log_uniform(rng, 1.5, 12)
    ceilings = np.where(x > 0, ceiling, ceiling * rng.uniform(0.6, 1)).astype(np.float32)
    return x / (1 + np.abs(x / ceilings).clip(1e-2, 50) ** hardness) ** (1 / hardness)


def excursion(rng: Generator, x: Array, rate: int) -> Array:
    """The bass moves the cone, which bends the bass and modulates the rest in level and time."""
    cone = butterworth(x, rate, log_uniform(rng, 100, 900), "low")
    cone = np.tanh(cone / (3 * rms(cone)))
    depth = log_uniform(rng, 0.05, 1.2)
    force = 1 + depth * (rng.uniform(-0.7, 0.7) * cone - rng.uniform(0.2, 0.8) * cone**2)
    return x * force + depth * rng.uniform(0, 1) * cone * np.gradient(x, axis=1) * rate / 16_000


def rattle(rng: Generator, x: Array, rate: int) -> Array:
    """A loose part buzzes, or a port hisses, when one band is loud."""
    hz = log_uniform(rng, 90, 900)
    drive = butterworth(butterworth(x.mean(axis=0), rate, hz, "low"), rate, hz / 2, "high")
    knocks = np.maximum(drive / rms(drive) - rng.uniform(0.3, 2), 0)
    buzz = knocks * noise(rng, knocks.size) if rng.random() < 0.6 else np.tanh(8 * knocks)
    buzz = colour(rng, butterworth(buzz, rate, log_uniform(rng, 400, 3000), "high"), rate, 7)
    return x + gain(rng.uniform(-35, -12)) / rms(buzz) * buzz


def bass_harmonics(rng: Generator, x: Array, rate: int) -> Array:
    """Small speakers suggest the bass that they cannot play by its harmonics."""
    hz = log_uniform(rng, 100, 350)
    bass = butterworth(x, rate, hz, "low", 4)
    added = rng.random() * np.abs(bass) + rms(bass) * np.tanh(3 * bass / rms(bass))
    added = butterworth(butterworth(added, rate, hz, "high", 4), rate, 5 * hz, "low")
    return x + log_uniform(rng, 0.1, 1) * added


def codec(rng: Generator, x: Array, rate: int) -> Array:
    """Noise that follows the signal's smoothed spectrum, as a lossy codec leaves."""
    window = sine_window(fast_size(log_uniform(rng, 0.01, 0.05) * rate), 1)
    hop = window.size // 2
    spectra = stft(np.pad(x, ((0, 0), (window.size, window.size))), window, hop)
    masking = np.sqrt(uniform_filter1d(power(spectra), int(rng.integers(3, 16)), axis=-1).clip(0))
    error = masking * (noise(rng, *spectra.shape) + 1j * noise(rng, *spectra.shape))
    added = istft(error, synthesis_window(window, hop), hop)[:, window.size :][:, : x.shape[1]]
    return x + gain(rng.uniform(-32, -12)) * added


def moving_reflections(rng: Generator, x: Array, rate: int) -> Array:
    """The player sways, and so lengthens and shortens a few paths."""
    at, out = np.arange(x.shape[1]), x.copy()
    level, speed_hz = gain(rng.uniform(-30, -12)), log_uniform(rng, 0.3, 2)
    for _ in range(3):
        swing_s = log_uniform(rng, 3e-5, 6e-4) * wander(rng, at.size, rate, speed_hz)
        path = at - (rng.uniform(0.002, 0.015) + swing_s.astype(float)) * rate
        out += level * np.array([np.interp(path, at, channel) for channel in x], np.float32)
    return out


def clock_jitter(rng: Generator, x: Array, rate: int) -> Array:
    """The delay wanders by microseconds, as behind an adaptive resampler."""
    shift_s = log_uniform(rng, 3e-6, 6e-5) * wander(rng, x.shape[1], rate, log_uniform(rng, 0.2, 4))
    return x + shift_s * rate * np.gradient(x, axis=1)


SPEAKER_FAULTS = {
    fault.__name__: fault
    for fault in (
        codec,
        bass_harmonics,
        band_compressors,
        compressor,
        limiter,
        clipper,
        excursion,
        rattle,
        clock_jitter,
        moving_reflections,
    )
}
"""In the order in which the sound meets them."""
AUTO_GAIN = "auto_gain"


def automatic_gain(rng: Generator, mics: Array, rate: int) -> Array:
    """(samples,): the gain of a mic that levels what it hears."""
    attack_s, release_s = log_uniform(rng, 0.01, 0.5), log_uniform(rng, 0.4, 4)
    ratio = log_uniform(rng, 1.5, 8)
    return _compress(rng, mics[:1], rate, attack_s=attack_s, release_s=release_s, ratio=ratio)[1]


def loudspeaker_response(rng: Generator, x: Array, rate: int) -> Array:
    """The linear part: little bass, and a few resonances."""
    x = butterworth(x, rate, log_uniform(rng, 50, 600), "high", int(rng.integers(2, 5)))
    for _ in range(3):
        peak = signal.iirpeak(log_uniform(rng, 300, 0.4 * rate), rng.uniform(1, 6), fs=rate)
        x = x + rng.uniform(-0.7, 2) * signal.lfilter(*peak, x)
    return x.astype(np.float32)
