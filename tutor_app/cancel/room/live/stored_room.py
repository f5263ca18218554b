"""A live filter as named arrays, to be kept between runs. The names are a stored format."""

import numpy as np

from tutor_app.cancel.interface import Room
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.live.gain_delay import MAX_DRIFT_PPM, PPM
from tutor_app.cancel.room.live.kalman import RoomFilter

VERSION = 1
STORED_VARIANCE = 0.003
"""Added to each tap's variance on loading, as a share of its power. Higher adapts to a slightly
changed room sooner, and starts noisier.
"""


def _layout(grid: StftGrid) -> list[int]:
    return [VERSION, grid.rate, grid.speakers, grid.size, grid.lead_frames, *grid.taps]


def to_arrays(room: RoomFilter, drift: float) -> Room:
    """The filter and its drift, in samples per sample, as a `Room`."""
    return {
        "layout": np.array(_layout(room.grid)),
        "weights": room.weights[:-1].copy(),
        "covariance": room.covariance.copy(),
        "drift_ppm": np.array(drift / PPM),
    }


def from_arrays(stored: Room, grid: StftGrid) -> tuple[RoomFilter, float] | None:
    """The filter and its drift. None if the arrays are damaged or belong to another grid."""
    try:
        layout, weights, covariance, drift_ppm = (
            np.asarray(stored[name], np.float32)
            for name in ("layout", "weights", "covariance", "drift_ppm")
        )
        room = RoomFilter(grid, min(len(weights), 2))
        valid = (
            np.array_equal(layout, _layout(grid))
            and weights.shape == room.weights[:-1].shape
            and covariance.shape == room.covariance.shape
            and np.isfinite(weights).all()
            and np.isfinite(covariance).all()
            and abs(drift_ppm.item()) <= MAX_DRIFT_PPM
        )
    except (KeyError, TypeError, ValueError):
        return None
    if not valid or not weights.size:
        return None
    room.weights[:-1], room.covariance[:] = weights, covariance
    room.add_process_noise(
        np.full(grid.bins, STORED_VARIANCE, np.float32), np.zeros(grid.bins, np.float32)
    )
    return room, drift_ppm.item() * PPM
