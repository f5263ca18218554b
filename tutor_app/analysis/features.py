"""The one rate at which music is analysed, and spectra at that rate."""

from collections.abc import Iterator

import numpy as np
import soxr
from scipy import fft

from tutor_app.dsp.arrays import Array, Audio, Progress, Signal, excerpt, finite
from tutor_app.dsp.stft import sine_window, stft
from tutor_app.dsp.whitening import mono_mix

RATE = 16_000
"""Holds three harmonics of C7, and is the rate that the pitch model was trained at."""

_PIECE_FRAMES = 512
"""Transformed at once. More is quicker, and takes more memory."""


def analysis_mono(audio: Signal, rate: int, progress: Progress | None = None) -> Audio:
    """Return (samples,) or (channels, samples) as mono at `RATE`, reading a piece at a time."""
    if isinstance(audio, np.ndarray):
        audio = np.atleast_2d(audio)
    length, piece = audio.shape[1], 1 << 18
    stream = soxr.ResampleStream(rate, RATE, 1)
    pieces = [np.zeros(0, np.float32)]
    for start in range(0, length, piece):
        if progress:
            progress(start / length)
        mono = mono_mix(finite(excerpt(audio, start, min(start + piece, length))))
        pieces.append(stream.resample_chunk(mono, last=start + piece >= length))
    return np.concatenate(pieces)


def cut(sound: Array, start_s: float, stop_s: float) -> Audio:
    """Return part of mono sound at `RATE`, with silence beyond its ends."""
    return excerpt(sound[None], round(start_s * RATE), round(stop_s * RATE))[0]


def magnitudes(sound: Array, size: int, hop: int) -> Iterator[Array]:
    return map(np.abs, spectra(sound, size, hop))


def spectra(sound: Array, size: int, hop: int) -> Iterator[Array]:
    """Yield an STFT in pieces of (frames, bins). Frame n is centred on sample n * hop."""
    window, frames = sine_window(size, 2) * np.float32(4 / size), sound.size // hop + 1
    for first in range(0, frames, _PIECE_FRAMES):
        start = first * hop - size // 2
        stop = start + (min(_PIECE_FRAMES, frames - first) - 1) * hop + size
        yield stft(excerpt(sound[None], start, stop)[0], window, hop)


def autocorrelation(rows: Array, lags: int) -> Array:
    """Correlate each row with itself, for the first `lags` lags."""
    size = fft.next_fast_len(rows.shape[-1] + lags, real=True)
    return fft.irfft(np.abs(fft.rfft(rows, size)) ** 2, size)[..., :lags]
