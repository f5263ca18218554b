"""The four baselines as streaming cancellers, at the published settings."""

from abc import abstractmethod
from typing import Protocol

import numpy as np
from scipy import fft

from tutor_app.cancel.baselines.nlms import Nlms, WhitenedNlms
from tutor_app.cancel.baselines.sliding_wiener import SlidingWiener
from tutor_app.cancel.options import Options
from tutor_app.cancel.sbw import PUBLISHED_RATE, subtraction_gains
from tutor_app.cancel.stream import StreamingCanceller
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.stft import OverlapAdd, kbd_window

# Sizes are in samples at the published rate. Other rates get the same durations.
TAPS = 1023
MAW_WINDOW = 16_384
MAW_HOP = 64
MAW_HOPS_PER_STEP = 32
"""A step of 2048 samples is also the hop of MAW′'s spectral subtraction."""
LEAD = 128
"""An estimated delay puts the strongest arrival at this tap. More leaves room for its pre-ringing,
and less for the reverberation.
"""


class AdaptiveFilter(Protocol):
    """Learns the path from a mono backing to one mic."""

    history_samples: int

    def estimate(self, mic: Array, backing: Array) -> Array:
        """Return the backing as the mic heard it in the next block.

        Both inputs hold `history_samples` of the past and then the block.
        """


class Baseline(StreamingCanceller):
    """Subtracts an adaptive filter's estimate, of the backing's mono mix, from the first mic.

    The mic passes unchanged until the backing has been found in it.
    """

    _lag_hops = 0

    def __init__(self, rate: int, *, channels: int, speakers: int, options: Options) -> None:
        hop = MAW_HOPS_PER_STEP * _scaled(MAW_HOP, rate)
        lag = self._lag_hops * hop
        super().__init__(
            rate, channels=channels, speakers=speakers, options=options, hop=hop, lag=lag
        )
        self._filter = self._make_filter(_scaled(TAPS, rate))
        self._first_tap_delay = options.delay_samples

    @abstractmethod
    def _make_filter(self, taps: int) -> AdaptiveFilter: ...

    def _step(self, end: int) -> Audio:
        return self._mics(end - self.hop, end)[0] - self._estimate(end)

    def _estimate(self, end: int) -> Audio:
        self._follow_delay()
        delay = self._first_tap_delay
        if delay is None:
            return np.zeros(self.hop, np.float32)
        start = end - self.hop - self._filter.history_samples
        backing = self._backing.read(start - delay, end - delay).mean(axis=0)
        return self._filter.estimate(self._mics(start, end)[0], backing)

    def _follow_delay(self) -> None:
        """Move the taps only for a large change, since the filter follows small ones itself."""
        found, lead = self._delay(), _scaled(LEAD, self.rate)
        if found is None or self.options.delay_samples is not None:
            return
        if self._first_tap_delay is None or abs(found - lead - self._first_tap_delay) > lead / 2:
            self._first_tap_delay = found - lead


class Anc(Baseline):
    """Adaptive noise cancellation by normalised LMS."""

    def _make_filter(self, taps: int) -> AdaptiveFilter:
        return Nlms(taps, step=0.10)


class WhitenedAnc(Baseline):
    """ANC′: ANC with a whitened update."""

    def _make_filter(self, taps: int) -> AdaptiveFilter:
        return WhitenedNlms(taps, step=0.01, order=15)


class Maw(Baseline):
    """The moving-average Wiener filter."""

    def _make_filter(self, taps: int) -> AdaptiveFilter:
        window, hop = _scaled(MAW_WINDOW, self.rate), _scaled(MAW_HOP, self.rate)
        return SlidingWiener(taps, window=window, hop=hop)


class SpectralMaw(Maw):
    """MAW′: MAW's estimate is subtracted from the mic's power spectrum, not from its samples."""

    _lag_hops = 1

    def __init__(self, rate: int, *, channels: int, speakers: int, options: Options) -> None:
        super().__init__(rate, channels=channels, speakers=speakers, options=options)
        self._window = kbd_window(2 * self.hop, 4)
        self._synthesis = OverlapAdd(self._window, self.hop)
        self._estimated = np.zeros(2 * self.hop, np.float32)

    def _step(self, end: int) -> Audio:
        self._estimated = np.concatenate([self._estimated[self.hop :], self._estimate(end)])
        mic = fft.rfft(self._mics(end - 2 * self.hop, end)[0] * self._window)
        matched = fft.rfft(self._estimated * self._window)
        kept = subtraction_gains(np.abs(mic), np.abs(matched), exponent=2)
        return self._synthesis.push(kept * mic)


def _scaled(samples: int, rate: int) -> int:
    return max(1, round(samples * rate / PUBLISHED_RATE))
