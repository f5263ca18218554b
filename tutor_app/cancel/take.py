"""Cleaning a whole take."""

import numpy as np

from tutor_app.cancel.interface import LOOKAHEAD_S, Cleaned
from tutor_app.cancel.methods import DEFAULT_METHOD, make_canceller
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Progress, Signal, excerpt

NOT_FOUND = "The backing was not found in the recording, so nothing was removed."


def clean(
    mic: Signal,
    backing: Signal,
    rate: int,
    *,
    method: str = DEFAULT_METHOD,
    options: Options = Options(),  # noqa: B008 (it is frozen)
    progress: Progress | None = None,
) -> Cleaned:
    """Remove the backing from a recording. Both are (channels, samples) at `rate`."""
    canceller = make_canceller(
        method, rate, channels=mic.shape[0], speakers=backing.shape[0], options=options
    )
    length, ahead, late = mic.shape[1], round(LOOKAHEAD_S * rate), canceller.latency_samples
    out = np.zeros(length + late, np.float32)
    canceller.feed_backing(excerpt(backing, 0, ahead))
    track = []
    for start in range(0, out.size, rate):
        stop = min(start + rate, out.size)
        canceller.feed_backing(excerpt(backing, start + ahead, stop + ahead))
        out[start:stop] = canceller.process(excerpt(mic, start, stop)).cleaned
        status = canceller.status()
        if status.delay_samples is not None:
            track.append((stop, status.delay_samples))
        if progress:
            progress(stop / out.size)
    return Cleaned(
        out[late:],
        np.array(track, float).reshape(-1, 2),
        track[0][1] / rate * 1000 if track else None,
        status.drift_ppm,
        status.angle_deg,
        status.channels,
        status.removed_db,
        () if track else (NOT_FOUND,),
    )
