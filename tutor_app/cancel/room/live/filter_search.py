"""Finding the delay and gain at which a known filter fits the mic again."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.grid import HOPS_PER_WINDOW, mid_side
from tutor_app.cancel.room.live.change_detection import bin_log_erle
from tutor_app.cancel.room.live.gain_delay import fit_gain_and_delay
from tutor_app.cancel.room.live.kalman import RoomFilter
from tutor_app.dsp.arrays import Array, excerpt
from tutor_app.dsp.correlation import cross_correlate, peak_scores, refine_peak, window_energies
from tutor_app.dsp.history import History
from tutor_app.dsp.stft import power
from tutor_app.dsp.whitening import WHITENED_HOP, Whitener

WINDOW_HOPS = 5
"""Whitener hops of the mic that are correlated, about 0.2 s. More find a fainter echo, and recover
later from a slip.
"""
MIN_PEAK_SCORE = 5.5
"""In multiples of the correlation's RMS. It is lower than for an unknown path, because the match is
then verified on the newest frame.
"""
TIE_RATIO = 0.85
"""Peaks above this share of the highest count as tied, since bars may repeat exactly. The one
nearest to the expected delay wins.
"""


@dataclass(frozen=True)
class FilterMatch:
    """A delay and gain at which a filter's echo is in the mic."""

    delay_samples: float
    gain: float
    log_erle: Array
    """(bins,): the result of subtracting that echo from the newest frame."""


class FilterSearch:
    """Filters the backing with a known echo path, and correlates the result with the mic."""

    def __init__(self, room: RoomFilter, backing: History, lookahead_samples: int) -> None:
        self.room, self._backing, self._lookahead = room, backing, lookahead_samples
        self._whitener = Whitener(room.grid.rate)

    @property
    def window_samples(self) -> int:
        return (WINDOW_HOPS + 1) * self._whitener.hop

    def find(
        self, mic: Array, end: int, lowest: int, highest: int, expected: float
    ) -> FilterMatch | None:
        """Try delays in a range, on the `window_samples` of one mic that end at sample `end`."""
        grid, hop, step = self.room.grid, self._whitener.hop, self._whitener.step
        hops = -(-(highest - lowest) // hop)
        start = end - lowest - hops * hop - mic.size
        echo = self._echo(start, end - lowest, end + self._lookahead)
        if echo is None:
            return None
        heard, played = (self._whitener.whiten(np.pad(x, (0, hop))) for x in (mic, echo))
        scores = peak_scores(
            cross_correlate(heard, played), window_energies(WINDOW_HOPS * WHITENED_HOP, played)
        )
        if scores.max() < MIN_PEAK_SCORE:
            return None
        tied = np.flatnonzero(scores >= TIE_RATIO * scores.max())
        peak = int(tied[np.abs(lowest + tied * step - expected).argmin()])
        peak = max(0, peak - 2) + int(scores[max(0, peak - 2) : peak + 3].argmax())
        lag = round(refine_peak(scores, peak) * step)
        frames = [
            mic[-grid.size :],
            excerpt(echo[None], echo.size - lag - grid.size, echo.size - lag)[0],
        ]
        now, predicted = grid.analyse(np.array(frames))[:, 0]
        gain, fraction = fit_gain_and_delay(grid, now, predicted)
        if gain <= 0:
            return None
        error = now - predicted * grid.delay_factor(fraction, gain)
        return FilterMatch(lowest + lag + fraction, gain, bin_log_erle(power(now), power(error)))

    def _echo(self, start: int, stop: int, known_until: int) -> Array | None:
        """The filter's output at zero delay, or None if nothing was played."""
        grid = self.room.grid
        edge = grid.overlap_samples
        count = -(-(stop - start) // grid.hop) + HOPS_PER_WINDOW - 1
        first = start - edge - (grid.filter_frames - 1 - grid.lead_frames) * grid.hop
        samples = self._backing.read(
            first, first + (count + grid.filter_frames - 1) * grid.hop + edge
        )
        samples[:, max(0, known_until - first) :] = 0
        if not samples.any():
            return None
        echoes = np.empty((1, count, grid.bins), np.complex64)
        played = grid.analyse(mid_side(samples))
        fit_kernels.predict(grid.taps, played, self.room.weights, echoes)
        return grid.synthesise(echoes[0])[edge : edge + stop - start]
