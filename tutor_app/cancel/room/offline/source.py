"""The backing as it left the speakers, on the mic's clock."""

import numpy as np

from tutor_app.cancel.room.lanes import kernel
from tutor_app.cancel.room.offline.speaker import Speaker
from tutor_app.dsp.arrays import Array, Audio, Signal, excerpt, finite
from tutor_app.dsp.delay_track import delay_at

SINC_TAPS, SINC_PHASES = 32, 2048
MARGIN_S = 1.5
"""More than the room's tail, which reaches back before the stretch."""


def _sinc_table() -> Array:
    offsets = (
        np.arange(SINC_TAPS) - (SINC_TAPS // 2 - 1) - np.linspace(0, 1, SINC_PHASES + 1)[:, None]
    )
    taper = np.i0(7 * np.sqrt(np.maximum(1 - (offsets / (SINC_TAPS / 2)) ** 2, 0))) / np.i0(7)
    return (np.sinc(offsets) * taper).astype(np.float32)


SINC = _sinc_table()


@kernel
def interpolate(samples: Array, positions: Array, table: Array, out: Array) -> None:
    """Fill `out` by reading (channels, samples) between samples. The very ends read as 0."""
    for channel in range(samples.shape[0]):
        for index in range(positions.size):
            whole = int(np.floor(positions[index]))
            first = whole - (SINC_TAPS // 2 - 1)
            total = np.float32(0)
            if 0 <= first <= samples.shape[1] - SINC_TAPS:
                phase = int((positions[index] - whole) * SINC_PHASES + 0.5)
                row, near = table[phase], samples[channel, first : first + SINC_TAPS]
                for tap in range(SINC_TAPS):
                    total += row[tap] * near[tap]
            out[channel, index] = total


class Source:
    """Delays, drifts, splices and scales the backing for one stretch of the mic."""

    def __init__(self, backing: Signal, rows: Array, times: Array, rate: int) -> None:
        """`times` are the mic samples at which `lateness` and `gain` are given."""
        self.rows, self.times = rows.copy(), times
        self.lateness, self.gain = np.zeros(times.size), np.ones(times.size)
        margin = round(MARGIN_S * rate)
        self._first = round(times[0] - rows[:, 1].max()) - margin
        self._samples = finite(
            excerpt(backing, self._first, round(times[-1] - rows[:, 1].min()) + margin)
        )
        self.speaker: Speaker | None = None

    def slips(self) -> Array:
        """The rows at which a slip begins."""
        return np.flatnonzero(np.diff(self.rows[:, 0]) == 0)

    def move_slip(self, row: int, sample: float) -> None:
        """Put a slip elsewhere between its neighbours."""
        before, old, new, after = self.rows[row - 1 : row + 3]
        sample = float(np.clip(sample, before[0] + 1, after[0] - 1))
        old[1] += (sample - old[0]) * (old[1] - before[1]) / (old[0] - before[0])
        new[1] += (sample - new[0]) * (after[1] - new[1]) / (after[0] - new[0])
        old[0] = new[0] = sample

    def drive(self, start: int, stop: int) -> Audio:
        """(speakers, samples) from mic sample `start` to `stop`."""
        at = np.arange(start, stop, dtype=float)
        delays = delay_at(self.rows, at) + np.interp(at, self.times, self.lateness)
        out = np.empty((len(self._samples), at.size), np.float32)
        interpolate(self._samples, at - self._first - delays, SINC, out)
        for row in self.slips():  # playback that stalls is silent until it goes on
            sample, gap = self.rows[row, 0], self.rows[row + 1, 1] - self.rows[row, 1]
            out[:, max(0, round(sample) - start) : max(0, round(sample + gap) - start)] = 0
        return out * np.interp(at, self.times, self.gain).astype(np.float32)

    def render(self, start: int, stop: int) -> Audio:
        """What the speakers made of `drive`."""
        drive = self.drive(start, stop)
        return self.speaker.play(drive) if self.speaker else drive
