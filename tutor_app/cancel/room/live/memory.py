"""A learned room as plain arrays, to be kept between runs."""

import numpy as np

from tutor_app.cancel.interface import Room
from tutor_app.cancel.room.grid import Grid
from tutor_app.cancel.room.live.clock import MOST_DRIFT_PPM, PPM
from tutor_app.cancel.room.live.filter import RoomFilter

VERSION = 1
CHANGED = 0.003
"""The share of each tap's power by which a room is expected to differ when it is met again."""


def _layout(grid: Grid) -> list[int]:
    return [VERSION, grid.rate, grid.speakers, grid.size, grid.ahead, *grid.taps]


def remember(room: RoomFilter, drift: float) -> Room:
    return {
        "layout": np.array(_layout(room.grid)),
        "weights": room.weights[:-1].copy(),
        "covariance": room.covariance.copy(),
        "drift_ppm": np.array(drift / PPM),
    }


def recall(stored: Room, grid: Grid) -> tuple[RoomFilter, float] | None:
    """The room and its drift. None if it is damaged or was learned on another grid."""
    try:
        layout, weights, covariance, drift_ppm = (
            np.asarray(stored[name], np.float32)
            for name in ("layout", "weights", "covariance", "drift_ppm")
        )
        room = RoomFilter(grid, min(len(weights), 2))
        sound = (
            np.array_equal(layout, _layout(grid))
            and weights.shape == room.weights[:-1].shape
            and covariance.shape == room.covariance.shape
            and np.isfinite(weights).all()
            and np.isfinite(covariance).all()
            and abs(drift_ppm.item()) <= MOST_DRIFT_PPM
        )
    except (KeyError, TypeError, ValueError):
        return None
    if not sound or not weights.size:
        return None
    room.weights[:-1], room.covariance[:] = weights, covariance
    room.loosen(np.full(grid.bins, CHANGED, np.float32), np.zeros(grid.bins, np.float32))
    return room, drift_ppm.item() * PPM
