"""Choosing the filter's length from the decay of the taps that were fitted."""

import numpy as np

from tutor_app.cancel.room.offline.fit import RoomFit

BAND_HZ = (200.0, 3000.0)
"""The decay is read here, where a room is well excited and its tail is heard most."""
TAIL_SCALES = ((-28.0, 2.0), (-40.0, 1.5))
"""(dB, factor on the length). It applies when the last two frames of taps hold more than that share
of the path's power. Lower thresholds remove more in rooms that hardly ring, and the fit's cost
grows with the square of the length.
"""


def tail_db(fit: RoomFit) -> float:
    """The share of the path's power in the filter's last two frames."""
    speakers, shares = fit.grid.speakers, []
    for band in fit.segments[0].bands:
        if BAND_HZ[0] <= fit.grid.hz[band.bins].mean() <= BAND_HZ[1]:
            profile = band.prior[: band.taps.min() : speakers]  # of the mid channel
            shares.append(profile[-2:].sum() / profile.sum())
    return 10 * float(np.log10(np.median(shares)))


def lengthen_filter(fit: RoomFit) -> bool:
    """Start again with a longer filter if the room rings past this one. Return whether it does."""
    found_db = tail_db(fit)
    for threshold_db, scale in TAIL_SCALES:
        if found_db > threshold_db:
            fit.lengthen(scale)
            return True
    return False
