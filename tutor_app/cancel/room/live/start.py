"""Starting a filter from nothing, once the backing has been heard."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room.grid import Grid, sum_and_difference
from tutor_app.cancel.room.live.clock import PPM, Clock
from tutor_app.cancel.room.live.filter import RoomFilter
from tutor_app.cancel.room.live.learner import Learner
from tutor_app.cancel.room.live.played import PlayedFrames
from tutor_app.cancel.room.live.rehearsal import Rehearsal
from tutor_app.cancel.room.strip import first_guess
from tutor_app.dsp.arrays import Audio
from tutor_app.dsp.delay_track import track_near
from tutor_app.dsp.history import History
from tutor_app.dsp.locate import Thinned
from tutor_app.dsp.stft import power

REPLAY_S = 1.5
"""A new filter first learns from this much of the past, which it took to find the delay."""
DRIFT_DOUBT_PPM = 50.0
"""About as much as the filter can find by itself. More is found by `misjudged_drift`."""
PIECE_S, REACH_S = 0.25, 0.05
TOLERANCE_PPM = 60.0
"""For a check over one second. It narrows with the time to the power of 1.5."""


@dataclass(frozen=True)
class Streams:
    """The recent past of both signals."""

    mics: Callable[[int, int], Audio]
    backing: History
    lookahead_samples: int


def start_learning(
    grid: Grid, streams: Streams, played: PlayedFrames, end: int, delay_samples: float
) -> tuple[Learner, Rehearsal]:
    """Learn from the frames before the one that ends at `end`, and leave `played` at the last."""
    start, delay = end - int(REPLAY_S / grid.hop_s) * grid.hop, round(delay_samples)
    heard = grid.analyse(streams.mics(start - grid.size, end))
    backing = sum_and_difference(streams.backing.read(start - grid.size - delay, end - delay))
    guess = first_guess(grid, power(heard[0]), power(grid.analyse(backing)).sum(axis=0))

    # The level goes into the gain, so that the taps are near 1 whatever the volume.
    room, level = RoomFilter(grid, len(heard)), float(guess.min())
    room.loosen(np.zeros(grid.bins, np.float32), guess / level)
    played.restart(start, delay_samples - played.drift * (end - start), level**0.5)
    learner = Learner(room, played, Clock(grid, DRIFT_DOUBT_PPM))
    rehearsal = Rehearsal(learner, start, guess / level)
    for index in range(1, heard.shape[1] - 1):
        played.advance(start + index * grid.hop)
        due = not played.silent and not index % grid.stride
        frame = (learner.step if due else learner.subtract)(heard[:, index])
        rehearsal.add(start + index * grid.hop, frame, usable=True)
    return learner, rehearsal


def misjudged_drift(
    streams: Streams, played: PlayedFrames, end: int, seconds: float, rate: int
) -> tuple[float, float] | None:
    """The delay and drift that plain correlation finds in the last seconds, if far from ours."""
    start, delay = end - round(seconds * rate), round(played.delay_samples)
    pair = Thinned.of(
        streams.mics(start, end), streams.backing.read(start - delay, end - delay), rate
    )
    track = track_near(pair, 0, pair.mic.size - 1, 0, piece_s=PIECE_S, reach_s=REACH_S)
    if track is None or len(track.rows) > 2:
        return None
    if abs(track.drift_ppm - played.drift / PPM) < TOLERANCE_PPM / min(seconds, 3) ** 1.5:
        return None
    return delay + float(track.rows[-1, 1]), track.drift_ppm * PPM
