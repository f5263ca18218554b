"""What a small, overworked speaker does to its signal before the room gets it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, lfilter, sosfilt

from tutor_app.dsp.arrays import Audio

CLIPS = (2.5, 5.0)
"""Where the two soft clippers level off, in multiples of the signal's RMS."""
ENVELOPES_S = (0.02, 0.12)
"""The time constants of a peak limiter and of a compressor."""
KNEES = (1.2, 4.0, 14.0)
"""Their thresholds, in multiples of the signal's mean power."""


@dataclass(frozen=True)
class Speaker:
    """Cuts the bass, then adds multiples of a few clipping and compressing curves."""

    rate: int
    corner_hz: float
    level: float
    """The RMS that the curves are scaled to."""
    amounts: tuple[float, ...] = ()

    def without_bass(self, drive: Audio) -> Audio:
        sections = butter(2, self.corner_hz, "highpass", fs=self.rate, output="sos")
        return sosfilt(sections, drive).astype(np.float32)

    def curves(self, thin: Audio) -> Iterator[Audio]:
        """What may be added to a signal without its bass. The first is plain soft clipping."""
        hard, soft = (np.float32(clip * self.level) for clip in CLIPS)
        clipped = hard * np.tanh(thin / hard)
        yield clipped - thin
        yield clipped * clipped / hard
        yield soft * np.tanh(thin / soft) - thin
        loudness = np.square(thin / np.float32(self.level)).mean(axis=0)
        for seconds in ENVELOPES_S:
            keep = np.exp(-1 / seconds / self.rate)
            envelope = lfilter([1 - keep], [1, -keep], loudness + 1e-9).astype(np.float32) ** 2
            for knee in KNEES:
                yield clipped * (envelope / (envelope + np.float32(knee**2)))

    def distortion(self, thin: Audio) -> Audio:
        total = np.zeros_like(thin)
        for amount, curve in zip(self.amounts, self.curves(thin), strict=False):
            total += np.float32(amount) * curve
        return total

    def play(self, drive: Audio) -> Audio:
        thin = self.without_bass(drive)
        return thin + self.distortion(thin)
