"""Seeded music for the sweep: four kinds of backing, and a solo in the same key.

The solo plays mostly notes of the chord, so its partials often fall on the backing's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, oaconvolve, sosfilt

from tutor_app.dsp.arrays import Array

SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
Note = tuple[float, float, int]
"""Start and length in seconds, and the MIDI pitch."""


@dataclass(frozen=True)
class Instrument:
    slope: float
    """The partials' amplitudes fall as this power of their number."""
    attack_s: float
    decay_s: float = np.inf
    vibrato_cents: float = 0.0
    wander_cents: float = 0.0
    even_partials: float = 1.0
    noise: float = 0.003


INSTRUMENTS = {
    "piano": Instrument(1.6, 0.004, decay_s=1.2, noise=0.001),
    "guitar": Instrument(1.2, 0.003, decay_s=0.7, wander_cents=1),
    "bass": Instrument(2.0, 0.01, decay_s=0.8),
    "organ": Instrument(1.5, 0.04),
    "viola": Instrument(1.3, 0.12, vibrato_cents=10, wander_cents=4, noise=0.01),
    "clarinet": Instrument(1.0, 0.04, wander_cents=3, even_partials=0.15, noise=0.01),
    "voice": Instrument(1.2, 0.06, vibrato_cents=35, wander_cents=12, noise=0.02),
}
BACKINGS = ("band", "duo", "pad", "sparse")
SOLOS = ("clarinet", "voice", "guitar", "viola")


def wander(random: np.random.Generator, samples: int, every: float) -> Array:
    """A random curve of about unit RMS, with a new value `every` so many samples."""
    knots = random.standard_normal(int(samples / every) + 2)
    return np.interp(np.arange(samples) / every, np.arange(knots.size), knots)


def at_rms(samples: Array, rms: float) -> Array:
    return samples * (rms / np.sqrt(np.mean(samples**2)))


class Song:
    """A tempo, a key and a chord for each bar, and parts played to them."""

    def __init__(self, seed: int, seconds: float, rate: int) -> None:
        self._random = random = np.random.default_rng([seed, 1])
        self._rate, self._samples = rate, round(seconds * rate)
        self._beat_s, self._key = random.uniform(0.45, 0.9), int(random.integers(-4, 5))
        self._beats = int(seconds / self._beat_s) + 1
        self._chords = random.choice([0, 0, 1, 3, 4, 5], self._beats // 4 + 1)

    def backing(self, kind: str) -> Array:
        """(2, samples): panned parts, with a studio's reverberation."""
        if kind == "band":
            parts = [self._drums(), self.play("bass", self.line(36, 1)), self._comp("guitar", 2)]
        elif kind == "duo":
            parts = [self._comp("piano", 2), self.play("viola", self.line(48, 2))]
        elif kind == "pad":
            parts = [self._comp("organ", 4), self.play("viola", self.line(48, 4))]
        else:
            parts = [self.play("piano", self.line(48, 2, rests=0.3))]
        random, seconds = self._random, np.arange(self._rate) / self._rate
        mix = np.zeros((2, self._samples))
        for part in parts:
            pan = random.uniform(0.3, 1.27)
            studio = random.standard_normal((2, self._rate)) * 10 ** (-3 * seconds)
            studio *= random.choice([0, 0.2, 0.5]) / np.linalg.norm(studio[0])
            studio[:, 0] = np.cos(pan), np.sin(pan)
            mix += oaconvolve(at_rms(part, 1)[None], studio, axes=1)[:, : self._samples]
        return at_rms(mix, 0.1)

    def line(self, lowest: int, beats: int, *, rests: float = 0.0) -> list[Note]:
        """Notes of the chord, and a few passing ones, of `beats` each."""
        return [
            self._note(beat, beats, lowest, self._random.choice([0, 2, 4, 0, 2, 4, 1, 5]))
            for beat in range(0, self._beats, beats)
            if not beat or self._random.random() >= rests
        ]

    def play(self, name: str, notes: list[Note]) -> Array:
        instrument, random, rate = INSTRUMENTS[name], self._random, self._rate
        part = np.zeros(self._samples)
        for start_s, length_s, pitch in notes:
            first = round((start_s + random.uniform(0, 0.03)) * rate)
            span = part[first : first + round((length_s + 0.05) * rate)]
            t, hz = np.arange(span.size) / rate, 440 * 2 ** ((pitch - 69) / 12)
            cents = instrument.vibrato_cents * np.sin(2 * np.pi * random.uniform(5, 6) * t)
            cents += instrument.wander_cents * wander(random, t.size, 0.4 * rate)
            phase = (2 * np.pi * hz / rate * np.cumsum(2 ** (cents / 1200))).astype(np.float32)
            decay, tone = (t / instrument.decay_s).astype(np.float32), np.zeros(t.size)
            for n in range(1, min(24, int(0.45 * rate / hz)) + 1):
                level = n**-instrument.slope * (1 if n % 2 else instrument.even_partials)
                level *= random.uniform(0.6, 1.4) / (1 + (n * hz / 3000) ** 2)
                tone += level * np.exp(-decay * n**0.5) * np.sin(n * phase + random.uniform(0, 7))
            tone += instrument.noise * np.exp(-decay) * random.standard_normal(t.size)
            gate = np.clip(np.minimum(t / instrument.attack_s, (length_s - t) / 0.05 + 1), 0, 1)
            span += random.uniform(0.5, 1) * gate * tone
        return part

    def _note(self, beat: int, beats: int, lowest: int, degree: int) -> Note:
        step = SCALE[(self._chords[beat // 4] + degree) % 7]
        return beat * self._beat_s, beats * self._beat_s, int(lowest + self._key + step)

    def _comp(self, name: str, beats: int) -> Array:
        voices = ((48, 0), (60, 0), (60, 2), (60, 4))
        starts = range(0, self._beats, beats)
        return self.play(name, [self._note(at, beats, *voice) for at in starts for voice in voices])

    def _drums(self) -> Array:
        part, rate = np.zeros(self._samples), self._rate
        for eighth in range(2 * self._beats):
            span = part[round(eighth * self._beat_s / 2 * rate) :][: rate // 4]
            hz, level = ((120, 6.0), (3900, 0.1), (2000, 1.0), (3900, 0.1))[eighth % 4]
            noise = sosfilt(butter(2, hz, fs=rate, output="sos"), self._random.normal(size=rate))
            span += level * noise[: span.size] * np.exp(-np.arange(span.size) / (0.04 * rate))
        return part
