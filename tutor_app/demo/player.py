"""The demo room's musician, who follows the song's place, speed and key."""

import numpy as np

from tutor_app.demo import tune as demo_tune
from tutor_app.demo.room import BLOCK_SAMPLES
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.realtime.devices.card import Cue

MAX_TIMING_ERROR_S = 0.006
"""A larger error is put right by a splice. The search for it spans a period of a guitar's low E."""
CAREFUL_BELOW_SPEED = 0.9
"""At a lower speed the player has no bad habits, so that slowing down is seen to help."""
_FADE = np.linspace(0, 1, BLOCK_SAMPLES, dtype=np.float32)


class DemoPlayer:
    """Transposes a solo by resampling, and keeps it in time by waveform-matched splices (WSOLA)."""

    def __init__(self, solo: Array, rate: int, *, careful: Array | None = None) -> None:
        """The `careful` solo, if there is one, is played when the song is slowed down."""
        self._solos = solo, solo if careful is None else careful
        self._solo, self._rate = solo, rate
        self._at: float | None = None

    def play(self, cue: Cue | None) -> Audio:
        """Return the next block."""
        if cue is None:
            self._at = None
            return np.zeros(BLOCK_SAMPLES, np.float32)
        self._solo = self._solos[cue.speed < CAREFUL_BELOW_SPEED]
        step, tolerance = 2 ** (cue.semitones / 12), round(MAX_TIMING_ERROR_S * self._rate)
        place = round(cue.song_s * self._rate + (cue.speed - step) * BLOCK_SAMPLES / 2)
        at = place if self._at is None else self._at
        block = self._read(at, step)
        if abs(place - at) > tolerance:
            if cue.speed != step:
                place += self._best_shift(round(at), place, tolerance)
            at = place + at - round(at)
            block += _FADE * (self._read(at, step) - block)
        self._at = at + step * BLOCK_SAMPLES
        return block

    def _best_shift(self, old: int, new: int, tolerance: int) -> int:
        nearby = self._samples(new - tolerance, 2 * tolerance + BLOCK_SAMPLES)
        correlation = np.correlate(nearby, self._samples(old, BLOCK_SAMPLES))
        energy = np.correlate(nearby**2, np.ones(BLOCK_SAMPLES, np.float32))
        return (
            int((correlation / np.sqrt(energy + 1e-12)).argmax()) - tolerance
            if correlation.any()
            else 0
        )

    def _read(self, at: float, step: float) -> Audio:
        first = int(np.floor(at))
        samples = self._samples(first, round(step * BLOCK_SAMPLES) + 2)
        places = at - first + step * np.arange(BLOCK_SAMPLES)
        return np.interp(places, np.arange(samples.size), samples).astype(np.float32)

    def _samples(self, first: int, count: int) -> Array:
        return np.take(self._solo, np.arange(first, first + count) % self._solo.size)


def tune_player(rate: int) -> DemoPlayer:
    """Play the demo tune's solo. It repeats, so a rest keeps its first note off the song's end."""
    usual, careful = (np.pad(demo_tune.solo(rate, habits), (0, rate)) for habits in (1.0, 0.0))
    return DemoPlayer(usual, rate, careful=careful)
