"""A song's beats and bars, and the corrections that a musician can make to them."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from tutor_app.errors import WoodshedError

SLOWEST_BPM, FASTEST_BPM = 15, 480
MOST_BEATS_PER_BAR = 16
SURE = 0.7
"""Nobody's timing is judged by a beat of less confidence, nor is a bar line relied on."""
_DOUBTFUL = 0.4
_AGREE_S = 0.02
"""Two estimates of a beat that are further apart cannot both be used to judge timing."""
_SAME_S = 1e-6
"""It absorbs rounding, so that a time on a beat counts as on it."""


@dataclass(frozen=True)
class BeatGrid:
    """Beats are counted from 0 at the first, and go on at the nearest tempo beyond both ends."""

    times_s: tuple[float, ...]
    beats_per_bar: int = 4
    downbeat: int = 0
    """The index of the beat that starts bar 1. Any before it are a pickup, in bar 0."""
    confidence: tuple[float, ...] = ()
    """For each beat, the chance that it lies on the music's pulse, closely enough to judge timing
    by. Half or double the tempo counts as on it. Empty if the beats were given, and not found."""
    bar_confidence: float = 1.0
    """The chance that the bar lines are right."""
    counts: tuple[tuple[int, int], ...] = ()
    """Each beat's bar and its place in it, if bars differ in length, or a score gives them. A
    score's numbers come again in a repeat. `beats_per_bar` is then only the usual metre."""

    def __post_init__(self) -> None:
        rising = all(math.isfinite(b - a) and b > a for a, b in pairwise(self.times_s))
        if len(self.times_s) < 2 or not rising:
            raise WoodshedError("A beat grid needs at least two beats, each after the last.")
        if not 1 <= self.beats_per_bar <= MOST_BEATS_PER_BAR:
            raise WoodshedError(f"A bar must have from 1 to {MOST_BEATS_PER_BAR} beats.")
        shares = all(0 <= share <= 1 for share in (*self.confidence, self.bar_confidence))
        if not shares or len(self.confidence) not in (0, len(self.times_s)):
            raise WoodshedError("Each beat needs one confidence, from 0 to 1.")
        if len(self.counts) not in (0, len(self.times_s)):
            raise WoodshedError("Each beat needs one place in a bar.")

    @classmethod
    def steady(
        cls, bpm: float, length_s: float, *, downbeat_s: float = 0.0, beats_per_bar: int = 4
    ) -> "BeatGrid":
        """Return even beats from 0 to `length_s`, with a bar starting at `downbeat_s`."""
        period_s = 60 / checked_bpm(bpm)
        first_s = max(0.0, (downbeat_s + _SAME_S) % period_s - _SAME_S)
        count = max(2, int((length_s - first_s) / period_s) + 1)
        times_s = tuple(first_s + index * period_s for index in range(count))
        return cls(times_s, beats_per_bar).with_downbeat(downbeat_s)

    @property
    def bpm(self) -> float:
        """The usual tempo."""
        span = min(8, len(self.times_s) - 1)
        spans_s = np.subtract(self.times_s[span:], self.times_s[:-span])
        return float(60 * span / np.median(spans_s))

    @property
    def doubtful_share(self) -> float:
        return sum(chance < SURE for chance in self.confidence) / len(self.times_s)

    @property
    def doubt_marks(self) -> tuple[str, str]:
        """What to write after the tempo and after the metre: a question mark, or nothing."""
        return "?" * (self.doubtful_share > 0.5), "?" * (self.bar_confidence < SURE)

    def time_s(self, position: float) -> float:
        """Return the time of a beat, or of a place between two."""
        index = min(max(math.floor(position), 0), len(self.times_s) - 2)
        start_s, stop_s = self.times_s[index : index + 2]
        return start_s + (position - index) * (stop_s - start_s)

    def position(self, time_s: float) -> float:
        """Return a time in beats: the inverse of `time_s`."""
        index = min(max(bisect_right(self.times_s, time_s) - 1, 0), len(self.times_s) - 2)
        start_s, stop_s = self.times_s[index : index + 2]
        return index + (time_s - start_s) / (stop_s - start_s)

    def confidence_at(self, time_s: float) -> float:
        """Return how sure the beats around a time are. A beat past found ones, nothing is known."""
        if not self.confidence:
            return 1.0
        position, last = self.position(time_s), len(self.times_s) - 1
        index = min(max(math.floor(position), 0), last - 1)
        before, after = self.confidence[index : index + 2]
        inside = before + min(max(position - index, 0), 1) * (after - before)
        return inside if -1 < position < last + 1 else 0.0

    def between(self, start_s: float, stop_s: float) -> range:
        """Return the indices of the beats from `start_s` up to, but not at, `stop_s`."""
        return range(*(math.ceil(self.position(t - _SAME_S)) for t in (start_s, stop_s)))

    def bar_and_beat(self, index: int) -> tuple[int, int]:
        """Return a beat's bar and its place in it, both counted from 1 as musicians do."""
        if not self.counts:
            bar, beat = divmod(index - self.downbeat, self.beats_per_bar)
            return bar + 1, beat + 1
        if 0 <= index < len(self.counts):
            return self.counts[index]
        known = self.downbeat if index < 0 else len(self.counts) - 1
        bar, beat = self.counts[known]
        bars, beat = divmod(beat - 1 + index - known, self.beats_in_bar(known))
        return bar + bars, beat + 1

    def bar_index(self, index: int) -> int:
        """Return a number for a beat's bar that rises by one with each bar, through repeats too."""
        known = min(max(index, 0), len(self.counts) - 1)
        if known < 0:
            return self.bar_and_beat(index)[0]
        beyond = self.bar_and_beat(index)[0] - self.counts[known][0]
        return bisect_right(self._bar_starts, known) + beyond

    @cached_property
    def _bar_starts(self) -> list[int]:
        pairs = enumerate(pairwise(self.counts), 1)
        return [i for i, (last, now) in pairs if now[0] != last[0] or now[1] <= last[1]]

    def beats_in_bar(self, index: int) -> int:
        """Return the length of the bar that a beat is in. A pickup counts as a whole bar."""
        if not self.counts:
            return self.beats_per_bar
        last = min(max(index, 0), len(self.counts) - 2)
        while last + 1 < len(self.counts) and self.counts[last + 1][1] > self.counts[last][1]:
            last += 1
        cut_off = bool(self.confidence) and last == len(self.counts) - 1
        return self.beats_per_bar if cut_off else self.counts[last][1]

    def bar_at(self, time_s: float) -> int:
        return self.bar_and_beat(math.floor(self.position(time_s + _SAME_S)))[0]

    def bar_start_s(self, bar: int) -> float:
        """Of a bar that is repeated, return the first time."""
        if (bar, 1) in self.counts:
            return self.times_s[self.counts.index((bar, 1))]
        return self.time_s(self.downbeat + (bar - 1) * self.beats_per_bar)

    def snap(self, time_s: float) -> float:
        """Return the nearest beat that is not before the song's start."""
        return max(0.0, self.time_s(round(self.position(time_s))))

    def with_downbeat(self, time_s: float) -> "BeatGrid":
        """Start a bar on the beat nearest to a time.

        If odd bars were found, only the bar lines between the nearest two of them move.
        """
        if not (self.counts and self.confidence):
            return replace(self._counted_from(time_s), bar_confidence=1.0)
        count, metre = len(self.times_s), self.beats_per_bar
        index = min(max(round(self.position(time_s)), 0), count - 1)
        starts = [i for i, (_, beat) in enumerate(self.counts) if beat == 1]
        after_odd = [stop for start, stop in pairwise(starts) if stop - start != metre]
        first = max((i for i in after_odd if i <= index), default=0)
        stop = min((i for i in after_odd if i > index), default=count)
        moved = range(first + (index - first) % metre, stop, metre)
        before = [i for i in starts if i < first]
        before += range(before[-1] + metre, moved[0], metre) if before else ()
        return self.with_bars([*before, *moved, *(i for i in starts if i >= stop)])

    def with_bars(self, starts: Sequence[int]) -> "BeatGrid":
        """Start bars on these beats, in order. Those before the first are a pickup."""
        metre = self.beats_per_bar
        if all(stop - start == metre for start, stop in pairwise(starts)):
            return replace(self, downbeat=starts[0] % metre, counts=())
        firsts = [starts[0] - metre, *starts]
        bars = (bisect_right(starts, index) for index in range(len(self.times_s)))
        counts = tuple((bar, index - firsts[bar] + 1) for index, bar in enumerate(bars))
        return replace(self, downbeat=starts[0], counts=counts)

    def with_metre(self, beats_per_bar: int) -> "BeatGrid":
        return replace(self, beats_per_bar=beats_per_bar)._counted_from(self.bar_start_s(1))

    def halved(self) -> "BeatGrid":
        """Keep every other beat, the first downbeat among them."""
        checked_bpm(self.bpm / 2)
        indices = range(self.downbeat % 2, max(len(self.times_s), 4), 2)
        return self.at_positions(indices)._counted_from(self.bar_start_s(1))

    def doubled(self) -> "BeatGrid":
        checked_bpm(self.bpm * 2)
        halves = [index / 2 for index in range(2 * len(self.times_s) - 1)]
        return self.at_positions(halves)._counted_from(self.bar_start_s(1))

    def rated_by(self, found: "BeatGrid | None") -> "BeatGrid":
        """Be as sure as found beats where these agree with them, and doubtful elsewhere.

        Beats that are perfectly even were typed or tapped, and stay as they are.
        """
        if np.ptp(np.diff(self.times_s)) < 1e-9 or self.confidence:
            return self
        if not found:
            return replace(self, confidence=(_DOUBTFUL,) * len(self.times_s), bar_confidence=0.0)
        parts = max(round(self.bpm / found.bpm), 1)
        nearest_s = (found.time_s(round(parts * found.position(t)) / parts) for t in self.times_s)
        confidence = tuple(
            found.confidence_at(time_s) if abs(time_s - other_s) < _AGREE_S else _DOUBTFUL
            for time_s, other_s in zip(self.times_s, nearest_s, strict=True)
        )
        starts_s = self.times_s[self.downbeat :: self.beats_per_bar] or self.times_s
        agree = np.mean([found.bar_and_beat(round(found.position(t)))[1] == 1 for t in starts_s])
        bar_confidence = round(float(agree) * found.bar_confidence, 2)
        return replace(self, confidence=confidence, bar_confidence=bar_confidence)

    def _counted_from(self, time_s: float) -> "BeatGrid":
        return replace(self, downbeat=round(self.position(time_s)) % self.beats_per_bar, counts=())

    def at_positions(self, positions: Sequence[float]) -> "BeatGrid":
        """Return a grid with beats at these places, which are counted in beats."""
        times_s = tuple(map(self.time_s, positions))
        confidence = tuple(map(self.confidence_at, times_s)) if self.confidence else ()
        return BeatGrid(times_s, self.beats_per_bar, 0, confidence, self.bar_confidence)


def checked_bpm(bpm: float) -> float:
    if not SLOWEST_BPM <= bpm <= FASTEST_BPM:
        raise WoodshedError(
            f"The tempo must be from {SLOWEST_BPM} to {FASTEST_BPM} beats a minute."
        )
    return bpm
