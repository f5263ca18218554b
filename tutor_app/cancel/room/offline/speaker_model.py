"""A model of a small overdriven speaker: a high-pass filter, then clipping and compression."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, lfilter, sosfilt

from tutor_app.dsp.arrays import Audio

CLIP_LEVELS = (2.5, 5.0)
"""Where the two soft clippers saturate, in multiples of `level`. Their mixtures cover the levels
between.
"""
ENVELOPES_S = (0.02, 0.12)
"""The time constants of a peak limiter and of a compressor."""
KNEES = (1.2, 4.0, 14.0)
"""Their thresholds, in multiples of `level` squared. Each one adds two coefficients to fit."""


@dataclass(frozen=True)
class SpeakerModel:
    """High-pass filters the signal, then adds a weighted sum of nonlinear functions of it."""

    rate: int
    corner_hz: float
    level: float
    """The amplitude to which the nonlinearities are scaled, near the signal's RMS."""
    coefficients: tuple[float, ...] = ()

    def high_pass(self, speaker_input: Audio) -> Audio:
        sections = butter(2, self.corner_hz, "highpass", fs=self.rate, output="sos")
        return sosfilt(sections, speaker_input).astype(np.float32)

    def basis_signals(self, filtered: Audio) -> Iterator[Audio]:
        """The basis: odd and even soft clipping, milder clipping, then the compressors."""
        hard, soft = (np.float32(clip * self.level) for clip in CLIP_LEVELS)
        clipped = hard * np.tanh(filtered / hard)
        yield clipped - filtered
        yield clipped * clipped / hard
        yield soft * np.tanh(filtered / soft) - filtered
        loudness = np.square(filtered / np.float32(self.level)).mean(axis=0)
        for seconds in ENVELOPES_S:
            keep = np.exp(-1 / seconds / self.rate)
            envelope = lfilter([1 - keep], [1, -keep], loudness + 1e-9).astype(np.float32) ** 2
            for knee in KNEES:
                yield clipped * (envelope / (envelope + np.float32(knee**2)))

    def distortion(self, filtered: Audio) -> Audio:
        total = np.zeros_like(filtered)
        for coefficient, basis in zip(
            self.coefficients, self.basis_signals(filtered), strict=False
        ):
            total += np.float32(coefficient) * basis
        return total

    def play(self, speaker_input: Audio) -> Audio:
        filtered = self.high_pass(speaker_input)
        return filtered + self.distortion(filtered)
