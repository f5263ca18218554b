"""Keeping the cleaned signal from being louder than the mic."""

from typing import Any

import numpy as np

from tutor_app.cancel.room.grid import Grid
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.stft import power

LOUDER_LIMIT, SUSPECT_LIMIT = 12.0, 2.0
"""A solo in opposite phase to the backing can exceed the mic's power by about the first. Once the
mic has been seen to shut, that is the less likely reason, and the second holds."""
GATE_S, GATE_LIMIT = 0.005, 30.0
"""The same for a moment, in which a beat between the two can go much deeper."""


def follow_gate(cleaned: Audio, mic: Audio, rate: int) -> Audio:
    """Turn down the moments in which the mic was shut, which are too short for whole frames."""
    starts = np.arange(0, mic.size, max(1, round(GATE_S * rate)))[
        : max(1, round(mic.size / GATE_S / rate))
    ]
    after, before = (np.add.reduceat(x * x, starts) for x in (cleaned, mic))
    shut = after > GATE_LIMIT * before + 1e-12  # rounding alone is no reason
    if not shut.any():
        return cleaned
    gains = np.where(shut, np.sqrt(before / (after + 1e-30)), 1)
    at_starts = np.minimum(gains, np.r_[gains[0], gains[:-1]])
    return cleaned * np.interp(np.arange(mic.size), starts, at_starts).astype(np.float32)


def no_louder(cleaned_power: Any, mic_power: Any, *, suspect: bool) -> Array:
    """The gain for whole frames that undoes a subtraction of what the mic never heard."""
    too_loud = cleaned_power > (SUSPECT_LIMIT if suspect else LOUDER_LIMIT) * mic_power
    return np.where(too_loud, np.sqrt(mic_power / (cleaned_power + 1e-30)), 1).astype(np.float32)


def top_gain(grid: Grid, cleaned: Array, mic: Array) -> Array:
    """(..., 1): how far the top bins of (..., bins) were turned down, for those above them."""
    top = slice(grid.bins * 7 // 8, None)
    after, before = (power(x[..., top]).sum(axis=-1, keepdims=True) for x in (cleaned, mic))
    return np.sqrt(np.minimum((after + 1e-30) / (before + 1e-30), 1))
