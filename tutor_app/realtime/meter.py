"""Watching the mic's level."""

import math

import numpy as np

from tutor_app.dsp.arrays import MAX_SAMPLE, Audio

SILENCE_DB = -120.0
CLIP_LEVEL = 0.99
CLIP_HOLD_S = 1.5
FALL_DB_PER_S = 20.0
DEAD_AFTER_S = 1.2
"""A working mic always has some noise, so this long of exact zeros means that it is cut off."""
DEAD_MIC = (
    "The mic is sending pure silence: check its mute switch, "
    "and that Woodshed has the system's permission to use the microphone."
)


def decibels(amplitude: float) -> float:
    return 20 * math.log10(max(amplitude, 10 ** (SILENCE_DB / 20)))


class Meter:
    def __init__(self, rate: int) -> None:
        self.level_db = SILENCE_DB
        self._rate = rate
        self._since_clip_s, self._zeros_s = math.inf, 0.0

    @property
    def clipping(self) -> bool:
        return self._since_clip_s < CLIP_HOLD_S

    @property
    def dead(self) -> bool:
        return self._zeros_s >= DEAD_AFTER_S

    def add(self, in_use: Audio, mic: Audio) -> None:
        """Measure a block's channels that are in use. The mic is dead only if all of its are."""
        seconds = mic.shape[1] / self._rate
        peak = min(float(np.fmax.reduce(np.abs(in_use), axis=None, initial=0)), MAX_SAMPLE)
        self.level_db = max(decibels(peak), self.level_db - FALL_DB_PER_S * seconds)
        self._since_clip_s = 0 if peak >= CLIP_LEVEL else self._since_clip_s + seconds
        self._zeros_s = 0 if peak or mic.any() else self._zeros_s + seconds
