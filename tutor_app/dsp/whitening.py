"""Spectral whitening and decimation, which prepare signals for delay estimation."""

import numpy as np

from tutor_app.dsp.arrays import Array, Signal, excerpt, finite
from tutor_app.dsp.stft import istft, kbd_window, stft

WHITENED_RATE_HZ = 12_000
"""Whitened signals are decimated to about this rate. A higher one costs more, and music has little
to correlate above half of it.
"""
WHITENED_HOP = 512
"""The whitener's STFT hop, in decimated samples (43 ms). A longer one resolves partials better and
delays the estimate.
"""
WHITENING_FLOOR = 3e-4
"""Amplitude relative to a frame's loudest bin (-70 dB). Weaker bins hold only noise and are not
raised to full level.
"""


class Whitener:
    """Normalises the magnitude of every STFT bin (the phase transform), and decimates by `step`.

    A loud solo note then disturbs a correlation no more than a quiet one, and the peak is as narrow
    for a bass as for a cymbal.
    """

    def __init__(self, rate: int) -> None:
        self.step = max(1, round(rate / WHITENED_RATE_HZ))
        self.hop = WHITENED_HOP * self.step
        self._analysis = kbd_window(2 * self.hop, 3)
        self._synthesis = kbd_window(2 * WHITENED_HOP, 3)
        # Rolling off well below half the rate keeps a peak's height the same between samples.
        nyquist_share = np.linspace(0, 1, WHITENED_HOP + 1)
        self._band = np.interp(nyquist_share, [0.004, 0.015, 0.45, 0.8], [0, 1, 1, 0]).astype(
            np.float32
        )

    def whiten(self, samples: Array) -> Array:
        """Whiten (..., whole hops). The first and last hop are context and are not returned."""
        spectra = stft(samples, self._analysis, self.hop)[..., : WHITENED_HOP + 1]
        magnitudes = np.abs(spectra)
        floor = WHITENING_FLOOR * magnitudes.max(axis=-1, keepdims=True) + 1e-9
        white = spectra * (self._band / (magnitudes + floor))
        return istft(white, self._synthesis, WHITENED_HOP)[..., WHITENED_HOP:-WHITENED_HOP]

    def whiten_all(self, signal: Signal) -> Array:
        """Whiten the mono mix of a whole signal. Output sample n stands for sample n * step.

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
