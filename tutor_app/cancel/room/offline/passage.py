"""Regressing the fit's error on candidate additions to the backing, in the loudest passage."""

import numpy as np
from scipy.signal import resample_poly

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.band_fit import noise_power
from tutor_app.cancel.room.grid import mid_side
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.stft import power, stft

TOP_HZ = 4800.0
"""Only lower bins are compared, so the signals can be decimated. They hold most of the echo."""
FRAME_STEP = 2
"""One frame in this many is compared. Overlapping frames add little."""
FOLD_FRAMES = 8
"""Runs of this many compared frames (1 s) go to the two folds in turn. Shorter ones share notes."""
RIDGES = (1e-4, 3e-3, 0.1)
"""The diagonal loadings that are tried, relative to each column's energy."""
REWEIGHTINGS = 2
"""Each weights the values by the error that the last left, which lengthens a timid step."""


class Passage:
    """The frames in which the speakers were driven hardest, and the path that holds for them."""

    def __init__(self, fit: RoomFit, seconds: float) -> None:
        grid = self._grid = fit.grid
        segment = max(fit.segments, key=lambda segment: segment.frames.stop - segment.frames.start)
        loudness = (fit.loudness**3 * fit.usable[:, 0])[segment.frames]
        self._count = min(round(seconds / grid.hop_s), loudness.size)
        first = segment.frames.start + int(
            np.convolve(loudness, np.ones(self._count), "valid").argmax()
        )
        self.span = fit.span(slice(first, first + self._count))
        self.decimation = max(
            n for n in (1, 2, 4, 8) if n == 1 or grid.rate / n >= 2.25 * TOP_HZ
        )  # a hop is a multiple of 8
        self._tiles = max(1, int(np.searchsorted(grid.hz, TOP_HZ)) // TILE_BINS)
        self.hz = grid.hz[: self._tiles * TILE_BINS]
        self._weights = np.ascontiguousarray(segment.weights[:1, : self._tiles])
        at = slice(first, first + self._count, FRAME_STEP), slice(0, self.hz.size)
        self._echo, self._usable = fit.echoes[0][at].copy(), fit.usable[at[0]]
        self._error, self._noise = fit.mics[0][at] - self._echo, fit.noise[at]
        self.gain = self.decimate(fit.source.gain_at(*self.span)[None])

    def decimate(self, samples: Audio) -> Audio:
        if self.decimation == 1:
            return samples
        return resample_poly(samples, 1, self.decimation, axis=-1, padtype="edge").astype(
            np.float32
        )

    def through_room(self, decimated: Audio) -> Array:
        """(frames, bins): the echo of (speakers, samples) that the speakers add over `span`."""
        grid, n = self._grid, self.decimation
        spectra = stft(mid_side(decimated) * self.gain, n * grid.window[::n], grid.hop // n)
        echoes = np.empty((1, self._count, self.hz.size), np.complex64)
        played = np.ascontiguousarray(spectra[..., : self.hz.size])
        fit_kernels.predict(grid.taps[: self._tiles], played, self._weights, echoes)
        return echoes[0, ::FRAME_STEP].copy()

    def explained_share(self, columns: Array) -> float:
        """The share of the weighted error that a few (columns, frames, bins) explain."""
        normal = self._normal_equations(columns, self._noise)[0].sum(axis=0)
        return _explained(normal, _solve(normal, RIDGES[0]))

    def held_out_share(self, columns: Array) -> float:
        """The share of the weighted error that many columns explain in held-out frames."""
        return _cross_validate(self._normal_equations(columns, self._noise)[0])[0]

    def regress(self, columns: Array) -> tuple[Array, float]:
        """The columns' weights, shrunk as far as held-out frames ask, and `held_out_share`."""
        folds, rest = self._normal_equations(columns, self._noise)
        share = _cross_validate(folds)[0]
        for _ in range(REWEIGHTINGS):
            weights = _solve(folds.sum(axis=0), _cross_validate(folds)[1])
            error = rest[-1] - np.tensordot(weights.astype(np.float32), rest[:-1], 1)
            folds, rest = self._normal_equations(columns, noise_power(power(error)))
        return _solve(folds.sum(axis=0), _cross_validate(folds)[1]), share

    def _normal_equations(self, columns: Array, noise: Array) -> tuple[Array, Array]:
        """Each fold's Gram matrix of the columns and the error, and those signals themselves.

        What is a fixed multiple of the echo in a bin is taken out, as the taps will absorb it.
        """
        precision = self._usable / noise
        rest = np.concatenate([columns, self._error[None]])
        probe = self._echo.conj() * precision
        probe /= (power(self._echo) * precision).sum(axis=0) + np.float32(1e-9)
        for signal in rest:
            signal -= self._echo * (signal * probe).sum(axis=0)
        folds, scale = np.zeros((2, len(rest), len(rest))), np.sqrt(precision)
        for run, first in enumerate(range(0, len(scale), FOLD_FRAMES)):
            frames = slice(first, first + FOLD_FRAMES)
            design = (rest[:, frames] * scale[frames]).reshape(len(rest), -1).view(np.float32)
            folds[run % 2] += design @ design.T
        return folds, rest


def _solve(normal: Array, ridge: float) -> Array:
    energies = np.diag(normal)[:-1]
    loading = ridge * (energies + 1e-3 * energies.mean()) + 1e-12
    return np.linalg.solve(normal[:-1, :-1] + np.diag(loading), normal[:-1, -1])


def _explained(normal: Array, weights: Array) -> float:
    saved = 2 * weights @ normal[:-1, -1] - weights @ normal[:-1, :-1] @ weights
    return float(saved / (normal[-1, -1] + 1e-12))


def _cross_validate(folds: Array) -> tuple[float, float]:
    """The best share that weights from one fold explain in the other, and its ridge."""
    return max(
        (sum(_explained(folds[i], _solve(folds[1 - i], ridge)) for i in range(2)) / 2, ridge)
        for ridge in RIDGES
    )
