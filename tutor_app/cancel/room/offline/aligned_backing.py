"""The filter's input: the backing as it left the speakers, resampled to the mic's clock."""

from itertools import pairwise

import numpy as np

from tutor_app.cancel.room.offline.sinc_kernel import (
    SINC,
    interpolate,
)
from tutor_app.cancel.room.offline.speaker_model import SpeakerModel
from tutor_app.dsp.arrays import Array, Audio, Signal, excerpt, finite
from tutor_app.dsp.delay_track import delay_at

MARGIN_S = 2.0
"""Backing kept either side of the block. It must exceed the filter's length."""
SAMPLES_AT_ONCE = 2**16
"""Samples resampled together. More saves calls, until their positions outgrow the cache."""


class AlignedBacking:
    """Applies the speaker model, the delay track and the gain curve to one block's backing."""

    def __init__(self, backing: Signal, rows: Array, times: Array, rate: int) -> None:
        """`times` are the mic samples at which `extra_delay`, in samples, and `gain` are given."""
        self.rows, self.times = rows.copy(), times
        self.extra_delay, self.gain = np.zeros(times.size), np.ones(times.size)
        margin = round(MARGIN_S * rate)
        self._first = round(times[0] - rows[:, 1].max()) - margin
        self._samples = finite(
            excerpt(backing, self._first, round(times[-1] - rows[:, 1].min()) + margin)
        )
        self.speaker: SpeakerModel | None = None
        self._played = self._samples

    def use_speaker(self, speaker: SpeakerModel | None) -> None:
        self.speaker = speaker
        self._played = speaker.play(self._samples) if speaker else self._samples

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

    def speaker_input(self, start: int, stop: int) -> Audio:
        """(speakers, samples) from mic sample `start` to `stop`, with only the delay applied."""
        return self._delayed(self._samples, start, stop)

    def gain_at(self, start: int, stop: int) -> Audio:
        return np.interp(np.arange(start, stop), self.times, self.gain).astype(np.float32)

    def render(self, start: int, stop: int) -> Audio:
        """`speaker_input` after the speaker model, if there is one, and the gain."""
        samples = self._delayed(self._played, start, stop)
        samples *= self.gain_at(start, stop)
        return samples

    def _delayed(self, samples: Audio, start: int, stop: int) -> Audio:
        if stop - start > SAMPLES_AT_ONCE:
            edges = pairwise([*range(start, stop, SAMPLES_AT_ONCE), stop])
            return np.hstack([self._delayed(samples, *ends) for ends in edges])
        at = np.arange(start, stop, dtype=float)
        delays = delay_at(self.rows, at) + np.interp(at, self.times, self.extra_delay)
        out = np.empty((len(samples), at.size), np.float32)
        interpolate(samples, at - self._first - delays, SINC, out)
        for row in self.slips():  # playback that stalls is silent until it goes on
            sample, gap = self.rows[row, 0], self.rows[row + 1, 1] - self.rows[row, 1]
            out[:, max(0, round(sample) - start) : max(0, round(sample + gap) - start)] = 0
        return out
