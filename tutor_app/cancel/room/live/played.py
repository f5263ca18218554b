"""The backing as it reaches the mic: delayed, drifting and scaled, in frames."""

from typing import Any

from scipy import fft

from tutor_app.cancel.room.grid import OVERLAP, Grid, lane_zeros, sum_and_difference
from tutor_app.cancel.room.lanes import LANES
from tutor_app.cancel.room.live import kalman_kernels as kernels
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.history import History

GAIN_RANGE = (1e-6, 1e6)


class PlayedFrames:
    """Holds the frames that predict the current mic frame and the `OVERLAP` that follow it.

    A fractional delay is a phase slope on each frame, so drift needs no resampler.
    """

    def __init__(self, grid: Grid, backing: History, lookahead_samples: int) -> None:
        self._grid, self._backing, self._lookahead = grid, backing, lookahead_samples
        self._count = grid.frames + OVERLAP
        self.frames = lane_zeros(grid.tiles, self._count * grid.speakers)
        self.now = OVERLAP * grid.speakers
        """The slot at which the current mic frame's taps start."""
        self.delay_samples, self.drift, self.gain = 0.0, 0.0, 1.0
        self.owed = self._unchanged = grid.turn(0)
        """The correction that the frames have yet to be given."""
        self._silent_frames = self._count

    @property
    def silent(self) -> bool:
        """Whether nothing has been played for as long as the room rings."""
        return self._silent_frames >= self._count

    def restart(self, end: int, delay_samples: float, gain: float) -> None:
        """Rebuild all frames for the mic frame that ends at `end`."""
        self.delay_samples, self.gain = delay_samples, gain
        self.owed = self._unchanged
        for age in reversed(range(self._count)):
            self._push(end, OVERLAP + self._grid.ahead - age)

    def advance(self, end: int) -> None:
        """Move on one hop, to the mic frame that ends at `end`."""
        self.delay_samples += self.drift * self._grid.hop
        self._push(end, OVERLAP + self._grid.ahead)
        self._complete(end)

    def nudge(self, delay_samples: float, gain: float) -> None:
        """Correct the delay and gain of all frames, from the next `advance` on."""
        gain = min(max(self.gain * gain, GAIN_RANGE[0]), GAIN_RANGE[1]) / self.gain
        self.delay_samples += delay_samples
        self.gain *= gain
        self.owed = self._grid.turn(delay_samples, gain)

    def delay_at(self, samples_ahead: Any) -> Any:
        """The delay that the drift leads to, ahead of the current frame or behind it."""
        return self.delay_samples + self.drift * samples_ahead

    def spectra(self, end: int, hops_ahead: int) -> tuple[Array, int]:
        """(speakers, bins) of the backing at the nearest whole delay, and that delay."""
        grid = self._grid
        delay = round(self.delay_at(hops_ahead * grid.hop))
        stop = end + hops_ahead * grid.hop - delay
        samples = self._backing.read(stop - grid.size, stop)
        # What lies beyond the promised look-ahead is there for some block sizes and not others.
        samples[:, max(0, grid.size - (stop - end - self._lookahead)) :] = 0
        return fft.rfft(sum_and_difference(samples) * grid.window)[:, : grid.bins], delay

    def _push(self, end: int, hops_ahead: int) -> None:
        newest = self._frame(end, hops_ahead)
        self._silent_frames = 0 if newest.any() else self._silent_frames + 1
        kernels.push_frame(self.frames, newest, self.owed)
        self.owed = self._unchanged

    def _frame(self, end: int, hops_ahead: int) -> Array:
        spectra, whole = self.spectra(end, hops_ahead)
        late = self.delay_at(hops_ahead * self._grid.hop) - whole
        return spectra * self._grid.turn(late, self.gain)

    def _complete(self, end: int) -> None:
        """Redo the nearest frame that was cut short by the look-ahead when it was pushed."""
        grid = self._grid
        hops_ahead = max(grid.ahead, int((self._lookahead + self.delay_samples) // grid.hop))
        if hops_ahead < OVERLAP + grid.ahead:
            slot = (OVERLAP + grid.ahead - hops_ahead) * grid.speakers
            tiles = self._frame(end, hops_ahead).reshape(grid.speakers, -1, LANES).swapaxes(0, 1)
            frame = self.frames[:, slot : slot + grid.speakers]
            frame[:, :, 0], frame[:, :, 1] = tiles.real, tiles.imag
