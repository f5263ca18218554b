"""Built-in instruments, for when there is no sound bank."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tutor_app.audio.synthesis.voices import Envelope, Voice
from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import to_hz

_CYCLE_SAMPLES, _MOST_HARMONICS, _HIGHEST_HZ = 1024, 16, 8000
_DRUM_RATE = 44_100


class _Tone(NamedTuple):
    roll_off: float
    """Harmonic n has the amplitude 1 / n ** roll_off."""
    envelope: Envelope
    gain: float


_STRUCK = _Tone(1.7, Envelope(decay_s=9, sustain=0, release_s=0.25), 0.2)
_BELL = _Tone(2.6, Envelope(decay_s=4, sustain=0, release_s=0.6), 0.22)
_ORGAN = _Tone(1.3, Envelope(attack_s=0.008, release_s=0.1), 0.1)
_PLUCKED = _Tone(1.2, Envelope(decay_s=7, sustain=0), 0.18)
_BASS = _Tone(1.3, Envelope(decay_s=10, sustain=0.6), 0.3)
_BOWED = _Tone(1.2, Envelope(attack_s=0.04, release_s=0.3), 0.1)
_BLOWN = _Tone(1.1, Envelope(attack_s=0.015, decay_s=4, sustain=0.97), 0.13)
_FLUTED = _Tone(2.6, Envelope(attack_s=0.025), 0.15)
_FAMILIES = (
    *(_STRUCK, _BELL, _ORGAN, _PLUCKED, _BASS, _BOWED, _BOWED, _BLOWN),
    *(_BLOWN, _FLUTED, _ORGAN, _BOWED, _BOWED, _PLUCKED, _BELL, _BELL),
)
"""For each eight of General MIDI's programs."""


class _Drum(NamedTuple):
    hz: float
    """Of its skin, or 0."""
    noise_from_hz: float
    noise_share: float
    decay_s: float
    gain: float


_CLICK = _Drum(900, 1500, 0.5, 0.15, 0.25)
_DRUMS = {
    **dict.fromkeys((35, 36), _Drum(55, 200, 0.03, 0.5, 0.7)),  # bass drums
    **dict.fromkeys((38, 39, 40), _Drum(185, 1000, 0.55, 0.4, 0.4)),  # snares and the clap
    **dict.fromkeys((42, 44, 54, 69, 70), _Drum(0, 7000, 1, 0.18, 0.09)),  # closed hats, shakers
    **dict.fromkeys((46, 51, 53, 59), _Drum(0, 6000, 1, 1.2, 0.07)),  # the open hat, rides
    **dict.fromkeys((49, 52, 55, 57), _Drum(0, 3500, 1, 2.8, 0.12)),  # crashes
    **{key: _Drum(to_hz(key), 500, 0.05, 0.8, 0.45) for key in (41, 43, 45, 47, 48, 50)},  # toms
}


class PlainTones:
    def voices(self, program: int, key: int, velocity: int, *, drums: bool) -> list[Voice]:
        loudness = (velocity / 127) ** 2
        if drums:
            drum = _DRUMS.get(key, _CLICK)
            ring = Envelope(attack_s=0.001, decay_s=drum.decay_s, sustain=0, release_s=100)
            return [Voice(_drum_sound(drum), _DRUM_RATE, ring, loudness * drum.gain)]
        tone, hz = _FAMILIES[program // 8 % len(_FAMILIES)], to_hz(key)
        cycle = _cycle(tone.roll_off, min(max(int(_HIGHEST_HZ / hz), 1), _MOST_HARMONICS))
        rate, loop = hz * cycle.size, (0, cycle.size)
        return [Voice(cycle, rate, tone.envelope, loudness * tone.gain, loop)]


@lru_cache(maxsize=128)
def _cycle(roll_off: float, harmonics: int) -> Array:
    numbers = np.arange(1, harmonics + 1)[:, None]
    phases = 2 * np.pi * numbers * np.arange(_CYCLE_SAMPLES) / _CYCLE_SAMPLES
    return (np.sin(phases) / numbers**roll_off).sum(axis=0).astype(np.float32)


@lru_cache(maxsize=16)
def _drum_sound(drum: _Drum) -> Array:
    times_s = np.arange(round(drum.decay_s * _DRUM_RATE)) / _DRUM_RATE
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(times_s.size))
    hz = np.fft.rfftfreq(times_s.size, 1 / _DRUM_RATE)
    noise = np.fft.irfft(spectrum * (hz > drum.noise_from_hz) / (1 + hz / 8000), times_s.size)
    # A skin starts sharp, and settles in a few hundredths of a second.
    skin = np.sin(2 * np.pi * drum.hz * (times_s + 0.02 * (1 - np.exp(-40 * times_s))))
    sound = (1 - drum.noise_share) * skin + drum.noise_share * noise / noise.std()
    return sound.astype(np.float32)
