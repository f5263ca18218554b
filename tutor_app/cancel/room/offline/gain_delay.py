"""Refining the backing's gain and delay frame by frame, once the echo path is roughly known."""

import numpy as np

from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.smoothing import cross_validated_curve
from tutor_app.dsp.arrays import Array

NEGLIGIBLE_GAIN = 0.01
"""In nepers. A smaller correction leaves an error some 40 dB down, and is not worth rendering the
backing again.
"""
NEGLIGIBLE_S = 2e-6
"""The same for a correction of the delay."""


def refine_gain_and_delay(fit: RoomFit, evidence: Array, *, min_gain_change: float = 0.0) -> bool:
    """Smooth the sums from `RoomFit.refit` into the backing's gain and delay curves.

    Return whether they changed. They do not unless the gain is off by `min_gain_change` nepers.
    """
    source = fit.source
    # Alternate bands give two independent readings for the cross-validation.
    halves = np.array([evidence[::2].sum(axis=0), evidence[1::2].sum(axis=0)])
    old = np.array([np.log(source.gain), source.extra_delay])
    new = old.copy()
    for segment in fit.segments:
        frames = segment.frames
        for row in range(2):
            cross, precision = halves[:, 2 * row, frames], halves[:, 2 * row + 1, frames]
            new[row, frames] = cross_validated_curve(
                old[row, frames] + cross / (precision + 1e-3 * precision.mean() + 1e-12), precision
            )
        if frames.start:  # any step between two segments is left to their taps
            new[:, frames] += (new[:, frames.start - 1] - new[:, frames.start])[:, None]
    gain, delay = np.quantile(np.abs(new - old), 0.98, axis=1)
    if gain < min_gain_change or (gain < NEGLIGIBLE_GAIN and delay < NEGLIGIBLE_S * fit.grid.rate):
        return False
    source.gain, source.extra_delay = np.exp(np.clip(new[0], -5, 5)), np.clip(new[1], -50, 50)
    return True
