"""Following the speaker-to-mic delay of a stream."""

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.delay import (
    SURE,
    THIN_HOP,
    Whitener,
    mono_mix,
    refine_peak,
    significance,
    slide,
    slide_energy,
    stands_out,
)
from tutor_app.dsp.history import History

BLOCK_HOPS = 4
"""The correlation is updated once in this many whitener hops, about six times a second."""
MEMORIES_S = (0.6, 4.0)
"""The short memory notices a jump and tolerates drift; the long one finds a faint backing."""
STEADY, STEADY_EVERY = 6, 6
"""After this many updates that agree, only one block in so many is listened to."""
EARLIEST_S = 0.03
"""Delays this far below zero are searched too, for files that are already lined up."""
SAME_PEAK_S = 0.0007
"""Drift moves a peak by less than this between updates."""
CLEARLY_BETTER = 1.6
"""Another peak takes over when it is this many times higher than the one being followed."""
AS_GOOD = 0.85
"""After a jump, the nearest peak of this relative height wins, as bars may repeat exactly."""


class DelayTracker:
    """Finds the delay of the backing's strongest arrival, and finds it again after a jump."""

    def __init__(self, rate: int, max_delay_s: float) -> None:
        self._whitener = Whitener(rate)
        self._rate, self._thin_rate = rate, rate / self._whitener.step
        self._block = BLOCK_HOPS * self._whitener.hop
        self._earliest = round(EARLIEST_S * self._thin_rate)
        lags = self._earliest + round((max_delay_s + EARLIEST_S) * self._thin_rate) + 1
        self._played = np.zeros(lags - 1 + BLOCK_HOPS * THIN_HOP, np.float32)
        self._correlation = np.zeros((len(MEMORIES_S), lags), np.float32)
        self._energy = np.zeros_like(self._correlation)
        self._keep = np.exp(-self._block / rate / np.array(MEMORIES_S, np.float32))[:, None]
        self._done = self._skipped = self._agreed = 0
        self._peak: int | None = None
        self.delay_samples: float | None = None
        self.unheard_s = 0.0
        """For how long the backing has been playing since it was last found."""
        self.resting = False
        """Set this while the delay is known in another way, to save the work."""

    def update(self, mic: History, channel: int, backing: History) -> None:
        """Take in whatever whole blocks the mic has gained."""
        hop = self._whitener.hop
        while self._done + self._block + hop <= mic.end:
            self._done += self._block
            self._skipped += 1
            if self.resting or (self._agreed >= STEADY and self._skipped < STEADY_EVERY):
                continue
            first = self._done - self._block
            heard = self._whitener.whiten(mic.read(first - hop, self._done + hop)[channel])
            self._catch_up(backing)
            if self._played.any():
                self.unheard_s += self._played[-heard.size :].any() * self._block / self._rate
                keep = self._keep**self._skipped
                self._correlation = keep * self._correlation + slide(heard, self._played)
                self._energy = keep**2 * self._energy + slide_energy(heard.size, self._played)
                self._decide()
            self._skipped = 0

    def _catch_up(self, backing: History) -> None:
        hop, ahead = self._whitener.hop, self._earliest * self._whitener.step
        hops = min(self._skipped * BLOCK_HOPS, self._played.size // THIN_HOP + 1)
        samples = backing.read(self._done + ahead - (hops + 1) * hop, self._done + ahead + hop)
        played = self._whitener.whiten(mono_mix(samples))
        self._played = np.concatenate([self._played, played])[-self._played.size :]

    def _decide(self) -> None:
        agreed, self._agreed = self._agreed, 0
        for memory, (correlation, energy) in enumerate(
            zip(self._correlation, self._energy, strict=True)
        ):
            scores = significance(correlation, energy)
            if scores.max() >= SURE and stands_out(scores, peak := self._choose(scores)):
                if memory == 0 and self._peak is not None and abs(peak - self._peak) < 16:
                    self._agreed = agreed + 1
                self._peak = peak
                lag = refine_peak(scores, peak) - self._earliest
                self.delay_samples = lag * self._whitener.step
                self.unheard_s = 0.0
                return

    def _choose(self, scores: Array) -> int:
        best = int(scores.argmax())
        if self._peak is None:
            return best
        same = max(1, round(SAME_PEAK_S * self._thin_rate))
        first = max(0, self._peak - same)
        held = first + int(scores[first : self._peak + same + 1].argmax())
        if scores[best] < CLEARLY_BETTER * scores[held]:
            return held
        rivals = np.flatnonzero(scores >= AS_GOOD * scores[best])
        nearest = int(rivals[np.abs(rivals - self._peak).argmin()])
        first = max(0, nearest - same)
        return first + int(scores[first : nearest + same + 1].argmax())
