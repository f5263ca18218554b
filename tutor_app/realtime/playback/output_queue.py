"""The audio that is queued for the speakers, seconds deep, whose future can be replaced."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tutor_app.dsp.arrays import Audio
from tutor_app.realtime.devices.card import Cues, OutputStream
from tutor_app.realtime.playback.transport import Part

KEPT_S = 0.5
"""Played audio is kept this long after it has been read, for resampling across a replacement."""


@dataclass(frozen=True, eq=False)
class Queued:
    """The queue at one moment."""

    parts: tuple[Part, ...]
    played: int
    """The samples before this one have gone to the device, and will not change."""
    replaced_from: int | None
    """The first sample that has been replaced since the last reading."""

    def audio(self, start: int, stop: int) -> Audio:
        """Return what is or was queued there. `stop` must not be past the queue's end."""
        pieces = [
            part.audio[:, max(start - part.start, 0) : stop - part.start]
            for part in self.parts
            if part.start < stop and start < part.stop
        ]
        return np.hstack(pieces or [self.parts[-1].audio[:, :0]])


class OutputQueue:
    """The playback thread writes it and the capture thread reads it, and only they share its lock.

    Any thread may call `part_at`.
    """

    def __init__(self, stream: OutputStream) -> None:
        self.stream = stream
        self.parts: tuple[Part, ...] = ()
        self._lock = threading.Lock()
        self._replaced_from: int | None = None
        self._needed_from = 0

    def part_at(self, sample: int) -> Part:
        """Return the part that holds a sample, or else the nearest."""
        parts = self.parts
        return next((part for part in parts if sample < part.stop), parts[-1])

    def append(self, parts: Sequence[Part]) -> None:
        kept = [part for part in self.parts if part.stop >= self._needed_from]
        self.parts = (*kept, *parts)
        self.stream.write(*_joined(parts))

    def replace(self, parts: Sequence[Part]) -> bool:
        """Put these in place of the queue's last samples, unless the device got there first."""
        start, (audio, cues) = parts[0].start, _joined(parts)
        kept = [
            replace(part, audio=part.audio[:, : start - part.start])
            for part in self.parts
            if part.start < start
        ]
        with self._lock:
            if in_time := self.stream.overwrite(start, audio, cues):
                self.parts = (*kept, *parts)
                self._replaced_from = min(start, self._replaced_from or start)
        return in_time

    def read(self) -> Queued:
        with self._lock:
            played = self.stream.played_samples
            queued = Queued(self.parts, played, self._replaced_from)
            self._replaced_from = None
        self._needed_from = played - round(KEPT_S * self.stream.rate)
        return queued


def _joined(parts: Sequence[Part]) -> tuple[Audio, Cues]:
    cues = [(part.start - parts[0].start, part.cue) for part in parts]
    return np.hstack([part.audio for part in parts]), cues
