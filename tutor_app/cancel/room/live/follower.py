"""Keeping hold of the room through starts, slips, volume changes and moves."""

import numpy as np

from tutor_app.cancel.room.grid import Grid
from tutor_app.cancel.room.live.change import significance
from tutor_app.cancel.room.live.clock import Clock
from tutor_app.cancel.room.live.filter import RoomFilter
from tutor_app.cancel.room.live.learner import Frame, Learner
from tutor_app.cancel.room.live.played import PlayedFrames
from tutor_app.cancel.room.live.rehearsal import Rehearsal
from tutor_app.cancel.room.live.search import Find
from tutor_app.cancel.room.live.spare import Spare
from tutor_app.cancel.room.live.start import Streams, misjudged_drift, start_learning
from tutor_app.dsp.arrays import Array

HELPS = 4.0
"""A frame's benefit, in standard deviations, that shows a filter to be working."""
PROVEN_S = 1.0
"""A filter that has helped for this long is worth keeping when it is lost."""
SPARE_KEPT_S = 6.0
GIVE_UP_S = 2.0
ELSEWHERE_S = 0.02
"""A strongest arrival this far from the model's is another delay, not another reflection."""
KNOWN_DRIFT_PPM = 3.0
DRIFT_CHECKS_S = (1.0, 2.0, 4.0, 7.0)
"""The ages of a new filter at which its drift is checked."""
UPSET, SUDDEN, SETTLED_S = 0.01, 4.0, 3.0
"""A misfit above the first, and so many times the usual one, may be a changed room."""
LOST = 0.05
"""A misfit this far above the usual is a lost room, though subtracting does no harm yet."""
KEPT, LOST_CHANGE = 0.5, 1.0
"""After a loss: the share of the taps that is kept, and the multiple of its power in doubt."""
SLIGHT_CHANGE = 0.004
"""What is expected of a room that is brought back: too little for it to be refitted."""
MOVED, MOVED_SHOWN_S = 0.05, (1.5, 6.0)
"""The change that is called a move, and from when to when after it that is said."""


class RoomFollower:
    """Runs a `Learner`, and decides when to start one, doubt it, or bring an earlier one back.

    When a filter stops fitting, nobody can yet tell a slip from a move. So both are assumed: it
    starts relearning at once, and a copy of it is tried at other delays and volumes.
    """

    def __init__(self, grid: Grid, streams: Streams) -> None:
        self.grid, self._streams = grid, streams
        self.played = PlayedFrames(grid, streams.backing, streams.lookahead_samples)
        self.learner: Learner | None = None
        self.spare: Spare | None = None
        self._rehearsal: Rehearsal | None = None
        self._may_have_moved = self._on_trial = False
        self.helped_s = self._useless_s = self._usual_misfit = self._age_s = self._usual_gain = 0.0
        self._checks_s: tuple[float, ...] = ()

    @property
    def at_ease(self) -> bool:
        """Whether the filter is working, so that the delay need not be sought."""
        return bool(self.learner and self.helped_s >= PROVEN_S and self._useless_s < 0.5)

    @property
    def moved(self) -> bool:
        """Whether the room has just changed, and is being learned anew."""
        return bool(
            self._may_have_moved
            and self._rehearsal
            and self.helped_s > 0.2
            and MOVED_SHOWN_S[0] < self._rehearsal.age_s < MOVED_SHOWN_S[1]
            and np.median(self._rehearsal.changes()) > MOVED
        )

    def best_room(self) -> tuple[RoomFilter, float] | None:
        """The room that has last proved itself, and its drift."""
        if self.learner and self.helped_s >= PROVEN_S:
            return self.learner.room, self.played.drift
        return (self.spare.room, self.spare.drift) if self.spare else None

    def let_go(self) -> None:
        """Stop subtracting, until the backing is found again."""
        self._keep_spare()
        self.learner, self._rehearsal, self.helped_s = None, None, 0.0

    def step(self, end: int, mics: Array, heard_at: float | None, *, learn: bool) -> Frame | None:
        """Process the (mics, bins) that end at sample `end`. None if there is no echo to remove.

        `heard_at` is the delay at which plain correlation hears the backing now, if it does.
        """
        due = learn and not end // self.grid.hop % self.grid.stride
        if due and self._checks_s and self._age_s >= self._checks_s[0]:
            self._check_drift(end)
        frame = self._subtract(end, mics, usable=learn, due=due)
        if not due or (self.learner and (not frame or frame.shut)):
            return frame
        if frame:
            self._judge(end, frame, heard_at)
        if self.spare and self.spare.sought_s > SPARE_KEPT_S and self.helped_s > PROVEN_S:
            self.spare = None
        if self.spare and (find := self.spare.seek(end, frame, heard=heard_at is not None)):
            return self._restore(end, mics, self.spare, find)
        if not self.learner and heard_at is not None:
            self._start(end, heard_at)
            self._age_s, self._checks_s = 0.3, DRIFT_CHECKS_S
            return self._subtract(end, mics, usable=True, due=True)
        return frame

    def forecast(self) -> Array:
        """(bins,): the first mic's echo in the frame that starts with the next sample."""
        if not self.learner or self.played.silent:
            return np.zeros(self.grid.bins, np.complex64)
        return self.learner.room.predict(self.played.frames, 0, 1)[0] * self.played.owed

    def _subtract(self, end: int, mics: Array, *, usable: bool, due: bool) -> Frame | None:
        if not self.learner:
            return None
        if self.learner.room.mics != len(mics):
            self.learner.use_mics(len(mics))
            self._rehearsal = None
        self.played.advance(end)
        if self.played.silent:
            return None
        frame = self.learner.step(mics) if due else self.learner.subtract(mics)
        if self._rehearsal:
            self._rehearsal.add(end, frame, usable=usable and not frame.shut)
            if not self._rehearsal.work(end):
                self._rehearsal = None
        return frame

    def _judge(self, end: int, frame: Frame, heard_at: float | None) -> None:
        helps, step_s = significance(frame.benefits) > HELPS, self.grid.step_s
        self._age_s += step_s
        self.helped_s += helps * step_s
        self._useless_s = 0.0 if helps else self._useless_s + step_s
        excess = frame.misfit - SUDDEN * self._usual_misfit
        self._usual_misfit += (frame.misfit - self._usual_misfit) * step_s / SETTLED_S
        self._usual_gain += (self.played.gain - self._usual_gain) * step_s / SETTLED_S
        if frame.alarm:
            self._relearn(end, KEPT)
        elif excess > LOST and (self.helped_s > SETTLED_S or self._on_trial):
            self._relearn(end, 1)  # the clock has already turned the old room down
        elif excess > UPSET and self.helped_s > SETTLED_S and not self._rehearsal:
            self._may_have_moved = True
            self._rehearse(end, frame.misfit)
        elsewhere = (
            heard_at is not None
            and abs(heard_at - self.played.delay_samples) > ELSEWHERE_S * self.grid.rate
        )
        if (elsewhere and self._useless_s > 0.5) or (
            heard_at is None and self._useless_s > GIVE_UP_S and self.helped_s < PROVEN_S
        ):
            self.let_go()

    def _start(self, end: int, delay_samples: float) -> None:
        self.learner, self._rehearsal = start_learning(
            self.grid, self._streams, self.played, end, delay_samples
        )
        self.helped_s, self._useless_s, self._may_have_moved = 0.0, 0.0, False
        self._on_trial = False

    def _check_drift(self, end: int) -> None:
        seconds, self._checks_s = self._checks_s[0], self._checks_s[1:]
        if self.learner and (
            found := misjudged_drift(self._streams, self.played, end, seconds, self.grid.rate)
        ):
            delay_samples, self.played.drift = found
            self._start(end, delay_samples)

    def _relearn(self, end: int, kept: float) -> None:
        assert self.learner
        if not self._on_trial or self.helped_s > SETTLED_S:
            self._keep_spare()
        self._may_have_moved |= self.helped_s >= PROVEN_S
        self.helped_s, self._on_trial = 0.0, False
        self.learner.room.weights *= kept
        turned_down = min(max(self._usual_gain / (kept * self.played.gain), 1), 4)
        change = LOST_CHANGE * turned_down**2
        self._rehearse(end, change)
        self.learner.doubt_room(np.full(self.grid.zones.count, change))

    def _rehearse(self, end: int, change: float) -> None:
        """Find out how far the room has changed, expecting this share of its power."""
        assert self.learner
        zones = self.grid.zones
        expected = zones.spread(zones.mean(self.learner.room.power())) * change
        self._rehearsal = Rehearsal(self.learner, end, expected)

    def _keep_spare(self) -> None:
        if self.learner and self.helped_s >= PROVEN_S:
            room, played = self.learner.room.copy(), self.played
            self.spare = Spare(room, self._streams, played.drift, played.delay_samples)

    def _restore(self, end: int, mics: Array, spare: Spare, find: Find) -> Frame:
        self.played.drift = spare.drift
        self.played.restart(end, find.delay_samples, find.gain)
        self.learner = Learner(spare.room.copy(), self.played, Clock(self.grid, KNOWN_DRIFT_PPM))
        self.learner.use_mics(len(mics))
        self._rehearse(end, SLIGHT_CHANGE)
        self.spare, self.helped_s, self._useless_s = None, PROVEN_S, 0.0
        self._may_have_moved, self._on_trial = spare.delay_samples is not None, True
        self._age_s, self._checks_s = 0.0, () if self._may_have_moved else DRIFT_CHECKS_S[1:]
        return self.learner.subtract(mics)
