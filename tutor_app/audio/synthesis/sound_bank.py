"""Choosing and setting up a SoundFont's samples for a note, as its specification (2.04) says.

Vibrato, chorus, reverberation and pitch envelopes are left out.
"""

import math
from collections import Counter, defaultdict
from functools import lru_cache
from pathlib import Path

from tutor_app.audio.synthesis.plain_tones import PlainTones
from tutor_app.audio.synthesis.sound_font_file import (
    INSTRUMENT,
    SAMPLE,
    Modulator,
    SoundFontFile,
    Zone,
)
from tutor_app.audio.synthesis.voices import Envelope, LowPass, Voice

# The specification's numbers for generators. An envelope has eight in a row.
_START, _STOP, _LOOP_START, _LOOP_STOP = (0, 4), (1, 12), (2, 45), (3, 50)  # fine, and coarse
_CUTOFF, _RESONANCE, _SWEEP, _PAN, _FILTER_ENVELOPE, _VOLUME_ENVELOPE = 8, 9, 11, 17, 25, 33
_KEYS, _VELOCITIES, _ATTENUATION, _SEMITONES, _CENTS = 43, 44, 48, 51, 52
_LOOP_MODE, _CENTS_PER_KEY, _ROOT_KEY = 54, 56, 58

_TIMES = (25, 26, 27, 28, 30, 33, 34, 35, 36, 38)
_DEFAULTS = {_CUTOFF: 13_500, _CENTS_PER_KEY: 100, **dict.fromkeys(_TIMES, -12_000)}
_VELOCITY_TO_LEVEL = {Modulator(0x0502, _ATTENUATION, 0): 960}
_ATTENUATION_SCALE = 0.4
"""The first hardware applied only this share of a zone's attenuation, and banks rely on that."""
_FALLING, _BIPOLAR = 0x100, 0x200
_AT_REST = {14: 64, 0x87: 127, 0x8A: 64, 0x8B: 127}
"""The pitch wheel, volume, pan and expression. Every other controller rests at 0."""
_DRUM_BANK = 128
_MOST_VOICES = 8
_SAMPLES_KEPT = 128


class SoundBank:
    """An instrument that it lacks, or whose samples cannot be read, is played as a plain tone."""

    def __init__(self, path: Path) -> None:
        self._file = SoundFontFile(path)
        self._samples = lru_cache(_SAMPLES_KEPT)(self._file.samples)

    def voices(self, program: int, key: int, velocity: int, *, drums: bool) -> list[Voice]:
        presets, bank = self._file.presets, _DRUM_BANK if drums else 0
        preset = presets.get((bank, program)) or presets.get((bank, 0 if drums else program & ~7))
        pairs = [
            (outer, inner)
            for outer in preset or ()
            if _covers(outer, key, velocity)
            for inner in self._file.instruments[outer.generators[INSTRUMENT]]
            if _covers(inner, key, velocity)
        ]
        voices = [self._voice(*pair, key, velocity) for pair in pairs[:_MOST_VOICES]]
        voices = [voice for voice in voices if voice.samples.size]
        return voices or PlainTones().voices(program, key, velocity, drums=drums)

    def _voice(self, outer: Zone, inner: Zone, key: int, velocity: int) -> Voice:
        own, values = inner.generators, _values(outer, inner, key, velocity)
        header = self._file.headers[own[SAMPLE]]
        start, stop, loop_start, loop_stop = (
            own.get(fine, 0) + 2**15 * own.get(coarse, 0)
            for fine, coarse in (_START, _STOP, _LOOP_START, _LOOP_STOP)
        )
        start = max(start, 0)
        samples = self._samples(header)[start : stop if stop < 0 else None]
        first = max(header.loop[0] + loop_start - start, 0)
        last = min(header.loop[1] + loop_stop - start, samples.size)
        root = next(k for k in (own.get(_ROOT_KEY, -1), header.key, 60) if 0 <= k < 128)
        cents = (key - root) * values[_CENTS_PER_KEY] + header.cents
        cents += 100 * values[_SEMITONES] + values[_CENTS]
        resonance_db = min(max(values[_RESONANCE] / 10, 0), 40)
        return Voice(
            samples,
            rate=min(header.rate * 2 ** (min(cents, 12_000) / 1200), 4e6),
            envelope=_envelope(values, _VOLUME_ENVELOPE, key),
            gain=10 ** (-max(values[_ATTENUATION], 0) / 200 - resonance_db / 40),
            loop=(first, last) if own.get(_LOOP_MODE, 0) & 1 and last > first + 1 else None,
            pan=values[_PAN] / 500,
            low_pass=LowPass(
                values[_CUTOFF],
                resonance_db,
                _envelope(values, _FILTER_ENVELOPE, key),
                values[_SWEEP],
            ),
        )


def _covers(zone: Zone, key: int, velocity: int) -> bool:
    keys, velocities = (zone.generators.get(which, 0x7F00) for which in (_KEYS, _VELOCITIES))
    return (
        keys & 0xFF <= key <= keys >> 8 & 0xFF
        and velocities & 0xFF <= velocity <= velocities >> 8 & 0xFF
    )


def _values(outer: Zone, inner: Zone, key: int, velocity: int) -> dict[int, float]:
    """Return every generator: the instrument's value, plus the preset's, plus the modulators'."""
    sums = Counter(_DEFAULTS | inner.generators)
    sums.update(outer.generators)
    values: dict[int, float] = defaultdict(float, sums)
    values[_ATTENUATION] *= _ATTENUATION_SCALE
    for modulators in (_VELOCITY_TO_LEVEL | inner.modulators, outer.modulators):
        for (source, generator, second), amount in modulators.items():
            if source:
                scale = _source(second, key, velocity) if second else 1
                values[generator] += amount * _source(source, key, velocity) * scale
    return values


def _source(source: int, key: int, velocity: int) -> float:
    """Return a modulator's input, through its curve."""
    share = (_AT_REST | {2: velocity, 3: key}).get(source & 0xFF, 0) / 127
    share = 1 - share if source & _FALLING else share
    share = 2 * share - 1 if source & _BIPOLAR else share
    size, curve = abs(share), source >> 10
    curves = size, _concave(size), 1 - _concave(1 - size), 1.0 if source & _BIPOLAR else round(size)
    return math.copysign(curves[curve % 4], share)


def _concave(share: float) -> float:
    return min(-40 / 96 * math.log10(max(1 - share, 1e-9)), 1)


def _envelope(values: dict[int, float], first: int, key: int) -> Envelope:
    delay, attack, hold, decay, drop, release, hold_per_key, decay_per_key = (
        values[first + offset] for offset in range(8)
    )
    times = delay, attack, hold + (60 - key) * hold_per_key, decay + (60 - key) * decay_per_key
    delay_s, attack_s, hold_s, decay_s, release_s = (
        2 ** (min(max(cents, -12_000), 8000) / 1200) for cents in (*times, release)
    )
    sustain = min(max(1 - drop / 1000, 0), 1)
    return Envelope(delay_s - 2**-10, attack_s, hold_s, decay_s, sustain, release_s)
