"""Locating each slip of the delay track to about a millisecond."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tutor_app.cancel.room.grid import HOPS_PER_WINDOW
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.dsp.stft import power

SLIP_RADIUS_S = 0.6
"""How far a slip may be from where the delay track put it: a little over one of its pieces."""
SLIP_PRECISION_S = 0.0007
"""The search ends at this radius. Each third of it costs another set of trials."""
SLIP_TRIALS = 7
"""Positions tried in each step. With 7, their spacing is the next step's radius."""


@contextmanager
def locating_slips(fit: RoomFit) -> Iterator[None]:
    """Leave out the frames around each slip, and on exit move it to where the error is least.

    Taps fitted to those frames would favour the position that was first guessed.
    """
    usable, source = fit.usable.copy(), fit.source
    for row in source.slips():
        fit.usable[_frames_around(fit, row, *_initial_position(fit, row))] = 0
    if fit.usable.sum() < usable.sum() / 3:
        fit.usable = usable.copy()
    yield
    fit.usable = usable
    for row in source.slips():
        _place_slip(fit, row)


def _gap(fit: RoomFit, row: int) -> float:
    """The samples of silence at a slip where playback stalled."""
    return max(0.0, fit.source.rows[row + 1, 1] - fit.source.rows[row, 1])


def _initial_position(fit: RoomFit, row: int) -> tuple[float, float]:
    """The sample at which a slip begins, and by how much that may be off."""
    half = _gap(fit, row) / 2
    return fit.source.rows[row, 0] - half, SLIP_RADIUS_S * fit.grid.rate + half


def _frames_around(fit: RoomFit, row: int, sample: float, radius: float) -> slice:
    first = (sample - radius - fit.start) // fit.grid.hop - HOPS_PER_WINDOW
    last = (sample + radius + _gap(fit, row) - fit.start) // fit.grid.hop + 1
    return slice(int(np.clip(first, 0, fit.count - 1)), int(np.clip(last, 1, fit.count)))


def _place_slip(fit: RoomFit, row: int) -> None:
    """Locate a slip by a grid search that narrows at each step."""
    best, radius = _initial_position(fit, row)
    while radius > SLIP_PRECISION_S * fit.grid.rate:
        frames = _frames_around(fit, row, best, radius)
        heard, costs = fit.mics[0, frames], {}
        spectrum = power(heard).mean(axis=0)
        # A splice clicks, also in quiet bins whose taps are unknown, so those must count little.
        weights = 1 / (spectrum + spectrum.mean() + 1e-20)
        for sample in np.linspace(best - radius, best + radius, SLIP_TRIALS):
            fit.source.move_slip(row, sample)
            echo = fit.predict(fit.segment_at(frames.start), fit.played(frames))[0]
            costs[sample] = np.log1p(power(heard - echo) * weights).sum(dtype=float)
        best, radius = min(costs, key=costs.__getitem__), radius / 3
    fit.source.move_slip(row, best)
