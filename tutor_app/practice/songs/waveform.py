"""The outline of a recording, for drawing."""

from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array, Signal

WAVEFORM_SLICE_S = 0.004
"""Fine enough to place a loop by eye, when zoomed in."""
FEWEST_SLICES, MOST_SLICES = 4000, 200_000
"""Enough for a wide screen, and few enough that an hour takes little memory."""


@dataclass(frozen=True, eq=False)
class Waveform:
    """The lowest and highest sample in equal slices of a recording, each (slices,)."""

    low: Array
    high: Array
    duration_s: float


def waveform(audio: Signal, rate: int) -> Waveform:
    samples = audio.shape[1]
    slices = min(max(round(samples / rate / WAVEFORM_SLICE_S), FEWEST_SLICES), MOST_SLICES)
    edges = np.linspace(0, samples, min(slices, samples) + 1).astype(int)
    low, high = np.zeros((2, len(edges) - 1), np.float32)
    for first in range(0, len(low), 200):
        group = edges[first : first + 201]
        part, starts = audio[:, group[0] : group[-1]], group[:-1] - group[0]
        low[first : first + 200] = np.minimum.reduceat(part, starts, axis=1).min(axis=0)
        high[first : first + 200] = np.maximum.reduceat(part, starts, axis=1).max(axis=0)
    return Waveform(low, high, samples / rate)
