"""A loudspeaker's nonlinear part: a high-pass filter, a bank of compressors, then distortion.

No setting of the real device is estimated. Its gain in each band is a weighted sum of fixed
compressors' gains, and its distortion a weighted sum of fixed terms.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt, sosfreqz

from tutor_app.cancel.room.offline.level_kernel import follow
from tutor_app.dsp.arrays import Array, Audio

CROSSOVERS_HZ = (200.0, 700.0, 2200.0)
"""Between the bands. More follow an unknown crossover better, and each adds eight weights."""
DETECTORS = (("peak", 5e-4, 0.03), ("peak", 1e-3, 0.25), ("rms", 2e-3, 0.06), ("rms", 0.015, 0.4))
"""(kind, attack, release in seconds), from a limiter to a leveller. Mixtures cover the rest."""
RMS_STEPS = 6
"""The steps of the gain over which an RMS detector averages."""
KNEE_SHARES = (0.15, 0.65)
"""Each detector has a threshold for each of these, under which that share of the energy lies."""
CONTROL_S = 0.001
"""The time step of the gains. It must not exceed the shortest attack."""
MAX_LOG_GAIN = 2.5
"""In nepers (22 dB). It bounds the gain in passages unlike those that were fitted."""
CLIP_LEVELS = (1.75, 3.5)
"""Where two soft clippers saturate, in multiples of the RMS. Mixtures cover the levels between."""
CONE_HZ = 300.0
"""The cone's excursion is taken as the signal below this, near a small driver's resonance."""
BANDS = len(CROSSOVERS_HZ) + 1
CURVES = len(DETECTORS) * len(KNEE_SHARES)
DISTORTION_TERMS = 7


@dataclass(frozen=True)
class SpeakerModel:
    """With its weights at 0, it is only the high-pass filter."""

    rate: int
    corner_hz: float
    level: float = 1.0
    """The filtered signal's RMS, to which the distortion terms are scaled."""
    knees: Array = field(default_factory=lambda: np.ones((BANDS + 1, CURVES)))
    """(bands + 1, curves): thresholds as amplitudes. The last row is for the whole signal."""
    offsets: Array = field(default_factory=lambda: np.zeros((BANDS + 1, CURVES)))
    """Each curve's mean. It is taken off, so that the weights leave the mean gain alone."""
    gain_weights: Array = field(default_factory=lambda: np.zeros((BANDS + 1, CURVES)))
    distortion_weights: Array = field(default_factory=lambda: np.zeros(DISTORTION_TERMS))

    def to_arrays(self) -> dict[str, Array]:
        return {each.name: np.array(getattr(self, each.name)) for each in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array], rate: int) -> "SpeakerModel | None":
        """None if they are for another rate, or are not a whole and usable model."""
        blank = cls(rate, 1.0).to_arrays()
        for name, expected in blank.items():
            if arrays[name].shape != expected.shape or not np.isfinite(arrays[name]).all():
                return None
        values: list[Any] = [
            arrays[name] if x.ndim else arrays[name].item() for name, x in blank.items()
        ]
        model = cls(*values)
        positive = min(model.corner_hz, model.level, model.knees.min()) > 0
        return model if model.rate == rate and positive and model.corner_hz < rate / 4 else None

    @property
    def step(self) -> int:
        """Samples in a step of the gains. It is a multiple of 16, so that it can be decimated."""
        return 16 * max(1, round(CONTROL_S * self.rate / 16))

    def play(self, samples: Audio) -> Audio:
        """What leaves the speakers for (speakers, samples)."""
        bands = self.split(self.high_pass(samples))
        self.compress(bands, self.curves(self.levels(bands)))
        return self.distort(bands.sum(axis=0))

    def high_pass(self, samples: Audio) -> Audio:
        return _filtered(self._sections(self.corner_hz, "highpass"), samples)

    def response(self, hz: Array) -> Array:
        """The high-pass filter's complex gain."""
        return sosfreqz(self._sections(self.corner_hz, "highpass"), hz, fs=self.rate)[1]

    def split(self, samples: Audio) -> Audio:
        """(bands, speakers, samples), which are in phase and add up to the input."""
        bands = np.empty((BANDS, *samples.shape), np.float32)
        bands[-1] = samples
        for band, hz in zip(bands, CROSSOVERS_HZ, strict=False):
            sections = self._sections(hz, "lowpass")
            band[:] = _filtered(sections, _filtered(sections, bands[-1])[:, ::-1])[:, ::-1]
            bands[-1] -= band
        return bands

    def levels(self, bands: Audio) -> Array:
        """(bands + 1, curves, steps): each detector's reading, once for each of its knees."""
        starts = np.arange(0, bands.shape[-1], self.step)
        levels = np.empty((BANDS + 1, CURVES, starts.size), np.float32)
        for out, band in zip(levels, (*bands, bands.sum(axis=0)), strict=True):
            squares = band * band
            energy = uniform_filter1d(np.add.reduceat(squares.sum(axis=0), starts), RMS_STEPS)
            readings = {
                "peak": np.maximum.reduceat(squares.max(axis=0), starts),
                "rms": energy.clip(0) / self.step,
            }
            out[:] = [readings[kind] for kind, _, _ in DETECTORS for _ in KNEE_SHARES]
        return np.sqrt(levels) + np.float32(1e-9)

    def curves(self, levels: Array) -> Array:
        """Each compressor's cut: the nepers by which its level exceeds its soft knee, smoothed."""
        squares = np.square(np.clip(levels / self.knees[..., None], 1e-3, 1e3, dtype=np.float32))
        excess = np.log1p(squares * squares * squares) / 6
        seconds = np.repeat([times for _, *times in DETECTORS], len(KNEE_SHARES), axis=0)
        follow(excess, -np.expm1(-self.step / self.rate / seconds))
        return excess - self.offsets[..., None].astype(np.float32)

    def compress(self, bands: Audio, curves: Array) -> None:
        """Apply the bank's gains in place."""
        log_gains = np.einsum("bc,bcs->bs", self.gain_weights, curves)
        gains = np.exp(np.clip(log_gains[:-1] + log_gains[-1], -MAX_LOG_GAIN, MAX_LOG_GAIN))
        for band, gain in zip(bands, gains, strict=True):
            band *= stretch(gain, self.step, band.shape[-1])

    def distortion_terms(self, samples: Audio) -> Iterator[Audio]:
        """Odd and even clipping, then the cone's excursion acting on the gain and the delay."""
        hard, soft = (np.float32(clip * self.level) for clip in CLIP_LEVELS)
        clipped = np.tanh(samples / hard)
        yield hard * clipped - samples
        yield hard * clipped * clipped
        yield soft * np.tanh(samples / soft) - samples
        cone = np.tanh(_filtered(self._sections(CONE_HZ, "lowpass"), samples) / soft)
        per_radian = np.float32(self.rate / (2 * np.pi * CONE_HZ))
        yield samples * cone
        yield samples * cone * cone
        yield samples * np.gradient(cone, axis=1) * per_radian
        yield cone * np.gradient(samples, axis=1) * per_radian

    def distort(self, samples: Audio) -> Audio:
        total = samples.copy()
        if self.distortion_weights.any():
            terms = self.distortion_terms(samples)
            for weight, term in zip(self.distortion_weights, terms, strict=True):
                total += np.float32(weight) * term
        return total

    def _sections(self, hz: float, kind: str) -> Array:
        return butter(2, hz, kind, fs=self.rate, output="sos")


def stretch(values: Array, step: int, samples: int) -> Array:
    """Interpolate values that stand at the middle of each step."""
    padded = np.pad(values.astype(np.float32), 1, "edge")
    ramp = np.arange(step, dtype=np.float32) / step
    return (padded[:-1, None] + np.diff(padded)[:, None] * ramp).ravel()[step // 2 :][:samples]


def _filtered(sections: Array, samples: Audio) -> Audio:
    # The constant keeps a decay into digital silence from reaching slow denormal numbers.
    return np.array([sosfilt(sections, row + np.float32(1e-15)) for row in samples], np.float32)
