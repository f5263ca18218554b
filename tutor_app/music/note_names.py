"""Note numbers and names. A MIDI number is fractional, and 69 is A4 = 440 Hz unless stated."""

import math
from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.errors import WoodshedError
from tutor_app.music.chords import Chord, Key

INSTRUMENT_KEYS = {"C": 0, "B♭": 2, "E♭": 9, "F": 7}
"""The semitones by which each kind of instrument is written above its sound."""
LOWEST_A4_HZ, HIGHEST_A4_HZ = 390.0, 490.0
_SPELLINGS = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def to_midi(hz: float) -> float:
    return 69 + 12 * math.log2(hz / 440)


def to_hz(midi: float) -> float:
    return float(440 * 2 ** ((midi - 69) / 12))


def all_to_midi(hz: Array) -> Array:
    return 69 + 12 * np.log2(hz / 440)


def all_to_hz(midi: Array) -> Array:
    return 440 * 2 ** ((midi - 69) / 12)


def a4_hz(tuning_cents: float) -> float:
    """Return the A4 of a tuning that is some cents above 440 Hz."""
    return to_hz(69 + tuning_cents / 100)


@dataclass(frozen=True)
class Naming:
    """The player's A4, and the key that their instrument is written in."""

    a4_hz: float = 440.0
    instrument_key: str = "C"
    key: Key | None = None
    """The song's, as it sounds. It decides between sharps and flats."""

    def __post_init__(self) -> None:
        if not LOWEST_A4_HZ <= self.a4_hz <= HIGHEST_A4_HZ:
            raise WoodshedError(f"A4 must be from {LOWEST_A4_HZ:.0f} to {HIGHEST_A4_HZ:.0f} Hz.")
        if self.instrument_key not in INSTRUMENT_KEYS:
            raise WoodshedError(
                f"The instrument's key must be one of {', '.join(INSTRUMENT_KEYS)}."
            )

    @property
    def tuning_cents(self) -> float:
        return 100 * (to_midi(self.a4_hz) - 69)

    def nearest_tuning_cents(self, cents: float) -> float:
        """Move a measured tuning by whole semitones to lie nearest to the player's A4.

        Sound alone cannot tell a backing at 415 Hz from one at 440 Hz and a semitone down.
        """
        return self.tuning_cents + ((cents - self.tuning_cents + 50) % 100 - 50)

    def name(self, number: int, key: Key | None = None) -> str:
        """Return the written name of a sounding note, such as "F♯4", in this or another key."""
        letter = self.letter(number, key)
        natural = number + INSTRUMENT_KEYS[self.instrument_key] - ("♯" in letter) + ("♭" in letter)
        return f"{letter}{natural // 12 - 1}"

    def letter(self, number: int, key: Key | None = None) -> str:
        """As `name`, with no octave."""
        step, key = (number + INSTRUMENT_KEYS[self.instrument_key]) % 12, key or self.key
        return self.written(key).spell(step) if key else _SPELLINGS[step]

    def chord(self, chord: Chord) -> str:
        """Return the written symbol of a sounding chord."""
        written = chord.transposed(INSTRUMENT_KEYS[self.instrument_key])
        return written.symbol(self.key and self.written(self.key))

    def written(self, key: Key) -> Key:
        return key.transposed(INSTRUMENT_KEYS[self.instrument_key])

    def read(self, midi: float) -> tuple[str, float]:
        """Return what a tuner shows: the nearest note's name, and the cents above it."""
        tuned = midi - self.tuning_cents / 100
        return self.name(round(tuned)), 100 * (tuned - round(tuned))
