"""Making a note's sound from a sample, an envelope and a filter, as a SoundFont player does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from tutor_app.dsp.arrays import Array, Audio

_RANGE_DB = 96
"""An envelope's decay and release times are for a fall of this much."""
_INAUDIBLE_DB = 60
"""A note is ended when it has fallen this far. More costs time for nothing."""
LONGEST_RELEASE_S = 3.0
_SHORTEST_RELEASE_S = 0.016  # a quicker one clicks
_CONTROL_SAMPLES = 64
"""Envelopes are worked out this far apart, and joined by lines."""
_OPEN_CENTS = 13_000
"""15 kHz. A filter that is set higher is left out."""
_CUTOFF_STEP_CENTS = 100
"""A moving filter is redesigned at steps of this size. Smaller is smoother, and slower."""

Bend = tuple[tuple[float, float], ...]
"""Points of (share of the note's length, semitones), joined by lines."""


@dataclass(frozen=True)
class Envelope:
    delay_s: float = 0.0
    attack_s: float = 0.003
    hold_s: float = 0.0
    decay_s: float = 1.0
    sustain: float = 1.0
    """From 0 to 1, as is the level."""
    release_s: float = 0.15

    def level(self, times_s: Array, length_s: float) -> Array:
        """Return the level from the peak on, before the attack is applied. It falls in lines."""
        decaying_s = np.minimum(times_s, length_s) - self.delay_s - self.attack_s - self.hold_s
        held = np.clip(1 - decaying_s / self.decay_s, self.sustain, 1)
        released = np.maximum(times_s - length_s, 0) / max(self.release_s, _SHORTEST_RELEASE_S)
        return np.maximum(held - released, 0)

    def attack(self, times_s: Array) -> Array:
        return np.clip((times_s - self.delay_s) / self.attack_s, 0, 1)


@dataclass(frozen=True)
class LowPass:
    cutoff_cents: float
    """Above MIDI note 0."""
    resonance_db: float
    envelope: Envelope
    sweep_cents: float
    """Added at the envelope's peak."""


@dataclass(frozen=True, eq=False)
class Voice:
    """One sample, set up for one note. A stereo instrument has two."""

    samples: Array
    rate: float
    """How many of them are played in a second, which sets the pitch."""
    envelope: Envelope
    gain: float = 1.0
    loop: tuple[int, int] | None = None
    pan: float = 0.0
    low_pass: LowPass | None = None


class Instruments(Protocol):
    def voices(self, program: int, key: int, velocity: int, *, drums: bool) -> Sequence[Voice]:
        """`program` is General MIDI's, from 0. For drums it is the kit, and `key` the drum."""


def note_sound(voices: Sequence[Voice], length_s: float, bend: Bend, rate: int) -> Audio:
    """Return (2, samples): a note that is held for `length_s`, and its release."""
    sounds = [_voice_sound(voice, length_s, bend, rate) for voice in voices]
    out = np.zeros((2, max((sound.size for sound in sounds), default=0)), np.float32)
    for voice, sound in zip(voices, sounds, strict=True):
        out[:, : sound.size] += pan_gains(voice.pan) * sound
    return out


def pan_gains(pan: float) -> Audio:
    """Return (2, 1) gains of constant power, which are 1 in the centre."""
    angle = (min(max(pan, -1), 1) + 1) * math.pi / 4
    return np.array([[math.cos(angle)], [math.sin(angle)]], np.float32) * np.float32(math.sqrt(2))


def _voice_sound(voice: Voice, length_s: float, bend: Bend, rate: int) -> Array:
    end_s, step_s = length_s + LONGEST_RELEASE_S, _CONTROL_SAMPLES / rate
    times_s = np.arange(0, end_s, step_s)
    fall_db = _RANGE_DB * (1 - voice.envelope.level(times_s, length_s))
    shares, semitones = zip(*bend or ((0, 0),), strict=True)
    steps = voice.rate * step_s * 2 ** (np.interp(times_s / length_s, shares, semitones) / 12)
    places = np.cumsum(steps) - steps
    sounding = (fall_db < _INAUDIBLE_DB) & (bool(voice.loop) | (places < voice.samples.size))
    count = min(int(sounding.sum()) + 1, times_s.size)
    times_s = times_s[:count]
    gains = voice.gain * voice.envelope.attack(times_s) * 10 ** (-fall_db[:count] / 20)
    gains *= np.minimum((end_s - times_s) / (LONGEST_RELEASE_S / 3), 1)  # a ring that is cut short
    gains[-1] = 0
    sound = _read(voice, _joined_by_lines(places[:count]))
    if voice.low_pass and sound.size:
        sound = _filtered(sound, voice.low_pass, times_s[:-1], length_s, rate)
    return sound * _joined_by_lines(gains.astype(np.float32))


def _joined_by_lines(points: Array) -> Array:
    shares = np.arange(_CONTROL_SAMPLES, dtype=points.dtype) / _CONTROL_SAMPLES
    return (points[:-1, None] + np.diff(points)[:, None] * shares).ravel()


def _read(voice: Voice, places: Array) -> Array:
    """Interpolate a sample, going round its loop or on into silence."""
    before = places.astype(np.intp)
    share, needed = (places - before).astype(np.float32), int(before.max(initial=0)) + 2
    samples = voice.samples[:needed]
    if voice.loop and needed > voice.loop[1]:
        start, stop = voice.loop
        rounds = math.ceil((needed - start) / (stop - start))
        samples = np.concatenate([samples[:start], np.tile(samples[start:stop], rounds)])
    samples = np.pad(samples, (0, max(needed - samples.size, 0)))
    first = samples[before]
    return first + share * (samples[1:][before] - first)


def _filtered(sound: Array, low_pass: LowPass, times_s: Array, length_s: float, rate: int) -> Array:
    envelope = low_pass.envelope
    sweep = low_pass.sweep_cents * envelope.attack(times_s) * envelope.level(times_s, length_s)
    cutoffs = np.round((low_pass.cutoff_cents + sweep) / _CUTOFF_STEP_CENTS) * _CUTOFF_STEP_CENTS
    cutoffs = cutoffs.clip(1500, _OPEN_CENTS)
    if cutoffs.min() == _OPEN_CENTS:
        return sound
    from scipy.signal import lfilter

    edges = [0, *(np.flatnonzero(np.diff(cutoffs)) + 1), cutoffs.size]
    quality = 10 ** ((low_pass.resonance_db - 3.01) / 20)
    dry, wet = np.pad(sound, (2, 0)), np.zeros(sound.size + 2, np.float32)
    for first, last in pairwise(edges):
        hz = min(440 * 2 ** ((cutoffs[first] - 6900) / 1200), 0.45 * rate)
        cosine, width = math.cos(math.tau * hz / rate), math.sin(math.tau * hz / rate) / quality / 2
        b0, a1, a2 = (x / (1 + width) for x in ((1 - cosine) / 2, -2 * cosine, 1 - width))
        start, stop = first * _CONTROL_SAMPLES + 2, last * _CONTROL_SAMPLES + 2
        # The state is made from past samples, since the last filter's own would click.
        (x2, x1), (y2, y1) = dry[start - 2 : start], wet[start - 2 : start]
        state = 2 * b0 * x1 + b0 * x2 - a1 * y1 - a2 * y2, b0 * x1 - a2 * y1
        wet[start:stop] = lfilter((b0, 2 * b0, b0), (1, a1, a2), dry[start:stop], zi=state)[0]
    return wet[2:]
