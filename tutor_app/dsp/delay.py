"""Finding the backing in the mic, by cross-correlating the two after whitening them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from tutor_app.dsp.arrays import Array, Signal, excerpt, finite
from tutor_app.dsp.stft import fast_size, istft, kbd_window, stft

THIN_RATE_HZ = 12_000
"""Whitened signals run at about this rate. Music has little to correlate above half of it."""
THIN_HOP = 512
FLOOR = 3e-4
"""Bins this far below a frame's loudest are not raised to full level: they hold only noise."""
SURE = 8.0
"""A peak this many times the correlation's RMS is no accident. Noise alone reaches about 5."""
NEIGHBOURS, SHARP = 512, 4.5
"""The delays that a peak must stand out from, and by how many times their RMS."""


class Whitener:
    """Gives each moment and frequency of a signal the same weight, and lowers its rate.

    A loud solo note then disturbs a correlation no more than a quiet one, and the peak is as
    narrow for a bass as for a cymbal.
    """

    def __init__(self, rate: int) -> None:
        self.step = max(1, round(rate / THIN_RATE_HZ))
        self.hop = THIN_HOP * self.step
        self._analysis = kbd_window(2 * self.hop, 3)
        self._synthesis = kbd_window(2 * THIN_HOP, 3)
        # Rolling off well below half the rate keeps a peak's height the same between samples.
        share = np.linspace(0, 1, THIN_HOP + 1)
        self._band = np.interp(share, [0.004, 0.015, 0.45, 0.8], [0, 1, 1, 0]).astype(np.float32)

    def whiten(self, samples: Array) -> Array:
        """Whiten (..., whole hops). The first and last hop are context and are not returned."""
        spectra = stft(samples, self._analysis, self.hop)[..., : THIN_HOP + 1]
        magnitudes = np.abs(spectra)
        floor = FLOOR * magnitudes.max(axis=-1, keepdims=True) + 1e-9
        white = spectra * (self._band / (magnitudes + floor))
        return istft(white, self._synthesis, THIN_HOP)[..., THIN_HOP:-THIN_HOP]

    def whiten_all(self, signal: Signal) -> Array:
        """Whiten the mono mix of a whole signal. Thin sample n stands for sample n * step.

        The result is float16, so that hours of it fit in memory.
        """
        piece = 256 * self.hop
        pieces = []
        for start in range(0, signal.shape[1], piece):
            hops = -(-min(piece, signal.shape[1] - start) // self.hop)
            part = excerpt(signal, start - self.hop, start + (hops + 1) * self.hop)
            pieces.append(self.whiten(mono_mix(finite(part))).astype(np.float16))
        return np.concatenate([*pieces, np.zeros(1, np.float16)])


def mono_mix(channels: Array) -> Array:
    """Mix with unequal weights, so that channels in opposite phase do not vanish."""
    return channels[0] if len(channels) == 1 else channels[0] + 0.8 * channels[-1]


def slide(short: Array, long: Array) -> Array:
    """Correlate `short` with each stretch of `long`, the last stretch first."""
    size = fast_size(long.size)
    products = fft.irfft(fft.rfft(long, size) * fft.rfft(short, size).conj(), size)
    return products[long.size - short.size :: -1]


def slide_energy(length: int, long: Array) -> Array:
    """The energy of each stretch that `slide` correlates with."""
    total = np.concatenate([[0], np.cumsum(long**2, dtype=np.float64)])
    return (total[length:] - total[:-length])[::-1].astype(np.float32)


def significance(correlation: Array, energy: Array) -> Array:
    """How many times each lag's correlation exceeds what chance would give.

    Dividing by the backing's energy at each lag is what tells a repeated bar from the true one:
    the wrong bar also has to explain the time before the backing arrived, and cannot.
    """
    scaled = np.abs(correlation) / np.sqrt(energy + 0.02 * energy.max() + 1e-9)
    heard = scaled[energy >= 0.25 * energy.max()]
    return scaled / (np.sqrt(np.mean(heard**2)) + 1e-12)


def stands_out(scores: Array, peak: int) -> bool:
    """Whether a peak is sharp. A note that the player shares with the backing makes a broad one."""
    around = scores[max(0, peak - NEIGHBOURS // 2) : peak + NEIGHBOURS // 2]
    return bool(scores[peak] > SHARP * np.sqrt(np.mean(around**2)))


def refine_peak(values: Array, index: int) -> float:
    """The position of the top of a parabola through a peak and its neighbours."""
    if not 0 < index < values.size - 1:
        return float(index)
    left, top, right = (float(value) for value in values[index - 1 : index + 2])
    curve = left - 2 * top + right
    return index + (float(np.clip(0.5 * (left - right) / curve, -1, 1)) if curve < 0 else 0.0)


@dataclass(frozen=True)
class Match:
    """Where the backing lies in a recording."""

    delay_samples: int
    """Negative if the recording starts after the backing does."""
    significance: float


def find_delay(mic: Array, backing: Array, rate: int) -> Match | None:
    """Find the one offset at which two short mono signals agree, if there is one."""
    whitener = Whitener(rate)
    heard, played = (whitener.whiten_all(x[None]).astype(np.float32) for x in (mic, backing))
    padded = np.pad(played, heard.size)
    scores = significance(slide(heard, padded), slide_energy(heard.size, padded))
    peak = int(scores.argmax())
    if scores[peak] < SURE or not stands_out(scores, peak):
        return None
    delay = (refine_peak(scores, peak) - played.size) * whitener.step
    return Match(round(delay), float(scores[peak]))
