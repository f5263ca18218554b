"""Windows, and the short-time Fourier transform in pieces that suit streams."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from tutor_app.dsp.arrays import Array


def fast_size(samples: float, multiple: int = 2) -> int:
    """The first fast FFT size from about `samples` up that `multiple` divides."""
    return multiple * int(fft.next_fast_len(max(1, round(samples / multiple)), real=True))


def kbd_window(size: int, shape: float) -> Array:
    """The Kaiser-Bessel-derived window, whose squares add up to 1 at half overlap."""
    area = np.cumsum(np.kaiser(size // 2 + 1, np.pi * shape))
    half = np.sqrt(area[:-1] / area[-1])
    return np.concatenate([half, half[::-1]]).astype(np.float32)


def sine_window(size: int, power: float = 1.0) -> Array:
    """Half a sine to a power: 1 is the square-root Hann window and 2 is Hann."""
    return (np.sin(np.pi * (np.arange(size) + 0.5) / size) ** power).astype(np.float32)


def synthesis_window(analysis: Array, hop: int) -> Array:
    """The window that makes overlap-add undo `analysis` with the least noise."""
    overlap = (analysis**2).reshape(-1, hop).sum(axis=0)
    return analysis / np.tile(overlap, analysis.size // hop)


def stft(samples: Array, window: Array, hop: int) -> Array:
    """(..., samples) to (..., frames, bins). Frame t starts at sample t * hop, unpadded."""
    frames = sliding_window_view(samples, window.size, axis=-1)[..., ::hop, :]
    return fft.rfft(frames * window)


def istft(spectra: Array, window: Array, hop: int) -> Array:
    """Overlap-add (..., frames, bins) under a synthesis window whose size `hop` divides."""
    frames = fft.irfft(spectra, window.size) * window
    *outer, count, _ = frames.shape
    parts = window.size // hop
    out = np.zeros((*outer, count + parts - 1, hop), frames.dtype)
    for part in range(parts):
        out[..., part : part + count, :] += frames[..., part * hop : (part + 1) * hop]
    return out.reshape(*outer, -1)


def power(spectra: Array) -> Array:
    """Squared magnitudes."""
    return spectra.real**2 + spectra.imag**2


def blur(values: Array, axis: int = -1, share: float = 0.3) -> Array:
    """Smooth along an axis with the kernel (share / 2, 1 - share, share / 2), zero-padded."""
    values = values.swapaxes(axis, 0)
    given, out = values * (share / 2), values * (1 - share)
    out[1:] += given[:-1]
    out[:-1] += given[1:]
    return out.swapaxes(0, axis)


class OverlapAdd:
    """Turns a stream of spectra into samples, a hop for each."""

    def __init__(self, window: Array, hop: int) -> None:
        self._window, self._hop = window, hop
        self._pending = np.zeros(window.size, np.float32)

    def push(self, spectrum: Array) -> Array:
        """Add one frame and return its first hop, which no later frame overlaps."""
        total = fft.irfft(spectrum, self._window.size) * self._window + self._pending
        self._pending[: -self._hop] = total[self._hop :]
        return total[: self._hop]
