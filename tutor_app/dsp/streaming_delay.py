"""Causal estimation of the speaker-to-mic delay of a stream."""

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.correlation import (
    MIN_PEAK_SCORE,
    cross_correlate,
    is_sharp_peak,
    peak_scores,
    refine_peak,
    window_energies,
)
from tutor_app.dsp.history import History
from tutor_app.dsp.whitening import WHITENED_HOP, Whitener, mono_mix

BLOCK_HOPS = 4
"""The correlation is updated once in this many whitener hops, about six times a second."""
TIME_CONSTANTS_S = (0.6, 4.0)
"""Of two running correlations. The short one notices a jump and tolerates drift; the long one finds
a faint backing.
"""
STEADY_UPDATES = 6
"""After this many updates in a row that agree, the delay counts as steady."""
STEADY_EVERY = 6
"""While it is steady, one block in this many is correlated. More saves CPU, and notices a jump
later.
"""
NEGATIVE_DELAY_S = 0.03
"""Delays this far below zero are searched too, for files that are already lined up."""
SAME_PEAK_S = 0.0007
"""Drift moves a peak by less than this between updates. A wider margin confuses it with a
reflection.
"""
MIN_SWITCH_RATIO = 1.6
"""Another peak takes over when it is this many times the tracked one. Lower follows a jump sooner,
and flips between reflections.
"""
TIE_RATIO = 0.85
"""Peaks above this share of the highest count as tied, since bars may repeat exactly. The one
nearest to the old delay wins.
"""


class StreamingDelayEstimator:
    """Finds the delay of the backing's strongest arrival, and finds it again after a jump."""

    def __init__(self, rate: int, max_delay_s: float) -> None:
        self._whitener = Whitener(rate)
        self._rate, self._whitened_rate = rate, rate / self._whitener.step
        self._block = BLOCK_HOPS * self._whitener.hop
        self._negative_lags = round(NEGATIVE_DELAY_S * self._whitened_rate)
        lags = (
            self._negative_lags + round((max_delay_s + NEGATIVE_DELAY_S) * self._whitened_rate) + 1
        )
        self._played = np.zeros(lags - 1 + BLOCK_HOPS * WHITENED_HOP, np.float32)
        self._correlation = np.zeros((len(TIME_CONSTANTS_S), lags), np.float32)
        self._energy = np.zeros_like(self._correlation)
        self._keep = np.exp(-self._block / rate / np.array(TIME_CONSTANTS_S, np.float32))[:, None]
        self._done = self._skipped = self._agreed = 0
        self._peak: int | None = None
        self.delay_samples: float | None = None
        self.undetected_s = 0.0
        """For how long the backing has played since it was last detected in the mic."""
        self.paused = False
        """Set this to save the work while the delay is known in another way."""

    def update(self, mic: History, channel: int, backing: History) -> None:
        """Take in whatever whole blocks the mic has gained."""
        hop = self._whitener.hop
        while self._done + self._block + hop <= mic.end:
            self._done += self._block
            self._skipped += 1
            if self.paused or (self._agreed >= STEADY_UPDATES and self._skipped < STEADY_EVERY):
                continue
            first = self._done - self._block
            heard = self._whitener.whiten(mic.read(first - hop, self._done + hop)[channel])
            self._whiten_backing(backing)
            if self._played.any():
                self.undetected_s += self._played[-heard.size :].any() * self._block / self._rate
                keep = self._keep**self._skipped
                self._correlation = keep * self._correlation + cross_correlate(heard, self._played)
                self._energy = keep**2 * self._energy + window_energies(heard.size, self._played)
                self._update_delay()
            self._skipped = 0

    def _whiten_backing(self, backing: History) -> None:
        hop, ahead = self._whitener.hop, self._negative_lags * self._whitener.step
        hops = min(self._skipped * BLOCK_HOPS, self._played.size // WHITENED_HOP + 1)
        samples = backing.read(self._done + ahead - (hops + 1) * hop, self._done + ahead + hop)
        played = self._whitener.whiten(mono_mix(samples))
        self._played = np.concatenate([self._played, played])[-self._played.size :]

    def _update_delay(self) -> None:
        agreed, self._agreed = self._agreed, 0
        for memory, (correlation, energy) in enumerate(
            zip(self._correlation, self._energy, strict=True)
        ):
            scores = peak_scores(correlation, energy)
            if scores.max() >= MIN_PEAK_SCORE and is_sharp_peak(
                scores, peak := self._choose_peak(scores)
            ):
                if memory == 0 and self._peak is not None and abs(peak - self._peak) < 16:
                    self._agreed = agreed + 1
                self._peak = peak
                lag = refine_peak(scores, peak) - self._negative_lags
                self.delay_samples = lag * self._whitener.step
                self.undetected_s = 0.0
                return

    def _choose_peak(self, scores: Array) -> int:
        best = int(scores.argmax())
        if self._peak is None:
            return best
        same = max(1, round(SAME_PEAK_S * self._whitened_rate))
        first = max(0, self._peak - same)
        tracked = first + int(scores[first : self._peak + same + 1].argmax())
        if scores[best] < MIN_SWITCH_RATIO * scores[tracked]:
            return tracked
        tied = np.flatnonzero(scores >= TIE_RATIO * scores[best])
        nearest = int(tied[np.abs(tied - self._peak).argmin()])
        first = max(0, nearest - same)
        return first + int(scores[first : nearest + same + 1].argmax())
