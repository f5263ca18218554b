"""How loud the backing is at the mic, from magnitudes alone and while the musician plays."""

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands

BANDS = 10
"""Each must be so wide that the solo's partials fill few of its bins."""
MEMORY_S = 8.0
"""Longer finds a rest in more solos, and follows a raised volume later."""
UPDATE_S = 0.5
QUANTILE = 0.25
"""Of the frames' gains, which the solo can only raise. Lower follows the room's own dips."""
SOUNDING_SHARE = 0.5
"""A frame counts in a band if the backing there has this share of its mean power."""
MAX_OVER_MEDIAN = 2.0
"""A band's gain is held to this many times the bands' median. Higher believes a speaker's
resonance, and also a solo that never leaves the band.
"""
TINY = np.float32(1e-12)


class PathGain:
    """Follows the amplitude gain from the backing to the mic in wide bands."""

    def __init__(self, rate: int, fft_size: int, hop: int) -> None:
        self.bands = ErbBands(rate, fft_size, BANDS)
        self.gains: Array | None = None
        """(bands,), once enough backing has been heard."""
        self._update_frames = max(1, round(UPDATE_S * rate / hop))
        self._history = np.zeros((2, round(MEMORY_S * rate / hop) + 2, self.bands.count))
        self._frames = 0

    def update(self, mic: Array, backing: Array) -> Array:
        """Take in a frame's (bins,) of magnitudes, and return the backing's power in each band."""
        log_ratios = np.log((mic + TINY) / (backing + TINY))
        logs, weights, powers = self.bands.sum(
            np.array([backing * log_ratios, backing, backing * backing])
        )
        self._history[:, self._frames % self._history.shape[1]] = logs / (weights + TINY), powers
        self._frames += 1
        if self._frames % self._update_frames == 0:
            logs, history = self._history[:, : self._frames]
            sounding = history >= SOUNDING_SHARE * history.mean(axis=0)
            ranked = np.sort(np.where(sounding, logs, np.inf), axis=0)
            ranks = (QUANTILE * sounding.sum(axis=0)).astype(int)
            gains = np.exp(ranked[ranks, np.arange(ranks.size)].clip(-30, 30))
            median = np.sort(gains)[gains.size // 2]
            self.gains = np.minimum(gains, MAX_OVER_MEDIAN * median).astype(np.float32)
        return powers
