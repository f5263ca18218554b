"""The metronome's sound, and when it falls."""

import math
from functools import cache

import numpy as np

from tutor_app.dsp.arrays import Audio
from tutor_app.music.beat_grid import BeatGrid

CLICK_S = 0.04
GUESSED_BPM = 100
"""Counts in a song whose beats are not known."""
_ON_THE_BEAT = 0.25
"""A start this many beats after a beat was meant to be on it."""


@cache
def click(rate: int, *, accent: bool) -> Audio:
    """Return a knock like a wood block's, which is higher and louder on the first beat of a bar."""
    t = np.arange(round(CLICK_S * rate)) / rate
    phase = 2 * np.pi * (1500 if accent else 1050) * t
    sound = (np.sin(phase) + 0.35 * np.sin(2.4 * phase)) * np.exp(-t / 0.009)
    sound *= np.minimum(t / 0.0003, 1) * (1 - t / CLICK_S)
    return np.asarray((1 if accent else 0.7) * sound / np.abs(sound).max(), np.float32)


def beats(grid: BeatGrid, indices: range) -> list[tuple[float, bool]]:
    """Return the time of each beat, and whether it starts a bar."""
    return [(grid.time_s(index), grid.bar_and_beat(index)[1] == 1) for index in indices]


def count_in(grid: BeatGrid | None, start_s: float, count: int) -> list[tuple[float, bool]]:
    """Return the beats that lead up to a time, in step with those after it. 0 is one bar."""
    grid = grid or BeatGrid.steady(GUESSED_BPM, start_s + 1, downbeat_s=start_s)
    first = math.ceil(grid.position(start_s) - _ON_THE_BEAT)
    if not grid.counts:
        return beats(grid, range(first - (count or grid.beats_per_bar), first))
    # The bar before may have another metre or tempo, and it is the coming one that is counted.
    length, beat = grid.beats_in_bar(first), grid.bar_and_beat(first)[1]
    first_s, beat_s = grid.time_s(first), grid.time_s(first + 1) - grid.time_s(first)
    return [
        (first_s + step * beat_s, (beat - 1 + step) % length == 0)
        for step in range(-(count or length), 0)
    ]
