"""Playing audio that is made on another device's clock."""

import numpy as np
import soxr

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.signals import with_channels
from tutor_app.realtime.devices.card import OutputStream

FIRST_CUSHION_S = 0.015
MAX_CUSHION_S = 0.15
"""The spare audio that is kept queued grows to this at most, a step with each underrun."""
_REVIEW_S = 2.0
_SLACK_S = 0.01


class ClockBridge:
    """Keeps an output's queue short but never empty, although the two clocks drift apart."""

    def __init__(self, stream: OutputStream, rate: int) -> None:
        self.stream = stream
        self._resampler = (
            soxr.ResampleStream(rate, stream.rate, stream.channels, quality="LQ")
            if rate != stream.rate
            else None
        )
        self._cushion = round(FIRST_CUSHION_S * stream.rate)
        self._least_queued = self._since_review = self._excess = 0

    def write(self, audio: Array) -> None:
        rate, queued = self.stream.rate, self.stream.queued_samples
        audio = with_channels(audio, self.stream.channels).astype(np.float32)
        if self._resampler:
            audio = self._resampler.resample_chunk(np.ascontiguousarray(audio.T)).T
        samples = audio.shape[1]
        if not samples or queued > rate:  # the device has stopped
            return
        self._review(queued, samples)
        if queued == 0:
            rise = np.minimum(np.arange(samples, dtype=np.float32) / (0.002 * rate), 1)
            audio = np.pad(audio * rise, ((0, 0), (self._cushion, 0)))
            self._cushion = min(round(1.5 * self._cushion), round(MAX_CUSHION_S * rate))
            self._excess = 0
        elif cut := min(self._excess, samples // 2):
            fade = np.linspace(0, 1, samples - cut, dtype=np.float32)
            audio = audio[:, :-cut] * (1 - fade) + audio[:, cut:] * fade
            self._excess -= cut
        self.stream.write(audio.astype(np.float32, copy=False))

    def _review(self, queued: int, samples: int) -> None:
        self._least_queued = min(self._least_queued, queued)
        self._since_review += samples
        if self._since_review >= _REVIEW_S * self.stream.rate:
            spare = self._least_queued - self._cushion
            self._excess = spare if spare > _SLACK_S * self.stream.rate else 0
            self._least_queued, self._since_review = self.stream.rate, 0
