"""The paper's simulated scene: a solo and a backing at one or two mics, with no room or noise."""

from dataclasses import dataclass, field

import numpy as np
from scipy import fft, signal

from tutor_app.cancel.direction import SOUND_M_PER_S
from tutor_app.cancel.sbw import PUBLISHED_RATE as RATE
from tutor_app.dsp.arrays import Array, Audio

SOLO_RMS = 0.03
"""At the mic (-30 dBFS). The paper gives no level, and RMSD moves with it dB for dB."""
MIC_TAPS = 606
"""The length of the simulated mic's impulse response: 14 ms."""


@dataclass(frozen=True)
class Song:
    """A solo and its backing: mono, equally long, at `RATE`, and neither silent."""

    name: str
    solo: Audio
    backing: Audio


def simulated_mic_response() -> Array:
    """A small microphone: little bass, a presence peak, and faint echoes from its housing."""
    band = signal.butter(2, (100, 16_000), "bandpass", fs=RATE, output="sos")
    echoes = np.random.default_rng(0).normal(0, 0.03, MIC_TAPS) * np.exp(-np.arange(MIC_TAPS) / 60)
    flat = signal.sosfilt(band, signal.unit_impulse(MIC_TAPS) + echoes)
    presence = signal.lfilter(*signal.iirpeak(5000, 1.5, fs=RATE), flat)
    return (flat + presence) * np.hanning(2 * MIC_TAPS)[MIC_TAPS:]


@dataclass(frozen=True)
class Scene:
    """The defaults are those of the paper's comparison."""

    mics: int = 1
    solo_over_backing_db: float = -6.02
    delay_samples: int = 32
    mic_spacing_cm: float = 2.14
    solo_angle_deg: float = 21.3
    backing_angle_deg: float = 90.0
    mic_response: Array = field(default_factory=simulated_mic_response)


@dataclass(frozen=True)
class Mixture:
    mic: Audio
    """(mics, samples)."""
    backing: Audio
    """(1, samples), as played. It is as loud as at the mic, so the path's gain is about 1."""
    solo: Audio
    """(samples,), as the first mic would hear it alone."""


def mix(song: Song, scene: Scene) -> Mixture:
    """Play a song in a scene. Both sources are far enough away to arrive as plane waves."""
    solo = _at_mics(song.solo, scene, 0, scene.solo_angle_deg)
    bleed = _at_mics(song.backing, scene, scene.delay_samples, scene.backing_angle_deg)
    backing_gain = 10 ** (-scene.solo_over_backing_db / 20)
    mic = solo + backing_gain * bleed
    played = song.backing[None] * (backing_gain * SOLO_RMS / _rms(song.backing))
    return Mixture(mic.astype(np.float32), played.astype(np.float32), solo[0].astype(np.float32))


def _at_mics(source: Audio, scene: Scene, delay_samples: int, angle_deg: float) -> Array:
    """(mics, samples), with the first mic at `SOLO_RMS`."""
    crossing_samples = scene.mic_spacing_cm / 100 / SOUND_M_PER_S * RATE
    across = np.arange(scene.mics)[:, None] * crossing_samples * np.sin(np.radians(angle_deg))
    size = fft.next_fast_len(source.size + scene.mic_response.size + delay_samples + RATE, True)
    spectrum = fft.rfft(source.astype(np.float64), size) * fft.rfft(scene.mic_response, size)
    turns = fft.rfftfreq(size) * (delay_samples + across)
    heard = fft.irfft(spectrum * np.exp(-2j * np.pi * turns), size)
    return heard[:, : source.size] * (SOLO_RMS / _rms(heard[0, : source.size]))


def _rms(samples: Array) -> float:
    return float(np.sqrt(np.mean(np.square(samples, dtype=np.float64))))
