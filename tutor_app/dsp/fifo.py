"""A ring buffer for one thread."""

import numpy as np

from tutor_app.dsp.arrays import Array, Audio


class Fifo:
    """Samples come out in the order that they went in. It grows rather than lose any."""

    def __init__(self, channels: int, *, silence: int = 0) -> None:
        self._ring = np.zeros((channels, max(silence, 16)), np.float32)
        self._start, self._length = 0, silence

    def __len__(self) -> int:
        return self._length

    def push(self, audio: Array) -> None:
        count = audio.shape[1]
        if self._length + count > self._ring.shape[1]:
            self._ring, self._start = self.peek(2 * (self._length + count)), 0
        size = self._ring.shape[1]
        end = (self._start + self._length) % size
        first = min(count, size - end)
        self._ring[:, end : end + first] = audio[:, :first]
        self._ring[:, : count - first] = audio[:, first:]
        self._length += count

    def peek(self, samples: int) -> Audio:
        """Copy the oldest samples, followed by silence if there are too few."""
        out = np.zeros((len(self._ring), samples), np.float32)
        count = min(samples, self._length)
        first = min(count, self._ring.shape[1] - self._start)
        out[:, :first] = self._ring[:, self._start : self._start + first]
        out[:, first:count] = self._ring[:, : count - first]
        return out

    def drop(self, samples: int) -> None:
        count = min(max(samples, 0), self._length)
        self._start = (self._start + count) % self._ring.shape[1]
        self._length -= count

    def pop(self, samples: int) -> Audio:
        out = self.peek(samples)
        self.drop(samples)
        return out
