"""Detecting a gate or a changing gain in the mic's signal chain."""

from typing import NamedTuple

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.dsp.arrays import Array

GATED_POWER_RATIO = 0.03
"""Of the mic to the predicted echo (-15 dB). A solo in opposite phase rarely cancels so much, but a
noise gate does.
"""
MIN_OPEN_S = 0.25
"""A closure counts once the echo is back for this long, so that one gap is not counted twice."""
MIN_EVENTS = 3
"""Gain reversals or gate closures that indicate processing. A hand on the volume causes one."""
MIN_SWING_DB = 1.0
"""A smaller reversal of the path's gain may be estimation noise."""
LEVEL_TIMES_S = (0.05, 0.3, 1.2)
"""Levels are averaged over each of these, to stand for any compressor's attack and release."""
MIN_SOLO_CORRELATION = 0.7
"""Of falling gain with the solo's level, beyond what the backing's level explains. Lower is reached
by chance behind speakers that compress.
"""
MIN_SOLO_EFFECT_DB = 0.6
"""The RMS of the gain's response to the solo. A smaller one does no harm."""
MIN_UNEXPLAINED_DB = 2.5
"""The RMS of gain that follows no level. Speakers that compress leave up to 2 dB."""
MIN_UNEXPLAINED_SHARE = 0.35
"""The same, as a share of the gain's variance."""


class FramePowers(NamedTuple):
    """Each is (frames,), and the powers are summed over a frame's bins."""

    mic: Array
    echo: Array
    cleaned: Array
    gain: Array
    """The amplitude gain applied to the backing to match the echo."""


def frame_powers(spectra: Array) -> Array:
    """(..., bins) to (...,)."""
    parts = spectra.view(np.float32)
    return np.einsum("...b,...b->...", parts, parts).astype(float)


def find_mic_processing(powers: FramePowers, hop_s: float) -> Trouble | None:
    if _closures(powers, hop_s) >= MIN_EVENTS:
        return Trouble.VOICE_PROCESSING
    gain = np.maximum(powers.gain, 1e-4)
    gain_db = 20 * np.log10(gain)
    if _reversals(gain_db, max(MIN_SWING_DB, float(gain_db.std()))) < MIN_EVENTS:
        return None
    # A speaker's limiter also moves the gain, but it cannot hear the solo.
    backing = powers.echo / gain**2 * np.mean(gain**2)
    backing_levels = _levels_db(backing, hop_s)
    gain_left = _unexplained(gain_db, backing_levels)
    unexplained = float(gain_left.var())
    for level in _levels_db(backing + powers.cleaned, hop_s):
        solo_left = _unexplained(level, backing_levels)
        ducking_db = -np.mean(gain_left * solo_left) / (solo_left.std() + 1e-6)
        if ducking_db > max(MIN_SOLO_CORRELATION * unexplained**0.5, MIN_SOLO_EFFECT_DB):
            return Trouble.AUTOMATIC_GAIN
    if unexplained > max(MIN_UNEXPLAINED_SHARE * gain_db.var(), MIN_UNEXPLAINED_DB**2):
        return Trouble.VOICE_PROCESSING
    return None


def _closures(powers: FramePowers, hop_s: float) -> int:
    """How often the mic dropped far below the predicted echo, and came back."""
    sounding = powers.echo > 0.1 * powers.echo.mean()
    closed = np.flatnonzero((powers.mic < GATED_POWER_RATIO * powers.echo)[sounding])
    open_frames = np.diff(closed, append=np.count_nonzero(sounding)) - 1
    return int(np.count_nonzero(open_frames * hop_s >= MIN_OPEN_S))


def _reversals(gain_db: Array, swing_db: float) -> int:
    reversals, direction, extreme = 0, 0.0, float(gain_db[0])
    for value in gain_db.tolist():
        if (value - extreme) * direction > 0:
            extreme = value
        elif abs(value - extreme) > swing_db:
            reversals, direction, extreme = reversals + 1, value - extreme, value
    return reversals


def _levels_db(power: Array, hop_s: float) -> list[Array]:
    """The power's recursive means. The floor keeps rests from dominating a regression."""
    mean, levels = power.mean(), []
    for time_s in LEVEL_TIMES_S:
        decay = np.exp(-np.arange(round(5 * time_s / hop_s) + 1) * hop_s / time_s)
        smoothed = np.convolve(power - mean, decay / decay.sum())[: power.size]
        levels.append(10 * np.log10(smoothed + 1.03 * mean + 1e-30))
    return levels


def _unexplained(values: Array, regressors: list[Array]) -> Array:
    """What a least-squares fit leaves."""
    columns = np.array([np.ones(values.size), *regressors]).T
    return values - columns @ np.linalg.lstsq(columns, values, rcond=None)[0]
