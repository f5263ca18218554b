"""Keeping hold of the room through starts, slips, volume changes and moves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S
from tutor_app.cancel.room.change import significance
from tutor_app.cancel.room.clock import UNKNOWN_DRIFT_PPM, Clock
from tutor_app.cancel.room.filter import RoomFilter
from tutor_app.cancel.room.grid import Grid, sum_and_difference
from tutor_app.cancel.room.learner import Frame, Learner
from tutor_app.cancel.room.played import PlayedFrames
from tutor_app.cancel.room.rehearsal import Rehearsal
from tutor_app.cancel.room.search import RoomSearch
from tutor_app.cancel.room.strip import first_guess
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.delay_tracker import EARLIEST_S
from tutor_app.dsp.history import History
from tutor_app.dsp.stft import power

REPLAY_S = 1.5
"""A new filter first learns from this much of the past, which it took to find the delay."""
EAGER_S, SEARCH_S = 1.0, 6.0
"""After a loss, the old room is sought every few hops at first, then twice a second."""
PROVEN_S = 1.0
"""A filter that has helped for this long is worth keeping when it is lost."""
HELPS = 4.0
"""A frame's benefit, in standard deviations, that shows a filter to be working."""
GIVE_UP_S = 2.0
ELSEWHERE_S = 0.02
"""A strongest arrival this far from the model's is another delay, not another reflection."""
KNOWN_DRIFT_PPM = 3.0
UPSET, CALM = 0.15, 0.02
"""A sudden misfit above the first, after a typical one below the second, is a changed room."""
MOVED_SHOWN_S = (1.5, 6.0)
"""From when to when, after a loss that no search has explained, it is called a move."""
KEPT, REOPEN = 0.5, 4.0


@dataclass(frozen=True)
class Spare:
    """A room that worked before, and the delay at which it did, if in this stream."""

    search: RoomSearch
    delay_samples: float | None
    drift: float
    drift_doubt_ppm: float


class RoomFollower:
    """Runs a `Learner`, and decides when to start one, doubt it, or bring an earlier one back.

    When a filter stops fitting, nobody can yet tell a slip from a move. So both are assumed: it
    starts relearning at once, and a copy of it is tried at other delays and volumes.
    """

    def __init__(
        self,
        grid: Grid,
        mics: Callable[[int, int], Audio],
        backing: History,
        lookahead_samples: int,
    ) -> None:
        self.grid, self._mics, self._backing = grid, mics, backing
        self._lookahead = lookahead_samples
        self.played = PlayedFrames(grid, backing, lookahead_samples)
        self.learner: Learner | None = None
        self.spare: Spare | None = None
        self._rehearsal: Rehearsal | None = None
        self.helped_s = self._useless_s = self._usual_misfit = 0.0
        self._lost_for_s = np.inf
        self._search_hops = 0

    @property
    def moved(self) -> bool:
        """Whether the room has just changed, and is being learned anew."""
        return bool(self.helped_s > 0.3 and MOVED_SHOWN_S[0] < self._lost_for_s < MOVED_SHOWN_S[1])

    def offer(self, room: RoomFilter, drift: float) -> None:
        """Try a room from an earlier stream until it fits, or another has been learned."""
        search = RoomSearch(room, self._backing, self._lookahead)
        self.spare = Spare(search, None, drift, KNOWN_DRIFT_PPM)

    def best_room(self) -> tuple[RoomFilter, float] | None:
        """The room that has last proved itself, and its drift."""
        if self.learner and self.helped_s >= PROVEN_S:
            return self.learner.room, self.played.drift
        return (self.spare.search.room, self.spare.drift) if self.spare else None

    def let_go(self) -> None:
        """Stop subtracting, until the backing is found again."""
        self._keep_spare()
        self.learner, self._rehearsal, self._search_hops = None, None, 0

    def step(self, end: int, mics: Array, heard_at: float | None, *, learn: bool) -> Frame | None:
        """Process the (mics, bins) that end at sample `end`. None if there is no echo to remove.

        `heard_at` is the delay at which plain correlation hears the backing now, if it does.
        """
        frame = None
        self._lost_for_s += self.grid.hop_s
        if self.learner:
            self._fit_mics(len(mics))
            self.played.advance(end)
            if self.played.silent:
                return None
            frame = self.learner.step(mics, learn=learn)
            learn = learn and not frame.shut
            if self._rehearsal and not self._rehearsal.add(end, mics, usable=learn):
                self._rehearsal = None
            if learn:
                self._judge(end, frame, heard_at)
        if learn and self._search_due(end, heard_at):
            frame = self._search(end, mics, frame) or frame
        if learn and not self.learner and heard_at is not None:
            frame = self._start(end, heard_at)
        return frame

    def forecast(self) -> Array:
        """(bins,): the first mic's echo in the frame that starts with the next sample."""
        if not self.learner or self.played.silent:
            return np.zeros(self.grid.bins, np.complex64)
        return self.learner.room.predict(self.played.frames, 0, 1)[0] * self.played.owed

    def _fit_mics(self, count: int) -> None:
        if self.learner and self.learner.room.mics != count:
            added = count > self.learner.room.mics
            self.learner.room = self.learner.room.copy(count)
            self.learner.doubt_room(np.full(self.grid.zones.count, 0.3 * added))

    def _judge(self, end: int, frame: Frame, heard_at: float | None) -> None:
        assert self.learner
        helps, hop_s = significance(frame.benefits) > HELPS, self.grid.hop_s
        self.helped_s += helps * hop_s
        self._useless_s = 0.0 if helps else self._useless_s + hop_s
        upset = frame.misfit > UPSET and self._usual_misfit < CALM and self.helped_s > 3
        self._usual_misfit += (frame.misfit - self._usual_misfit) * hop_s / 4
        if frame.alarm or upset:
            self._relearn(end)
        elsewhere = (
            heard_at is not None
            and abs(heard_at - self.played.delay_samples) > ELSEWHERE_S * self.grid.rate
        )
        if (elsewhere and self._useless_s > 0.5) or (
            heard_at is None and self._useless_s > GIVE_UP_S and self.helped_s < PROVEN_S
        ):
            self.let_go()

    def _relearn(self, end: int) -> None:
        assert self.learner
        room, zones = self.learner.room, self.grid.zones
        self._keep_spare()
        if self.helped_s >= PROVEN_S:
            self._lost_for_s = 0.0
        self.helped_s, self._search_hops = 0.0, 0
        self._rehearsal = Rehearsal(self.learner, end, zones.spread(2 * zones.mean(room.power())))
        room.weights *= KEPT
        self.learner.doubt_room(np.full(zones.count, REOPEN))

    def _keep_spare(self) -> None:
        if self.learner and self.helped_s >= PROVEN_S:
            search = RoomSearch(self.learner.room.copy(), self._backing, self._lookahead)
            doubt_ppm = self.learner.clock.drift_variance**0.5
            self.spare = Spare(search, self.played.delay_samples, self.played.drift, doubt_ppm)

    def _search_due(self, end: int, heard_at: float | None) -> bool:
        if not self.spare:
            return False
        if not self._backing.read(end - self.grid.size, end).any():
            self._search_hops *= bool(self.learner)  # the next sound gets an eager search again
            return False
        self._search_hops += 1
        searched_s = self._search_hops * self.grid.hop_s
        if searched_s > SEARCH_S and self.helped_s > PROVEN_S and self.learner:
            self.spare = None
            return False
        if searched_s < EAGER_S + (0 if self.learner else MAX_DELAY_S):
            return self._search_hops % 3 == 0
        return heard_at is not None and (self._search_hops % 16 == 0 or not self.learner)

    def _search(self, end: int, mics: Array, frame: Frame | None) -> Frame | None:
        assert self.spare
        spare, rate = self.spare, self.grid.rate
        expected = spare.delay_samples or 0.0
        lowest = round(max(expected - MAX_DELAY_S * rate, -EARLIEST_S * rate))
        highest = round(max(expected, 0) + (MAX_DELAY_S + EARLIEST_S) * rate)
        mic = self._mics(end - spare.search.listen_samples, end)[0]
        find = spare.search.find(mic, end, lowest, highest, expected)
        if not find or significance(find.benefits) < 2 * HELPS:
            return None
        if frame and significance(find.benefits - frame.benefits) < HELPS:
            return None
        self.played.drift = spare.drift
        self.played.restart(end, find.delay_samples, find.gain)
        clock = Clock(self.grid, max(spare.drift_doubt_ppm, 0.5))
        self.learner = Learner(spare.search.room.copy(), self.played, clock)
        self._fit_mics(len(mics))
        self.spare, self._rehearsal, self._lost_for_s = None, None, np.inf
        self.helped_s, self._useless_s = PROVEN_S, 0.0
        return self.learner.step(mics, learn=False)

    def _start(self, end: int, delay_samples: float) -> Frame:
        grid, delay = self.grid, round(delay_samples)
        start = end - int(REPLAY_S / grid.hop_s) * grid.hop
        heard = grid.analyse(self._mics(start - grid.size, end))
        backing = sum_and_difference(self._backing.read(start - grid.size - delay, end - delay))
        guess = first_guess(grid, power(heard[0]), power(grid.analyse(backing)).sum(axis=0))

        # The level goes into the gain, so that the taps are near 1 whatever the volume.
        room, level = RoomFilter(grid, len(heard)), float(guess.min())
        room.loosen(np.zeros(grid.bins, np.float32), guess / level)
        self.played.restart(start, delay_samples, level**0.5)
        self.learner = Learner(room, self.played, Clock(grid, UNKNOWN_DRIFT_PPM))
        self._rehearsal = Rehearsal(self.learner, start, guess / level)
        self.helped_s, self._useless_s, self._search_hops = 0.0, 0.0, 0
        for index in range(1, heard.shape[1]):
            self.played.advance(start + index * grid.hop)
            frame = self.learner.step(heard[:, index])
            self._rehearsal.add(start + index * grid.hop, heard[:, index], usable=True, rest=True)
        return frame
