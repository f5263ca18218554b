"""Starting a filter from zero once the delay is known, and checking its drift."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid, mid_side
from tutor_app.cancel.room.live.backing_frames import BackingFrames
from tutor_app.cancel.room.live.gain_delay import PPM, GainDelayTracker
from tutor_app.cancel.room.live.history_refit import HistoryRefit
from tutor_app.cancel.room.live.kalman import RoomFilter
from tutor_app.cancel.room.live.path_prior import first_path_power
from tutor_app.cancel.room.live.recent_signals import RecentSignals
from tutor_app.cancel.room.live.subtractor import EchoSubtractor
from tutor_app.dsp.coarse_delay import WhitenedPair
from tutor_app.dsp.delay_track import track_near
from tutor_app.dsp.stft import power

REPLAY_S = 1.5
"""A new filter first adapts on this much of the past, about what finding the delay took. More
lengthens the one hop that does it.
"""
INITIAL_DRIFT_STD_PPM = 50.0
"""About as much drift as the tracker can acquire by itself. More is found by
`measure_large_drift`.
"""
PIECE_S = 0.25
"""The drift check correlates pieces this long. Shorter ones smear less under drift, and need a
louder backing.
"""
SEARCH_RADIUS_S = 0.05
"""It searches this far either side of the filter's delay. Cost grows with it."""
TOLERANCE_PPM = 60.0
"""The drift error that restarts the filter, for a check over one second. Like the measurement's
error it shrinks with time to the power 1.5. Lower causes needless restarts.
"""


def start_filter(
    grid: StftGrid, signals: RecentSignals, played: BackingFrames, end: int, delay_samples: float
) -> tuple[EchoSubtractor, HistoryRefit]:
    """Adapt a new filter on the frames before the one that ends at `end`.

    `played` is left at the last of them.
    """
    start, delay = end - int(REPLAY_S / grid.hop_s) * grid.hop, round(delay_samples)
    heard = grid.analyse(signals.mics(start - grid.size, end))
    backing = mid_side(signals.backing.read(start - grid.size - delay, end - delay))
    path_power = first_path_power(grid, power(heard[0]), power(grid.analyse(backing)).sum(axis=0))

    # The level goes into the gain, so that the taps are near 1 whatever the volume.
    room, level = RoomFilter(grid, len(heard)), float(path_power.min())
    room.add_process_noise(np.zeros(grid.bins, np.float32), path_power / level)
    played.restart(start, delay_samples - played.drift * (end - start), level**0.5)
    subtractor = EchoSubtractor(room, played, GainDelayTracker(grid, INITIAL_DRIFT_STD_PPM))
    refit = HistoryRefit(subtractor, start, path_power / level)
    for index in range(1, heard.shape[1] - 1):
        played.advance(start + index * grid.hop)
        due = not played.silent and not index % grid.update_hops
        frame = (subtractor.step if due else subtractor.subtract)(heard[:, index])
        refit.add(start + index * grid.hop, frame, usable=True)
    return subtractor, refit


def measure_large_drift(
    signals: RecentSignals, played: BackingFrames, end: int, seconds: float, rate: int
) -> tuple[float, float] | None:
    """The delay and drift by correlation over the last `seconds`, if far from the tracked drift."""
    start, delay = end - round(seconds * rate), round(played.delay_samples)
    pair = WhitenedPair.of(
        signals.mics(start, end), signals.backing.read(start - delay, end - delay), rate
    )
    track = track_near(pair, 0, pair.mic.size - 1, 0, piece_s=PIECE_S, reach_s=SEARCH_RADIUS_S)
    if track is None or len(track.rows) > 2:
        return None
    if abs(track.drift_ppm - played.drift / PPM) < TOLERANCE_PPM / min(seconds, 3) ** 1.5:
        return None
    return delay + float(track.rows[-1, 1]), track.drift_ppm * PPM
