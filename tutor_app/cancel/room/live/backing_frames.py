"""The filter's input: STFT frames of the backing, corrected for delay, drift and gain."""

from typing import Any

from scipy import fft

from tutor_app.cancel.room.grid import HOPS_PER_WINDOW, StftGrid, mid_side, tile_zeros
from tutor_app.cancel.room.live import kalman_kernels as kernels
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.history import History

GAIN_RANGE = (1e-6, 1e6)
"""In amplitude. It keeps the frames' powers within float32."""


class BackingFrames:
    """Holds the frames that predict the current mic frame and those up to a window later.

    A fractional delay is a phase slope on each frame, so drift needs no resampler.
    """

    def __init__(self, grid: StftGrid, backing: History, lookahead_samples: int) -> None:
        self._grid, self._backing, self._lookahead = grid, backing, lookahead_samples
        self._count = grid.filter_frames + HOPS_PER_WINDOW
        self.frames = tile_zeros(grid.tiles, self._count * grid.speakers)
        self.now = HOPS_PER_WINDOW * grid.speakers
        """The slot at which the current mic frame's taps start."""
        self.delay_samples, self.drift, self.gain = 0.0, 0.0, 1.0
        self.pending_factor = self._identity = grid.delay_factor(0)
        """(bins,): the correction of delay and gain that the next `advance` applies to `frames`."""
        self._silent_frames = self._count

    @property
    def silent(self) -> bool:
        """Whether every frame within the filter's length is silent."""
        return self._silent_frames >= self._count

    def current(self) -> Array:
        """(bins,): the backing's mid channel, as it reaches the mic in the current frame."""
        tiles = self.frames[:, self.now + self._grid.lead_frames * self._grid.speakers]
        return (tiles[:, 0] + 1j * tiles[:, 1]).ravel()

    def restart(self, end: int, delay_samples: float, gain: float) -> None:
        """Rebuild all frames for the mic frame that ends at `end`."""
        self.delay_samples, self.gain = delay_samples, gain
        self.pending_factor = self._identity
        for age in reversed(range(self._count)):
            self._push(end, HOPS_PER_WINDOW + self._grid.lead_frames - age)

    def advance(self, end: int) -> None:
        """Move on one hop, to the mic frame that ends at `end`."""
        self.delay_samples += self.drift * self._grid.hop
        self._push(end, HOPS_PER_WINDOW + self._grid.lead_frames)
        self._redo_truncated(end)

    def adjust(self, delay_samples: float, gain: float) -> None:
        """Correct the delay and gain of all frames, from the next `advance` on."""
        gain = min(max(self.gain * gain, GAIN_RANGE[0]), GAIN_RANGE[1]) / self.gain
        self.delay_samples += delay_samples
        self.gain *= gain
        self.pending_factor = self._grid.delay_factor(delay_samples, gain)

    def delay_at(self, samples_ahead: Any) -> Any:
        """The delay extrapolated by the drift, ahead of the current frame or behind it."""
        return self.delay_samples + self.drift * samples_ahead

    def spectra(self, end: int, hops_ahead: int) -> tuple[Array, int]:
        """(speakers, bins) of the backing at the nearest whole delay, and that delay."""
        grid = self._grid
        delay = round(self.delay_at(hops_ahead * grid.hop))
        stop = end + hops_ahead * grid.hop - delay
        samples = self._backing.read(stop - grid.size, stop)
        # Samples beyond the promised look-ahead would make the output depend on the block size.
        samples[:, max(0, grid.size - (stop - end - self._lookahead)) :] = 0
        return fft.rfft(mid_side(samples) * grid.window)[:, : grid.bins], delay

    def _push(self, end: int, hops_ahead: int) -> None:
        newest = self._frame(end, hops_ahead)
        self._silent_frames = 0 if newest.any() else self._silent_frames + 1
        kernels.push_frame(self.frames, newest, self.pending_factor)
        self.pending_factor = self._identity

    def _frame(self, end: int, hops_ahead: int) -> Array:
        spectra, whole = self.spectra(end, hops_ahead)
        fraction = self.delay_at(hops_ahead * self._grid.hop) - whole
        return spectra * self._grid.delay_factor(fraction, self.gain)

    def _redo_truncated(self, end: int) -> None:
        """Redo the nearest frame that was cut short by the look-ahead when it was pushed."""
        grid = self._grid
        hops_ahead = max(grid.lead_frames, int((self._lookahead + self.delay_samples) // grid.hop))
        if hops_ahead < HOPS_PER_WINDOW + grid.lead_frames:
            slot = (HOPS_PER_WINDOW + grid.lead_frames - hops_ahead) * grid.speakers
            tiles = (
                self._frame(end, hops_ahead).reshape(grid.speakers, -1, TILE_BINS).swapaxes(0, 1)
            )
            frame = self.frames[:, slot : slot + grid.speakers]
            frame[:, :, 0], frame[:, :, 1] = tiles.real, tiles.imag
