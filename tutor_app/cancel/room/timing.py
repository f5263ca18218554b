"""Refining when and how loudly the backing was played, once the room is roughly known."""

import numpy as np

from tutor_app.cancel.room.fit import RoomFit
from tutor_app.cancel.room.grid import OVERLAP
from tutor_app.cancel.room.trend import trend
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

SLIP_REACH_S, SLIP_PRECISION_S = 0.75, 0.001
SLIP_TRIALS = 7
NEGLIGIBLE_GAIN, NEGLIGIBLE_S = 0.003, 5e-7
"""Corrections that mostly stay below these leave errors some 50 dB down, and are not made."""


def follow_gain_and_delay(fit: RoomFit, evidence: Array) -> bool:
    """Apply the evidence of `RoomFit.refit` to the source. Return whether anything changed."""
    source = fit.source
    halves = np.array([evidence[::2].sum(axis=0), evidence[1::2].sum(axis=0)])
    old = np.array([np.log(source.gain), source.lateness])
    new = old.copy()
    for part in fit.parts:
        own = part.frames
        for row in range(2):
            pull, trust = halves[:, 2 * row, own], halves[:, 2 * row + 1, own]
            new[row, own] = trend(
                old[row, own] + pull / (trust + 1e-3 * trust.mean() + 1e-12), trust
            )
        if own.start:  # any step between two parts is left to their taps
            new[:, own] += (new[:, own.start - 1] - new[:, own.start])[:, None]
    gain, delay = np.quantile(np.abs(new - old), 0.98, axis=1)
    if gain < NEGLIGIBLE_GAIN and delay < NEGLIGIBLE_S * fit.grid.rate:
        return False
    source.gain, source.lateness = np.exp(np.clip(new[0], -5, 5)), np.clip(new[1], -50, 50)
    return True


def place_slip(fit: RoomFit, row: int) -> None:
    """Move a slip of the delay track to the moment that leaves the least error."""
    grid, source = fit.grid, fit.source
    gap = max(0, source.rows[row + 1, 1] - source.rows[row, 1])
    best, reach = source.rows[row, 0] - gap / 2, SLIP_REACH_S * grid.rate + gap / 2
    while reach > SLIP_PRECISION_S * grid.rate:
        first = int((best - reach - fit.start) // grid.hop) - OVERLAP
        last = int((best + reach + gap - fit.start) // grid.hop) + 1
        frames = slice(*np.clip([first, last], [0, 1], [fit.count - 1, fit.count]))
        costs = {}
        for sample in np.linspace(best - reach, best + reach, SLIP_TRIALS):
            source.move_slip(row, sample)
            echo = fit.predict(fit.part_at(frames.start), fit.played(frames))
            errors = blur(power(fit.mics[0, frames] - echo[0]))
            costs[sample] = np.log(errors + 1e-12).sum(dtype=float)
        best, reach = min(costs, key=costs.__getitem__), reach / 3
    source.move_slip(row, best)
