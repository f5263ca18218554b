"""What the learned stage's network sees of each cell: ratios that no level or sample rate changes.

Changing anything here needs a newly trained network.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter.cells import Cells
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

FEATURES = 40
PATH_ERRORS = 3
"""Estimates of the echo path's relative error in a cell: from a wide band, a narrow band, and
neighbouring frames.
"""
PAST_FRAMES = (-2, -4, -1, -7)
SURROUNDING_FRAMES = (-2, -4, 2, 4)
"""The other frames that enter the last of these, without and with look-ahead. The network is shown
the last two.
"""
NARROW_CELLS, WIDE_CELLS = 15, 97
"""A narrow band spans the gap between partials, and a wide one a band of a compressor."""
MEMORY_S = 4.0
"""The time constant of each cell's means. Longer outlasts a held note, and adapts slower."""
FLOOR_QUANTILE = 0.15
FLOOR_NEPERS_PER_S = 2.5
"""A cell's noise floor tracks that quantile of its power, falling at most this fast."""
ECHO_FLOOR = 0.003
"""As a share of the echo's power. It bounds the weight of a cell whose error is small by chance."""
BASS_HZ = 250.0
"""The backing below this moves the cone most, even where the speaker cannot play it."""
CHUNK_FRAMES = 16
"""Frames computed at once, so that their features stay in the processor's cache."""
MAX_LOG_RATIO = 16.0
"""In nepers of power (70 dB). The network has seen no larger ratio, as of digital silence."""
TINY = np.float32(1e-18)
_REACH = max(map(abs, PAST_FRAMES + SURROUNDING_FRAMES))


class StageInput(NamedTuple):
    """(frames, bins) of three spectra, and of what the earlier stages made of them."""

    error: Array
    echo: Array
    backing: Array
    gains: Array
    """The Wiener stage's."""
    residual: Array
    """The power of the echo that the Wiener stage expects in the error."""
    echo_variance: Array
    """The live filter's, or zeros."""


class Chunk(NamedTuple):
    """What the network needs for some frames."""

    frames: slice
    features: Array
    """(frames, cells, FEATURES)"""
    gains: Array
    """(frames, cells): the Wiener stage's."""
    path_errors: Array
    """(PATH_ERRORS, frames, cells)"""
    error_power: Array
    """(frames, cells)"""


class LearnedFeatures:
    """Without `look_ahead` it takes a stream's frames in order, and with it one whole block."""

    def __init__(self, grid: StftGrid, *, look_ahead: bool) -> None:
        self.cells = cells = Cells(grid)
        self._look_ahead = look_ahead
        self._offsets = SURROUNDING_FRAMES if look_ahead else PAST_FRAMES
        self._constants = np.array(
            np.broadcast_arrays(
                np.log((cells.hz.clip(0, 9000) + 50) / 700), cells.widths != 1, look_ahead
            ),
            np.float32,
        )[:, None]
        self._bass = int(np.searchsorted(grid.hz, BASS_HZ))
        self._min_step, self._floor_step = grid.hop_s / MEMORY_S, grid.hop_s * FLOOR_NEPERS_PER_S
        self._frames = 0
        self._means = np.zeros((4, cells.hz.size), np.float32)
        self._mean_totals = np.zeros(4, np.float32)
        self._floor: Array | None = None
        self._past: Array | None = None
        self._past_errors = np.zeros((2, cells.fine), np.complex64)

    def chunks(self, frames: StageInput) -> Iterator[Chunk]:
        """The frames' features, in order."""
        parts = [
            slice(start, min(start + CHUNK_FRAMES, len(frames.error)))
            for start in range(0, len(frames.error), CHUNK_FRAMES)
        ]
        measured = [self._measure(*(x[part] for x in frames)) for part in parts]
        context, own, totals = (np.concatenate(x, axis=1) for x in zip(*measured, strict=True))
        del measured
        if self._look_ahead:
            self._start_from_whole(np.concatenate([context[:2], own[:2]]), totals)
            context = np.pad(context, ((0, 0), (_REACH, _REACH), (0, 0)), "edge")
        else:
            past = context[:, :1].repeat(_REACH, axis=1) if self._past is None else self._past
            context = np.concatenate([past, context], axis=1)
            self._past = context[:, -_REACH:]
        for part in parts:
            seen = [
                context[:, _REACH + part.start + offset : _REACH + part.stop + offset]
                for offset in (0, *self._offsets)
            ]
            yield self._chunk(part, seen, own[:, part], totals[:, part])

    def _measure(
        self,
        error: Array,
        echo: Array,
        backing: Array,
        gains: Array,
        residual: Array,
        variance: Array,
    ) -> tuple[Array, Array, Array]:
        """Quantities of each cell that other frames see too, those that they do not, and totals."""
        cells, bin_power, product = self.cells, power(error), error * echo.conj()
        kept = gains * bin_power
        pooled = cells.mean(
            np.array(
                [
                    bin_power,
                    power(echo),
                    power(backing),
                    np.abs(residual),
                    variance,
                    kept,
                    product.real,
                    product.imag,
                ]
            )
        )
        pooled[:5] += TINY
        error_power, echo_power, backing_power, _, _, kept, real, imag = pooled
        logs = np.log(pooled[:5])
        weight = (cells.widths + 1) / (
            2 * blur(error_power, share=0.6) + 2 * ECHO_FLOOR * echo_power
        )
        steadiness, squared, cubed = np.zeros((3, *kept.shape), np.float32)
        steadiness[:, : cells.fine] = self._phase_steadiness(error[:, : cells.fine])
        squared[:, : cells.fine], cubed[:, : cells.fine] = _distortion_peaks(
            backing[:, : cells.fine]
        )
        context = [logs[0], logs[1], real * weight, imag * weight, echo_power * weight, steadiness]
        own = [
            logs[2],
            kept / error_power,
            logs[3],
            logs[4],
            squared,
            cubed,
            error_power,
            echo_power,
            real,
            imag,
        ]
        totals = [x @ cells.widths for x in (kept, echo_power, backing_power)]
        totals.append(backing_power[:, : self._bass].sum(axis=1))
        return np.array(context), np.array(own), np.array(totals) + TINY

    def _phase_steadiness(self, error: Array) -> Array:
        """1 where the phase advances as it did a frame before, as a steady partial's does."""
        unit = np.concatenate([self._past_errors, error / (np.abs(error) + TINY)])
        self._past_errors, advance = unit[-2:], unit[1:] * unit[:-1].conj()
        return (advance[1:] * advance[:-1].conj()).real

    def _start_from_whole(self, tracked: Array, totals: Array) -> None:
        self._means, self._mean_totals = tracked.mean(axis=1), totals.mean(axis=1)
        self._floor = np.quantile(tracked[0, ::2], FLOOR_QUANTILE, axis=0).astype(np.float32)
        self._frames, self._floor_step = round(1 / self._min_step), 0

    def _track(self, tracked: Array, totals: Array) -> tuple[Array, Array, Array]:
        """The running means of both up to each frame, and the noise floor."""
        means, mean_totals, floors = (np.empty_like(x) for x in (tracked, totals, tracked[0]))
        floor = tracked[0, 0] if self._floor is None else self._floor
        for index in range(len(floors)):
            self._frames += 1
            step = max(1 / self._frames, self._min_step)
            self._means += step * (tracked[:, index] - self._means)
            self._mean_totals += step * (totals[:, index] - self._mean_totals)
            if self._floor_step:
                above = np.float32(FLOOR_QUANTILE) - (tracked[0, index] < floor)
                floor = floor + max(self._floor_step, 4 / self._frames) * above
            means[:, index], mean_totals[:, index], floors[index] = (
                self._means,
                self._mean_totals,
                floor,
            )
        self._floor = floor
        return means, mean_totals, floors

    def _chunk(self, frames: slice, seen: list[Array], own: Array, totals: Array) -> Chunk:
        now, log_error = seen[0], seen[0][0]
        log_backing, gains, log_residual, log_variance, squared, cubed = own[:6]
        error_power, echo_power, real, imag = own[6:]
        wide, narrow = (uniform_filter1d(now[:5], size) for size in (WIDE_CELLS, NARROW_CELLS))
        over_time = blur(sum((x[2:5] for x in seen[1:]), now[2:5]), share=0.6)
        in_phase, quadrature, weight = np.stack([wide[2:], narrow[2:], over_time], axis=1)
        weight = np.abs(weight) + np.float32(0.5)
        path_errors = np.empty(weight.shape, np.complex64)
        path_errors.real, path_errors.imag = in_phase, quadrature = (
            in_phase / weight,
            quadrature / weight,
        )
        explained = (in_phase * in_phase + quadrature * quadrature) * echo_power
        means, mean_totals, floors = self._track(np.concatenate([now[:2], own[:2]]), totals)
        relative_totals, log_level = np.log(totals / mean_totals), np.log(mean_totals[:2] / 200)

        out = np.empty((FEATURES, *gains.shape), np.float32)
        out[0], out[1] = blur(error_power, share=0.7), error_power + echo_power + 2 * real
        out[2:5] = explained
        out[5:8] = error_power + explained - 2 * (in_phase * real + quadrature * imag)
        out[:8] /= error_power
        out[8], out[9] = gains, 1 - gains
        np.log(np.abs(out[:10]) + np.float32(1e-3), out=out[:10])
        out[10], out[11], out[12], out[13] = now[1], log_residual, log_variance, floors
        out[14], out[15:17], out[17:19] = wide[0], narrow[:2], means[:2]
        out[19:21], out[21:23], out[23:25] = seen[3][:2], seen[4][:2], log_level[..., None]
        out[10:25] -= log_error
        out[25] = log_backing - now[1] - (means[2] - means[1])
        out[26] = uniform_filter1d(means[0] - means[1], NARROW_CELLS)
        out[27], out[28] = 4 * means[3], 8 * in_phase[0]
        out[29], out[30] = 2 * now[5], 2 * seen[3][5]
        out[31], out[32], out[33:37], out[37:] = (
            squared,
            cubed,
            relative_totals[..., None],
            self._constants,
        )
        np.clip(out, -MAX_LOG_RATIO, MAX_LOG_RATIO, out=out)
        features = np.ascontiguousarray(out.transpose(1, 2, 0))
        return Chunk(frames, features, gains, path_errors, error_power)


def _distortion_peaks(backing: Array) -> Array:
    """(2, frames, bins): how far the backing's square and cube stand out from the bins around.

    A distorting speaker puts tones there, which would otherwise pass for the solo's.
    """
    bins = backing.shape[1]
    samples = fft.irfft(backing, 4 * bins)
    samples /= np.abs(samples).max(axis=1, keepdims=True) + TINY
    square = samples * samples
    logs = np.log(
        power(fft.rfft(np.array([square, square * samples]))[..., :bins]) + np.float32(1e-6)
    )
    return logs - uniform_filter1d(logs, 2 * NARROW_CELLS + 1)
