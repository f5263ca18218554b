"""Following small continuous changes of the echo path, as when the player sways."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.band_fit import noise_power
from tutor_app.cancel.room.grid import HOPS_PER_WINDOW, StftGrid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

TOP_HZ = 5000.0
"""Only lower bins are corrected. They hold most of the echo."""
SPAN_S = 0.3
"""The duration of the patch that shares one correction. Shorter follows faster motion, and takes
more of the solo.
"""
SPAN_BINS = 3
"""The patch's width, with the same trade."""
EPOCH_S = 3.0
"""The amount of variation is estimated over about this long. Longer is surer, and spreads a short
sway over still passages.
"""
MIN_VARIANCE = 0.002
"""As a share of the echo's power (-27 dB). Less cannot be told from the fit's own noise."""
MIN_VOTE_SIGMAS = 1.7
"""In standard deviations of a band's sign vote. Lower corrects more, and cancels more of a held
unison.
"""
INDEPENDENT_SHARE = 0.2
"""The share of a patch's values that count as independent. Higher makes bolder corrections."""
VARIANCE_FACTOR = 8.0
"""Scales the measured variance, which misses variation faster than a window. Higher makes bolder
corrections.
"""
FLOOR_QUANTILE = 0.2
"""This quantile of the error's power over the echo's shows how well the path fits between the
solo's partials. Higher is raised by a dense solo.
"""
MAX_VARIANCE_OVER_FLOOR = 16.0
"""A path that varies leaves an error in every bin, and a doubled melody only in its own. So a
variance further above that floor is the solo. Higher corrects more, and takes more of the melody.
"""
TREBLE_HZ = 900.0
"""Motion changes a path most above this, while a doubled melody is strongest below it."""
MAX_VARIANCE_OVER_TREBLE = 4.0
"""So no band's variance may exceed the treble's median by more than this ratio. Higher follows more
variation in the bass, and takes more of the melody.
"""


def correct_path_variation(grid: StftGrid, errors: Array, echoes: Array) -> None:
    """Fit a slowly varying complex gain on the echo in each bin, by a local MAP estimate.

    What it explains is moved, in place, from `errors` to `echoes`, both (mics, frames, bins).
    """
    top = int(np.searchsorted(grid.hz, TOP_HZ))
    for error, echo in zip(errors[..., :top], echoes[..., :top], strict=True):
        echo_power, noise = power(echo), noise_power(power(error))
        cross = error * echo.conj()
        variance = _relative_variance(grid, error, cross, echo_power, noise)
        if not variance.any():
            return
        frames = round(SPAN_S / grid.hop_s) | 1
        change = np.zeros_like(error)
        for _ in range(2):
            precision = np.float32(INDEPENDENT_SHARE * frames * SPAN_BINS) / noise * variance
            change = (
                echo
                * _local_mean(cross * precision, frames)
                / (_local_mean(echo_power * precision, frames) + 1)
            )
            noise = noise_power(power(error - change))
        error -= change
        echo += change


def _local_mean(values: Array, frames: int) -> Array:
    """The mean over a patch, filtered twice to round its edges."""
    values = uniform_filter1d(uniform_filter1d(values, frames, axis=0), frames, axis=0)
    return uniform_filter1d(blur(values, 1, 0.6), SPAN_BINS, axis=1)


def _relative_variance(
    grid: StftGrid, error: Array, cross: Array, echo_power: Array, noise: Array
) -> Array:
    """(frames, bins): the variance of the echo's relative error.

    It is the correlation of that error between frames a window apart. As in the live
    `MisalignmentEstimator`, the bins vote on its sign, so that a held unison does not count.
    """
    relative, weight = cross / (echo_power + noise), echo_power / (echo_power + noise)
    count, bins = relative.shape
    size = min(round(EPOCH_S / grid.hop_s), count)
    if count <= 2 * HOPS_PER_WINDOW:
        return np.zeros_like(weight)
    agreement = (relative[HOPS_PER_WINDOW:] * relative[:-HOPS_PER_WINDOW].conj()).real
    weights = weight[HOPS_PER_WINDOW:] * weight[:-HOPS_PER_WINDOW]
    epochs, wide_bands = (
        np.arange(0, len(weights), size)[: max(1, len(weights) // size)],
        grid.wide_bands.starts,
    )
    agreement, weights = (np.add.reduceat(x, epochs, axis=0) for x in (agreement, weights))
    wide_bands = wide_bands[wide_bands < bins]
    total, votes, weights = (
        np.add.reduceat(x, wide_bands, axis=1)
        for x in (agreement, np.copysign(np.sqrt(weights), agreement), weights)
    )
    variance = total / (weights + 1)
    variance *= (votes > MIN_VOTE_SIGMAS * np.sqrt(2 * weights)) & (variance > MIN_VARIANCE)
    if variance.any():
        ratios = power(error) / (blur(echo_power, 0, 0.6) + np.float32(1e-6) * noise)
        variance *= variance < MAX_VARIANCE_OVER_FLOOR * _floors(ratios, epochs, wide_bands)
        treble = variance[:, grid.hz[wide_bands] >= TREBLE_HZ]
        typical = [np.median(treble[max(0, at - 1) : at + 2]) for at in range(len(treble))]
        limits = MAX_VARIANCE_OVER_TREBLE * np.maximum(typical, np.median(treble))
        variance = np.minimum(variance, limits[:, None])
    variance = np.repeat(VARIANCE_FACTOR * variance, np.diff(np.append(wide_bands, bins)), axis=1)
    return np.repeat(variance, np.diff(np.r_[epochs, count]), axis=0)


def _floors(ratios: Array, epochs: Array, bands: Array) -> Array:
    """(epochs, bands): the low quantile of (frames, bins), or that of a higher band if it is less.

    Motion changes a path at least as much at higher frequencies, where the solo is sparser.
    """
    floors = np.array(
        [
            [np.quantile(patch, FLOOR_QUANTILE) for patch in np.split(rows[::2], bands[1:], axis=1)]
            for rows in np.split(ratios, epochs[1:])
        ]
    )
    return np.minimum.accumulate(floors[:, ::-1], axis=1)[:, ::-1]
