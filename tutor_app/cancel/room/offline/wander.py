"""Following a room that never quite stands still, as when the player sways between the speakers."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.grid import OVERLAP, Grid
from tutor_app.cancel.room.strip import noise_power
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

TOP_HZ = 5000.0
SPAN_S, SPAN_BINS = 0.3, 3
"""The width of the patch that shares one correction, applied twice to round its edges."""
EPOCH_S = 3.0
"""How much the room wanders is judged over about this long."""
LEAST = 0.002
"""The share of the echo's power below which wandering is not told from the fit's own noise."""
SURE = 1.7
EVIDENCE = 0.2
"""What each value counts for, as its neighbours repeat it."""
BOOST = 8.0
"""The measure of wandering misses the part that is quicker than a window."""


def follow_wander(grid: Grid, errors: Array, echoes: Array) -> None:
    """Move what a slowly turning gain explains from (mics, frames, bins) of errors to echoes."""
    top = int(np.searchsorted(grid.hz, TOP_HZ))
    for error, echo in zip(errors[..., :top], echoes[..., :top], strict=True):
        echo_power, noise = power(echo), noise_power(power(error))
        pull = error * echo.conj()
        variance = _wander(grid, pull / (echo_power + noise), echo_power / (echo_power + noise))
        if not variance.any():
            return
        frames = round(SPAN_S / grid.hop_s) | 1
        change = np.zeros_like(error)
        for _ in range(2):
            trust = np.float32(EVIDENCE * frames * SPAN_BINS) / noise * variance
            change = echo * _patch(pull * trust, frames) / (_patch(echo_power * trust, frames) + 1)
            noise = noise_power(power(error - change))
        error -= change
        echo += change


def _patch(values: Array, frames: int) -> Array:
    values = uniform_filter1d(uniform_filter1d(values, frames, axis=0), frames, axis=0)
    return uniform_filter1d(blur(values, 1, 0.6), SPAN_BINS, axis=1)


def _wander(grid: Grid, relative: Array, weight: Array) -> Array:
    """(frames, bins): the variance of the echo's relative error, from how it lasts over a window.

    As in `Misfit`, the bins vote, so that a held unison does not pass for it.
    """
    count, bins = relative.shape
    size = min(round(EPOCH_S / grid.hop_s), count)
    if count <= 2 * OVERLAP:
        return np.zeros_like(weight)
    agreement = (relative[OVERLAP:] * relative[:-OVERLAP].conj()).real
    weights = weight[OVERLAP:] * weight[:-OVERLAP]
    epochs, zones = (
        np.arange(0, len(weights), size)[: max(1, len(weights) // size)],
        grid.zones.starts,
    )
    agreement, weights = (np.add.reduceat(x, epochs, axis=0) for x in (agreement, weights))
    zones = zones[zones < bins]
    total, votes, weights = (
        np.add.reduceat(x, zones, axis=1)
        for x in (agreement, np.copysign(np.sqrt(weights), agreement), weights)
    )
    variance = total / (weights + 1)
    variance *= (votes > SURE * np.sqrt(2 * weights)) & (variance > LEAST)
    variance = np.repeat(BOOST * variance, np.diff(np.append(zones, bins)), axis=1)
    return np.repeat(variance, np.diff(np.r_[epochs, count]), axis=0)
