"""Limits on the output, for when the subtracted echo was never in the mic, as behind a gate."""

from typing import Any

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.stft import power

MAX_POWER_RATIO = 12.0
"""Of output to mic, in one frame. A solo in opposite phase to the echo can reach about this, so a
lower limit would cut it.
"""
MAX_POWER_RATIO_GATED = 2.0
"""The limit once the mic has been seen to be gated, which is then the likelier cause."""
GATE_S = 0.005
"""The block length in which a closing gate is detected. Shorter follows its edges better, and
mistakes more beats for it.
"""
MAX_BLOCK_POWER_RATIO = 30.0
"""Of output to mic, in one such block. It is high because the solo and the echo can beat and
briefly cancel in the mic.
"""


def limit_gated_blocks(cleaned: Audio, mic: Audio, rate: int) -> Audio:
    """Turn the output down to the mic's level during gate closures shorter than a frame."""
    starts = np.arange(0, mic.size, max(1, round(GATE_S * rate)))[
        : max(1, round(mic.size / GATE_S / rate))
    ]
    after, before = (np.add.reduceat(x * x, starts) for x in (cleaned, mic))
    closed = after > MAX_BLOCK_POWER_RATIO * before + 1e-12  # the constant ignores rounding
    if not closed.any():
        return cleaned
    gains = np.where(closed, np.sqrt(before / (after + 1e-30)), 1)
    at_starts = np.minimum(gains, np.r_[gains[0], gains[:-1]])
    return cleaned * np.interp(np.arange(mic.size), starts, at_starts).astype(np.float32)


def frame_limit_gains(cleaned_power: Any, mic_power: Any, *, gated: bool) -> Array:
    """The gain that brings each far too loud frame down to the mic's power, and 1 for others."""
    too_loud = cleaned_power > (MAX_POWER_RATIO_GATED if gated else MAX_POWER_RATIO) * mic_power
    return np.where(too_loud, np.sqrt(mic_power / (cleaned_power + 1e-30)), 1).astype(np.float32)


def unmodelled_gain(grid: StftGrid, cleaned: Array, mic: Array) -> Array:
    """(..., 1): the gain for bins above the model: that of the top eighth of (..., bins)."""
    top = slice(grid.bins * 7 // 8, None)
    after, before = (power(x[..., top]).sum(axis=-1, keepdims=True) for x in (cleaned, mic))
    return np.sqrt(np.minimum((after + 1e-30) / (before + 1e-30), 1))
