"""The recent past of a stream, addressed by sample number."""

import numpy as np

from tutor_app.dsp.arrays import Array, Audio, excerpt


class History:
    """Holds (channels, samples) from the last `forget` to the last `append`."""

    def __init__(self, channels: int) -> None:
        self._buffer = np.zeros((channels, 0), np.float32)
        self._start = 0  # the number of the buffer's first sample
        self._keep_from = 0
        self.end = 0

    def append(self, block: Array) -> None:
        """Add samples at the end."""
        count = block.shape[1]
        if self.end + count - self._start > self._buffer.shape[1]:
            kept = self._buffer[:, self._keep_from - self._start : self.end - self._start]
            needed = kept.shape[1] + count
            if 2 * needed > self._buffer.shape[1]:
                self._buffer = np.empty((len(kept), 3 * needed), np.float32)
            for channel, samples in zip(self._buffer, kept, strict=True):
                channel[: samples.size] = samples
            self._start = self._keep_from
        at = self.end - self._start
        self._buffer[:, at : at + count] = block
        self.end += count

    def read(self, start: int, stop: int) -> Audio:
        """Return a copy, with silence for what is forgotten or yet to come."""
        if self._keep_from <= start <= stop <= self.end:
            return self._buffer[:, start - self._start : stop - self._start].copy()
        held = self._buffer[:, self._keep_from - self._start : self.end - self._start]
        return excerpt(held, start - self._keep_from, stop - self._keep_from)

    def truncate(self, end: int) -> None:
        """Discard the samples from number `end` on, so that others can be appended there."""
        self.end = min(end, self.end)
        if end < self._keep_from:
            self._start = self._keep_from = end

    def forget(self, before: int) -> None:
        """Discard the samples before number `before`."""
        self._keep_from = max(self._keep_from, min(before, self.end))
