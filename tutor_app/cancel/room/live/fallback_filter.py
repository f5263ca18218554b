"""Keeping the last good filter, and re-estimating its delay and gain after a slip."""

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S
from tutor_app.cancel.room.live.change_detection import z_score
from tutor_app.cancel.room.live.filter_search import FilterMatch, FilterSearch
from tutor_app.cancel.room.live.kalman import RoomFilter
from tutor_app.cancel.room.live.recent_signals import RecentSignals
from tutor_app.cancel.room.live.subtractor import SubtractedFrame
from tutor_app.dsp.streaming_delay import NEGATIVE_DELAY_S

FAST_SEARCH_S = 1.0
"""For this long the search runs often, and even if plain correlation finds no backing. Longer costs
CPU after a real move.
"""
FAST_INTERVAL_S = 0.13
"""Between searches during that time. Shorter recovers sooner, at more CPU."""
SLOW_INTERVAL_S = 0.5
"""Between later searches, which run only while plain correlation finds the backing."""
MIN_ERLE_SIGMAS = 8.0
"""The ERLE that a match needs, in standard deviations. Lower restores at wrong delays."""
MIN_LEAD_SIGMAS = 4.0
"""Its lead over the filter in use, in standard deviations. Lower switches sooner, and by chance."""
SAME_DELAY_S = 4e-5
"""A match this close to the old delay means that nothing slipped."""
MIN_LEAD_SIGMAS_SAME_DELAY = 14.0
"""The lead needed then. It is larger because a changed path still fits the old filter in part."""


class FallbackFilter:
    """A filter that worked earlier or was stored, and the schedule on which it is tried again."""

    def __init__(
        self,
        room: RoomFilter,
        signals: RecentSignals,
        drift: float,
        delay_samples: float | None = None,
    ) -> None:
        """`delay_samples` is where it last worked, if that was in this stream."""
        self.room, self.drift, self.delay_samples = room, drift, delay_samples
        self._signals = signals
        self._filter_search = FilterSearch(room, signals.backing, signals.lookahead_samples)
        self.searched_s = self._due_s = 0.0

    def search(
        self, end: int, current: SubtractedFrame | None, *, backing_detected: bool
    ) -> FilterMatch | None:
        """Let one update pass, and search if that is due. `current` is from the filter in use."""
        grid, rate = self.room.grid, self.room.grid.rate
        if not self._signals.backing.read(end - grid.size, end).any():
            if not current:  # the next sound starts a fast search again
                self.searched_s = self._due_s = 0.0
            return None
        self.searched_s += grid.update_s
        fast = self.searched_s < FAST_SEARCH_S + (0 if current else MAX_DELAY_S)
        if not (
            (backing_detected and not current)
            or ((fast or backing_detected) and self.searched_s >= self._due_s)
        ):
            return None
        self._due_s = self.searched_s + (FAST_INTERVAL_S if fast else SLOW_INTERVAL_S) - grid.hop_s

        expected = self.delay_samples or 0.0
        lowest = round(max(expected - MAX_DELAY_S * rate, -NEGATIVE_DELAY_S * rate))
        highest = round(max(expected, 0) + (MAX_DELAY_S + NEGATIVE_DELAY_S) * rate)
        mic = self._signals.mics(end - self._filter_search.window_samples, end)[0]
        match = self._filter_search.find(mic, end, lowest, highest, expected)
        if not match or z_score(match.log_erle) < MIN_ERLE_SIGMAS:
            return None
        unmoved = abs(match.delay_samples - expected) < SAME_DELAY_S * rate
        lead = z_score(match.log_erle - current.log_erle) if current else np.inf
        return (
            match if lead > (MIN_LEAD_SIGMAS_SAME_DELAY if unmoved else MIN_LEAD_SIGMAS) else None
        )
