"""Audio that is worked out or fetched only as it is read, so that its length costs no memory."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
import soxr

from tutor_app.dsp.arrays import Array, Audio, Progress, Signal, excerpt

BLOCK_SAMPLES = 65_536
_RESAMPLING_MARGIN_S = 0.05  # longer than soxr's filter at every rate


class Lazy:
    """A `Signal` whose samples come from `read(start, stop)`."""

    def __init__(self, channels: int, samples: int, read: Callable[[int, int], Array]) -> None:
        self.shape = (channels, samples)
        self._read = read

    def __getitem__(self, key: tuple[slice, slice], /) -> Audio:
        start, stop, step = key[1].indices(self.shape[1])
        if stop <= start:
            return np.zeros((self.shape[0], 0), np.float32)[key[0]]
        return np.ascontiguousarray(self._read(start, stop)[key[0], ::step], np.float32)


def resampled(signal: Signal, rate: int, new_rate: int) -> Signal:
    """Change the sample rate, a second at a time, with no seams and no delay."""
    if rate == new_rate:
        return signal
    common = math.gcd(rate, new_rate)
    periods = math.ceil(_RESAMPLING_MARGIN_S * common)
    margin, new_margin = periods * rate // common, periods * new_rate // common

    @lru_cache(maxsize=8)  # more than the speakers' queue, which is rendered again and again
    def second(index: int) -> Array:
        piece = excerpt(signal, index * rate - margin, (index + 1) * rate + margin)
        return soxr.resample(piece.T, rate, new_rate).T[:, new_margin : new_margin + new_rate]

    def read(start: int, stop: int) -> Array:
        indices = range(start // new_rate, (stop - 1) // new_rate + 1)
        pieces = [second(i)[:, max(start - i * new_rate, 0) : stop - i * new_rate] for i in indices]
        return np.concatenate(pieces, axis=1)

    return Lazy(signal.shape[0], round(signal.shape[1] * new_rate / rate), read)


def channel(signal: Signal, index: int) -> Lazy:
    return Lazy(1, signal.shape[1], lambda start, stop: signal[index : index + 1, start:stop])


def cut(signal: Signal, first: int, last: int) -> Lazy:
    return Lazy(signal.shape[0], last - first, lambda a, b: excerpt(signal, first + a, first + b))


def with_channels(audio: Array, channels: int) -> Array:
    """Make mono or stereo audio fit one or two speakers."""
    if len(audio) == channels:
        return audio
    return np.repeat(audio.mean(axis=0, keepdims=True), channels, axis=0)


def blocks(signal: Signal, progress: Progress | None = None) -> Iterator[Array]:
    samples = signal.shape[1]
    for start in range(0, samples, BLOCK_SAMPLES):
        if progress:
            progress(start / samples)
        yield signal[:, start : start + BLOCK_SAMPLES]


def rms(signal: Signal) -> float:
    energy = sum(float(np.square(block, dtype=np.float64).sum()) for block in blocks(signal))
    return math.sqrt(energy / max(math.prod(signal.shape), 1))


def stage(progress: Progress | None, start: float, stop: float) -> Progress:
    """Report one stage's progress as a part of the whole, if anyone is listening."""
    return lambda share: progress(start + share * (stop - start)) if progress else None
