"""Refining when and how loudly the backing was played, once the room is roughly known."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tutor_app.cancel.room.grid import OVERLAP
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.trend import trend
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

SLIP_REACH_S, SLIP_PRECISION_S = 0.6, 0.0007
SLIP_TRIALS = 7
NEGLIGIBLE_GAIN, NEGLIGIBLE_S = 0.01, 2e-6
"""Corrections that mostly stay below these leave errors some 40 dB down, and are not made."""


def follow_gain_and_delay(fit: RoomFit, evidence: Array, *, least_gain: float = 0.0) -> bool:
    """Apply the evidence of `RoomFit.refit` to the source. Return whether anything changed.

    Nothing does unless the gain is off by `least_gain`.
    """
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
    if gain < least_gain or (gain < NEGLIGIBLE_GAIN and delay < NEGLIGIBLE_S * fit.grid.rate):
        return False
    source.gain, source.lateness = np.exp(np.clip(new[0], -5, 5)), np.clip(new[1], -50, 50)
    return True


@contextmanager
def slips_set_aside(fit: RoomFit) -> Iterator[None]:
    """Hide the frames around each slip, and on leaving move it to where the error is least.

    Taps that had seen those frames would favour the place that was first guessed.
    """
    usable, source = fit.usable.copy(), fit.source
    for row in source.slips():
        fit.usable[_frames_around(fit, row, *_first_guess(fit, row))] = 0
    if fit.usable.sum() < usable.sum() / 3:
        fit.usable = usable.copy()
    yield
    fit.usable = usable
    for row in source.slips():
        _place_slip(fit, row)


def _gap(fit: RoomFit, row: int) -> float:
    return max(0.0, fit.source.rows[row + 1, 1] - fit.source.rows[row, 1])


def _first_guess(fit: RoomFit, row: int) -> tuple[float, float]:
    """The sample at which a slip begins, and by how much that may be off."""
    half = _gap(fit, row) / 2
    return fit.source.rows[row, 0] - half, SLIP_REACH_S * fit.grid.rate + half


def _frames_around(fit: RoomFit, row: int, sample: float, reach: float) -> slice:
    first = (sample - reach - fit.start) // fit.grid.hop - OVERLAP
    last = (sample + reach + _gap(fit, row) - fit.start) // fit.grid.hop + 1
    return slice(int(np.clip(first, 0, fit.count - 1)), int(np.clip(last, 1, fit.count)))


def _place_slip(fit: RoomFit, row: int) -> None:
    best, reach = _first_guess(fit, row)
    while reach > SLIP_PRECISION_S * fit.grid.rate:
        frames = _frames_around(fit, row, best, reach)
        heard, costs = fit.mics[0, frames], {}
        spectrum = power(heard).mean(axis=0)
        # A splice clicks, also in quiet bins whose taps are unknown, so those must count little.
        weights = 1 / (spectrum + spectrum.mean() + 1e-20)
        for sample in np.linspace(best - reach, best + reach, SLIP_TRIALS):
            fit.source.move_slip(row, sample)
            echo = fit.predict(fit.part_at(frames.start), fit.played(frames))[0]
            costs[sample] = np.log1p(power(heard - echo) * weights).sum(dtype=float)
        best, reach = min(costs, key=costs.__getitem__), reach / 3
    fit.source.move_slip(row, best)
