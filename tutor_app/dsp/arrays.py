"""The array types that every layer shares, and small helpers for them."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Audio = NDArray[np.float32]
"""(channels, samples), or (samples,) where a signal is mono by nature."""

MAX_SAMPLE = 65_536.0
"""In multiples of full scale. It admits float files at 16-bit integer scale, while a spectrum's
power still fits in float32.
"""

Progress = Callable[[float], None]
"""Told the share done, from 0 to 1. It may raise `Cancelled`."""

Sink = Callable[[Audio], None]
"""Given a signal's successive pieces, which it may keep."""


class Signal(Protocol):
    """Audio that is read as `signal[:, start:stop]`, so that a long take can stay on disk.

    An array is one. Reads may come from several threads at once.
    """

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, key: tuple[slice, slice], /) -> Array: ...


def excerpt(signal: Signal, start: int, stop: int) -> Audio:
    """Return a copy of samples `start` to `stop`, with silence outside the signal."""
    channels, length = signal.shape
    out = np.zeros((channels, stop - start), np.float32)
    first, last = max(start, 0), min(stop, length)
    if first < last:
        out[:, first - start : last - start] = signal[:, first:last]
    return out


def ratio_or_zero(numerator: Array, denominator: Array) -> Array:
    """Divide by a non-negative array, giving 0 where it is as good as 0."""
    return numerator / np.where(denominator > 1e-30, denominator, np.inf)


def zero_non_finite(samples: Array) -> Array:
    """Replace NaN and infinity by silence and alter nothing else. Without any, return `samples`."""
    good = np.isfinite(samples)
    return samples if good.all() else np.where(good, samples, 0)


def finite(samples: Array) -> Audio:
    """Return float32 samples that are safe to process: finite and within `MAX_SAMPLE`."""
    energy = np.vdot(samples, samples)  # one pass that detects NaN, infinity and huge values
    if not energy <= MAX_SAMPLE**2:
        samples = np.clip(zero_non_finite(samples), -MAX_SAMPLE, MAX_SAMPLE)
    return samples.astype(np.float32, copy=False)
