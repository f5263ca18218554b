"""What PEAQ takes from each frame by itself, before anything is followed over time."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tutor_app.dsp.arrays import Array
from tutor_app.lab.peaq import ear

_FRAMES_AT_ONCE = 64  # keeps the (frames, bands, bands) spreading within the processor's cache
_FLOOR_BINS = slice(921, 1024)  # above 21.6 kHz, where a test signal holds only noise
_LAGS = 256


class Features(NamedTuple):
    """Each is (frames,) or (frames, bands)."""

    reference_unsmeared: Array
    test_unsmeared: Array
    error_power: Array
    reference_width_bins: Array
    test_width_bins: Array
    harmonicity: Array
    above_threshold: Array
    """Whether the reference is above the threshold that marks the start and end of the data."""
    energetic: Array
    """Whether either signal is loud enough for `harmonicity` to count."""


def features(reference: Array, test: Array) -> Features:
    """Analyse two signals that are equally long and hold at least one frame."""
    framed = ear.frames(reference), ear.frames(test)
    batches = [
        _analyse(*(signal[start : start + _FRAMES_AT_ONCE] for signal in framed))
        for start in range(0, len(framed[0]), _FRAMES_AT_ONCE)
    ]
    return Features(*map(np.concatenate, zip(*batches, strict=True)))


def _analyse(reference: Array, test: Array) -> Features:
    spectra = ear.spectrum(reference), ear.spectrum(test)
    heard_reference, heard_test = (spectrum * ear.OUTER_EAR for spectrum in spectra)
    five_sample_sums = sliding_window_view(np.abs(reference[:, 1:]), 5, axis=1).sum(axis=2)
    energies = [np.sum(signal[:, ear.HOP :] ** 2, axis=1) for signal in (reference, test)]
    return Features(
        ear.unsmeared_excitation(heard_reference),
        ear.unsmeared_excitation(heard_test),
        ear.in_bands((np.sqrt(heard_reference) - np.sqrt(heard_test)) ** 2),
        *_widths_bins(*spectra),
        harmonicity=_harmonicity(heard_reference, heard_test),
        above_threshold=five_sample_sums.max(axis=1) >= 200 / 2**15,
        energetic=np.maximum(*energies) >= 8000 / 2**30,
    )


def _widths_bins(reference: Array, test: Array) -> tuple[Array, Array]:
    floor = test[:, _FLOOR_BINS].max(axis=1, keepdims=True)
    widths = np.arange(1, _FLOOR_BINS.start + 1)
    of_reference = np.max(widths * (reference[:, : widths.size] > 10 * floor), axis=1)
    present = (test[:, : widths.size] >= np.sqrt(10) * floor) & (widths <= of_reference[:, None])
    return of_reference, np.max(widths * present, axis=1)


def _harmonicity(reference: Array, test: Array) -> Array:
    """The strength of the most regular ripple in the ratio of the two spectra."""
    reference, test = reference[:, : 2 * _LAGS - 1], test[:, : 2 * _LAGS - 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        log_ratio = np.where(test == reference, 0, np.log(test / reference))
        lagged = sliding_window_view(log_ratio, _LAGS, axis=1)
        energy = np.einsum("flk,flk->fl", lagged, lagged)
        correlation = np.einsum("flk,fk->fl", lagged, lagged[:, 0])
        correlation /= np.sqrt(energy * energy[:, :1])
    correlation[~np.isfinite(correlation).all(axis=1)] = 0  # identical frames, or a silent one
    correlation -= correlation.mean(axis=1, keepdims=True)
    ripple = np.abs(np.fft.rfft(correlation * np.hanning(_LAGS) * np.sqrt(8 / 3) / _LAGS)) ** 2
    return np.max(ripple[:, 1:] * (np.diff(ripple, axis=1) > 0), axis=1)
