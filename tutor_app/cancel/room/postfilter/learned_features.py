"""What the learned stage's network sees of each bin: ratios that no level or sample rate changes.

Changing anything here needs a newly trained network.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import blur, power

TOP_HZ = 5000.0
"""Only lower bins are corrected. They hold most of the residual echo, and each costs the same."""
FEATURES = 36
PATH_ERRORS = 3
"""Estimates of the echo path's relative error in a bin: from a wide band, a narrow band, and
neighbouring frames.
"""
PAST_FRAMES = (-2, -4, -1, -7)
SURROUNDING_FRAMES = (-2, -4, 2, 4)
"""The other frames that are seen, without and with look-ahead."""
NARROW_BINS, WIDE_BINS = 17, 129
"""A narrow band spans the gap between partials, and a wide one a band of a compressor."""
MEMORY_S = 2.5
"""The time constant of each bin's running means. Longer outlasts a held note, and adapts slower."""
ECHO_FLOOR = 0.003
"""As a share of the echo's power. It bounds the weight of a bin whose error is small by chance."""
CHUNK_FRAMES = 32
"""Frames computed at once, so that their features stay in the processor's cache."""
MAX_LOG_RATIO = 16.0
"""In nepers of power (70 dB). The network has seen no larger ratio, as of digital silence."""
_TINY = np.float32(1e-18)
_REACH = max(map(abs, PAST_FRAMES + SURROUNDING_FRAMES))


class LearnedFeatures:
    """Without `look_ahead` it takes a stream's frames in order, and with it one whole block."""

    def __init__(self, grid: StftGrid, *, look_ahead: bool) -> None:
        self.bins = int(np.searchsorted(grid.hz, TOP_HZ)) // TILE_BINS * TILE_BINS
        self._look_ahead = look_ahead
        self._offsets = SURROUNDING_FRAMES if look_ahead else PAST_FRAMES
        self._log_hz = np.log((grid.hz[: self.bins] + 50) / 700)
        self._min_step, self._frames = grid.hop_s / MEMORY_S, 0
        self._means = np.zeros((5, self.bins), np.float32)
        self._past: Array | None = None

    def chunks(
        self, error: Array, echo: Array, gains: Array, residual: Array
    ) -> Iterator[tuple[slice, Array, Array]]:
        """Yield some frames, their (frames, bins, FEATURES), and (frames, PATH_ERRORS, bins).

        The inputs are (frames, bins): two spectra, and the Wiener stage's gains and residual power.
        """
        inputs = [x[:, : self.bins] for x in (error, echo, gains, residual)]
        context = self._context(*inputs[:2])
        for start in range(0, len(error), CHUNK_FRAMES):
            frames = slice(start, min(start + CHUNK_FRAMES, len(error)))
            seen = [
                context[:, _REACH + start + offset : _REACH + frames.stop + offset]
                for offset in (0, *self._offsets)
            ]
            yield frames, *self._features(seen, *(x[frames] for x in inputs))

    def _context(self, error: Array, echo: Array) -> Array:
        """(5, frames and their margins, bins): two log powers, and a regression's three terms."""
        error_power, echo_power = power(error) + _TINY, power(echo) + _TINY
        weight = 1 / (blur(error_power, share=0.6) + np.float32(ECHO_FLOOR) * echo_power)
        cross = error * echo.conj() * weight
        new = np.array(
            [np.log(error_power), np.log(echo_power), cross.real, cross.imag, echo_power * weight]
        )
        if self._look_ahead:
            return np.pad(new, ((0, 0), (_REACH, _REACH), (0, 0)), "edge")
        past = new[:, :1].repeat(_REACH, axis=1) if self._past is None else self._past
        context = np.concatenate([past, new], axis=1)
        self._past = context[:, -_REACH:]
        return context

    def _features(
        self, seen: list[Array], error: Array, echo: Array, gains: Array, residual: Array
    ) -> tuple[Array, Array]:
        now, log_error = seen[0], seen[0][0]
        error_power, echo_power = power(error), power(echo)
        wide, narrow = (uniform_filter1d(now, size) for size in (WIDE_BINS, NARROW_BINS))
        over_time = blur(sum(x[2:] for x in seen[1:]) + now[2:], share=0.6)
        real, imag, weight = np.stack([wide[2:], narrow[2:], over_time], axis=1)
        path_errors = np.empty(real.shape, np.complex64)
        weight = np.abs(weight) + np.float32(0.5)
        path_errors.real, path_errors.imag = real / weight, imag / weight
        explained = path_errors * echo
        kept_total, echo_total = (
            x.mean(axis=1, keepdims=True) + _TINY for x in (gains * gains * error_power, echo_power)
        )
        tracked = np.empty((len(self._means), *error.shape), np.float32)
        tracked[:2], tracked[2], tracked[3], tracked[4] = now[:2], gains, kept_total, echo_total
        means = self._running_means(tracked)

        out = np.empty((FEATURES, *error.shape), np.float32)
        out[0], out[1], out[2] = np.abs(residual), blur(error_power, share=0.7), power(error + echo)
        out[3:6], out[6:9] = power(explained), power(error - explained)
        out[9:11], out[11], out[12] = means[3:], kept_total, echo_total
        out[13], out[14] = gains + 1e-3, np.abs(1 - gains) + 1e-3
        np.log(out[:15] + _TINY, out=out[:15])
        out[:13] -= log_error
        out[11:13] -= out[9:11]
        out[15], out[16:18], out[18:20], out[20:22] = now[1], wide[:2], narrow[:2], means[:2]
        for index, other in enumerate(seen[1:]):
            out[22 + 2 * index : 24 + 2 * index] = other[:2]
        out[15:30] -= log_error
        out[30] = uniform_filter1d(means[0] - means[1], NARROW_BINS)
        out[31] = (log_error - now[1]).mean(axis=1, keepdims=True)
        out[32], out[33] = 4 * means[2], 8 * path_errors[0].real
        out[34], out[35] = self._log_hz, self._look_ahead
        np.clip(out, -MAX_LOG_RATIO, MAX_LOG_RATIO, out=out)
        return np.ascontiguousarray(out.transpose(1, 2, 0)), path_errors.swapaxes(0, 1)

    def _running_means(self, values: Array) -> Array:
        """Replace (quantities, frames, bins) by their means up to each frame."""
        for frame in values.swapaxes(0, 1):
            self._frames += 1
            self._means += max(1 / self._frames, self._min_step) * (frame - self._means)
            frame[:] = self._means
        return values
