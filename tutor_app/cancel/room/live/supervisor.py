"""Starting, resetting and restoring the live filter through slips and echo path changes."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.live.backing_frames import BackingFrames
from tutor_app.cancel.room.live.change_detection import z_score
from tutor_app.cancel.room.live.fallback_filter import FallbackFilter
from tutor_app.cancel.room.live.filter_search import FilterMatch
from tutor_app.cancel.room.live.gain_delay import GainDelayTracker
from tutor_app.cancel.room.live.history_refit import HistoryRefit
from tutor_app.cancel.room.live.kalman import RoomFilter
from tutor_app.cancel.room.live.recent_signals import RecentSignals
from tutor_app.cancel.room.live.startup import measure_large_drift, start_filter
from tutor_app.cancel.room.live.subtractor import EchoSubtractor, SubtractedFrame
from tutor_app.dsp.arrays import Array

MIN_ERLE_SIGMAS = 4.0
"""A frame whose ERLE is this many standard deviations above 0 counts as effective cancelling.
Higher needs a louder backing.
"""
PROVEN_S = 1.0
"""A filter effective for this long is worth keeping as a fallback. Shorter keeps
unconverged ones.
"""
FALLBACK_KEPT_S = 6.0
"""Once another filter is proven, the fallback is dropped after this much searching, which costs
CPU.
"""
GIVE_UP_S = 2.0
"""An unproven filter is dropped after this long without effect, if correlation finds no backing
either. Shorter drops it under a loud solo.
"""
OTHER_DELAY_S = 0.02
"""A correlation peak this far from the filter's delay is another delay, not an early reflection."""
RESTORED_DRIFT_STD_PPM = 3.0
"""The uncertainty of a restored filter's drift. Higher adapts to a changed drift sooner, and is
noisier.
"""
DRIFT_CHECKS_S = (1.0, 2.0, 4.0, 7.0)
"""The ages of a new filter at which correlation checks its drift. Early checks catch large errors,
and later ones small errors.
"""
STARTUP_AGE_S = 0.3
"""A new filter has already adapted on the recent past, so its drift is first checked sooner."""
REFIT_MISALIGNMENT = 0.01
"""Excess misalignment, as a share of the taps' power, that starts a refit. Lower follows smaller
moves, at more CPU.
"""
USUAL_MISALIGNMENT_FACTOR = 4.0
"""Only misalignment beyond this many times its running mean is excess, so that a room that always
sways triggers nothing.
"""
SETTLED_S = 3.0
"""The time constant of the running means, and the effective time after which a filter counts as
converged.
"""
RESET_MISALIGNMENT = 0.05
"""Excess misalignment at which the filter is reset before it diverges. Lower discards
good filters.
"""
DIVERGED_TAP_SCALE = 0.5
"""Scales the taps after divergence. Higher keeps more of a path that changed only in part, and more
of a wrong one.
"""
RESET_VARIANCE = 1.0
"""The variance added at a reset, in multiples of the taps' power. Higher reconverges sooner, and
more noisily.
"""
RESTORED_CHANGE = 0.004
"""The expected change of a restored path, as a share of its power. It is below the refit's
`MIN_CHANGE`, so the taps stay unless the data disagree.
"""
MOVED_CHANGE = 0.05
"""A change by this share of the path's power is reported as a move. Lower reports fidgeting."""
MOVED_SHOWN_S = (1.5, 6.0)
"""From when to when after the change it is reported. Before that, it may still prove to
be a slip.
"""


class FilterSupervisor:
    """Runs an `EchoSubtractor`, and decides when to start one, reset it, or restore an earlier one.

    When a filter stops fitting, a slip cannot yet be told from a change of the path, so both are
    assumed. The filter starts to reconverge at once, while a copy of it is tried at other delays
    and gains.
    """

    def __init__(self, grid: StftGrid, signals: RecentSignals) -> None:
        self.grid, self._signals = grid, signals
        self.played = BackingFrames(grid, signals.backing, signals.lookahead_samples)
        self.subtractor: EchoSubtractor | None = None
        self.fallback: FallbackFilter | None = None
        self._refit: HistoryRefit | None = None
        self._may_have_moved = self._just_restored = False
        self.effective_s = 0.0
        """For how long in all the filter has cancelled since its start or reset."""
        self._ineffective_s = self._age_s = 0.0
        self._mean_misalignment = self._mean_gain = 0.0
        self._drift_checks_s: tuple[float, ...] = ()

    @property
    def is_cancelling(self) -> bool:
        """Whether the filter is working, so that the delay need not be sought."""
        return bool(self.subtractor and self.effective_s >= PROVEN_S and self._ineffective_s < 0.5)

    @property
    def moved(self) -> bool:
        """Whether the echo path has just changed, and the filter is reconverging."""
        return bool(
            self._may_have_moved
            and self._refit
            and self.effective_s > 0.2
            and MOVED_SHOWN_S[0] < self._refit.age_s < MOVED_SHOWN_S[1]
            and np.median(self._refit.changes()) > MOVED_CHANGE
        )

    def last_good_filter(self) -> tuple[RoomFilter, float] | None:
        """The latest filter that was effective for `PROVEN_S`, and its drift."""
        if self.subtractor and self.effective_s >= PROVEN_S:
            return self.subtractor.room, self.played.drift
        return (self.fallback.room, self.fallback.drift) if self.fallback else None

    def stop(self) -> None:
        """Stop subtracting, until the backing is found again."""
        self._keep_fallback()
        self.subtractor, self._refit, self.effective_s = None, None, 0.0

    def step(
        self, end: int, mics: Array, correlated_delay: float | None, *, learn: bool
    ) -> SubtractedFrame | None:
        """Process the (mics, bins) that end at sample `end`. None if there is no echo to remove.

        `correlated_delay` is the delay at which plain correlation now finds the backing, if it
        does. With `learn` false the filter is frozen.
        """
        due = learn and not end // self.grid.hop % self.grid.update_hops
        if due and self._drift_checks_s and self._age_s >= self._drift_checks_s[0]:
            self._check_drift(end)
        frame = self._subtract(end, mics, usable=learn, due=due)
        if not due or (self.subtractor and (not frame or frame.mic_gated)):
            return frame
        if frame:
            self._supervise(end, frame, correlated_delay)
        if (
            self.fallback
            and self.fallback.searched_s > FALLBACK_KEPT_S
            and self.effective_s > PROVEN_S
        ):
            self.fallback = None
        if self.fallback and (
            match := self.fallback.search(end, frame, backing_detected=correlated_delay is not None)
        ):
            return self._restore(end, mics, self.fallback, match)
        if not self.subtractor and correlated_delay is not None:
            self._start(end, correlated_delay)
            self._age_s, self._drift_checks_s = STARTUP_AGE_S, DRIFT_CHECKS_S
            return self._subtract(end, mics, usable=True, due=True)
        return frame

    def predict_next_echo(self) -> Array:
        """(bins,): the first mic's echo in the frame that starts with the next sample."""
        if not self.subtractor or self.played.silent:
            return np.zeros(self.grid.bins, np.complex64)
        return (
            self.subtractor.room.predict(self.played.frames, 0, 1)[0] * self.played.pending_factor
        )

    def _subtract(
        self, end: int, mics: Array, *, usable: bool, due: bool
    ) -> SubtractedFrame | None:
        if not self.subtractor:
            return None
        if self.subtractor.room.mics != len(mics):
            self.subtractor.use_mics(len(mics))
            self._refit = None
        self.played.advance(end)
        if self.played.silent:
            return None
        frame = self.subtractor.step(mics) if due else self.subtractor.subtract(mics)
        if self._refit:
            self._refit.add(end, frame, usable=usable and not frame.mic_gated)
            if not self._refit.advance(end):
                self._refit = None
        return frame

    def _supervise(self, end: int, frame: SubtractedFrame, correlated_delay: float | None) -> None:
        """Update the running statistics, and reset, refit or stop the filter as needed."""
        effective, update_s = z_score(frame.log_erle) > MIN_ERLE_SIGMAS, self.grid.update_s
        self._age_s += update_s
        self.effective_s += effective * update_s
        self._ineffective_s = 0.0 if effective else self._ineffective_s + update_s
        excess = frame.misalignment - USUAL_MISALIGNMENT_FACTOR * self._mean_misalignment
        self._mean_misalignment += (
            (frame.misalignment - self._mean_misalignment) * update_s / SETTLED_S
        )
        self._mean_gain += (self.played.gain - self._mean_gain) * update_s / SETTLED_S
        if frame.diverged:
            self._reset(end, DIVERGED_TAP_SCALE)
        elif excess > RESET_MISALIGNMENT and (self.effective_s > SETTLED_S or self._just_restored):
            self._reset(end, 1)  # the gain tracker has already scaled the old path down
        elif excess > REFIT_MISALIGNMENT and self.effective_s > SETTLED_S and not self._refit:
            self._may_have_moved = True
            self._start_refit(end, frame.misalignment)
        at_other_delay = (
            correlated_delay is not None
            and abs(correlated_delay - self.played.delay_samples) > OTHER_DELAY_S * self.grid.rate
        )
        if (at_other_delay and self._ineffective_s > 0.5) or (
            correlated_delay is None
            and self._ineffective_s > GIVE_UP_S
            and self.effective_s < PROVEN_S
        ):
            self.stop()

    def _start(self, end: int, delay_samples: float) -> None:
        self.subtractor, self._refit = start_filter(
            self.grid, self._signals, self.played, end, delay_samples
        )
        self.effective_s, self._ineffective_s, self._may_have_moved = 0.0, 0.0, False
        self._just_restored = False

    def _check_drift(self, end: int) -> None:
        """Restart the filter if correlation finds a drift too far off for it to track."""
        seconds, self._drift_checks_s = self._drift_checks_s[0], self._drift_checks_s[1:]
        if self.subtractor and (
            found := measure_large_drift(self._signals, self.played, end, seconds, self.grid.rate)
        ):
            delay_samples, self.played.drift = found
            self._start(end, delay_samples)

    def _reset(self, end: int, tap_scale: float) -> None:
        """Keep the filter as a fallback, scale its taps, and raise their variance to reconverge."""
        assert self.subtractor
        if not self._just_restored or self.effective_s > SETTLED_S:
            self._keep_fallback()
        self._may_have_moved |= self.effective_s >= PROVEN_S
        self.effective_s, self._just_restored = 0.0, False
        self.subtractor.room.weights *= tap_scale
        # The variance is relative to the scaled echo, so it is raised by what that lost, to 12 dB.
        attenuation = min(max(self._mean_gain / (tap_scale * self.played.gain), 1), 4)
        change = RESET_VARIANCE * attenuation**2
        self._start_refit(end, change)
        self.subtractor.raise_uncertainty(np.full(self.grid.wide_bands.count, change))

    def _start_refit(self, end: int, change: float) -> None:
        """Start a refit that expects the path to have changed by this share of its power."""
        assert self.subtractor
        wide_bands = self.grid.wide_bands
        expected = wide_bands.spread(wide_bands.mean(self.subtractor.room.power())) * change
        self._refit = HistoryRefit(self.subtractor, end, expected)

    def _keep_fallback(self) -> None:
        if self.subtractor and self.effective_s >= PROVEN_S:
            room, played = self.subtractor.room.copy(), self.played
            self.fallback = FallbackFilter(room, self._signals, played.drift, played.delay_samples)

    def _restore(
        self, end: int, mics: Array, fallback: FallbackFilter, match: FilterMatch
    ) -> SubtractedFrame:
        """Replace the filter by the fallback, at the delay and gain at which it fits again."""
        self.played.drift = fallback.drift
        self.played.restart(end, match.delay_samples, match.gain)
        self.subtractor = EchoSubtractor(
            fallback.room.copy(), self.played, GainDelayTracker(self.grid, RESTORED_DRIFT_STD_PPM)
        )
        self.subtractor.use_mics(len(mics))
        self._start_refit(end, RESTORED_CHANGE)
        self.fallback, self.effective_s, self._ineffective_s = None, PROVEN_S, 0.0
        self._may_have_moved, self._just_restored = fallback.delay_samples is not None, True
        self._age_s, self._drift_checks_s = 0.0, () if self._may_have_moved else DRIFT_CHECKS_S[1:]
        return self.subtractor.subtract(mics)
