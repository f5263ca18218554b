"""What all streaming cancellers share: whole hops, a choice of mics, and the delay."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S, Lock, Output, Room, Status
from tutor_app.cancel.mic_faults import ClipWatch
from tutor_app.cancel.mics import MicChooser
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Audio, finite
from tutor_app.dsp.delay_tracker import DelayTracker
from tutor_app.dsp.history import History

ABSENT_AFTER_S = 5.0
"""The backing is called absent when it has played unheard for this long."""


def _read_mics(history: History, chooser: MicChooser, start: int, stop: int) -> Audio:
    """(1 or 2, samples) of the channels in use, without DC."""
    samples = history.read(start, stop)
    if chooser.offsets.any():
        samples -= chooser.offsets[:, None]
    return samples if len(samples) == 1 else samples[list(chooser.channels)]


class StreamingCanceller(ABC):
    """Cuts blocks of any size into hops, and has a subclass clean each one in `_step`."""

    kept_s = 8.0
    """How far back the mic and the backing can be read."""

    def __init__(
        self, rate: int, *, channels: int, speakers: int, options: Options, hop: int, lag: int = 0
    ) -> None:
        """`lag` is how many samples behind the newest hop the result of `_step` is."""
        self.rate, self.options, self.hop = rate, options, hop
        self.latency_samples = self.monitor_latency_samples = lag + hop
        self._mic, self._backing = History(channels), History(speakers)
        self._results = History(2)  # raw and cleaned
        self._results.append(np.zeros((2, hop), np.float32))
        self._lag = lag
        self._chooser = MicChooser(channels, options.mics, hop / rate)
        self._mics = partial(_read_mics, self._mic, self._chooser)
        self._clipping = ClipWatch(hop / rate)
        self._tracker = DelayTracker(rate, MAX_DELAY_S)

    @abstractmethod
    def _step(self, end: int) -> Audio:
        """Return the cleaned hop that ends `lag` samples before mic sample `end`."""

    def feed_backing(self, backing: Audio) -> None:
        self._backing.append(finite(backing))

    def process(self, mic: Audio) -> Output:
        first, mic = self._mic.end, finite(mic)
        monitor, done = np.empty((2, mic.shape[1]), np.float32), 0
        while done < mic.shape[1]:
            piece = mic[:, done : done + self.hop - self._mic.end % self.hop]
            self._mic.append(piece)
            monitor[:, done : done + piece.shape[1]] = self._monitor(first + done, self._mic.end)
            done += piece.shape[1]
            if self._mic.end % self.hop == 0:
                self._finish_hop(self._mic.end)
        raw, cleaned = self._results.read(first, self._mic.end)
        self._results.forget(self._mic.end)
        return Output(raw, cleaned, monitor[0], monitor[1])

    def status(self) -> Status:
        if self.options.delay_samples is None and self._tracker.unheard_s > ABSENT_AFTER_S:
            lock = Lock.ABSENT
        else:
            lock = Lock.SEARCHING if self._delay() is None else Lock.LOCKED
        return Status(
            lock=lock,
            delay_samples=self._delay(),
            channels=self._chooser.channels,
            troubles=self._clipping.troubles(),
        )

    def room(self) -> Room | None:
        return None

    def _delay(self) -> int | None:
        """The speaker-to-mic delay in whole samples, once it is known."""
        if self.options.delay_samples is not None:
            return self.options.delay_samples
        found = self._tracker.delay_samples
        return None if found is None else round(found)

    def _monitor(self, start: int, stop: int) -> Audio:
        """Raw and cleaned for listening, as mic samples `start` to `stop` of one hop arrive."""
        return self._results.read(start, stop)

    def _finish_hop(self, end: int) -> None:
        newest = self._mic.read(end - self.hop, end)
        self._chooser.update(newest)
        self._clipping.update(newest[self._chooser.channels[0]])
        if self.options.delay_samples is None:
            self._tracker.update(self._mic, self._chooser.channels[0], self._backing)
        raw = self._mics(end - self._lag - self.hop, end - self._lag)[0]
        self._results.append(np.array([raw, self._step(end)]))
        oldest = end - self._lag - round(self.kept_s * self.rate)
        self._mic.forget(oldest)
        self._backing.forget(oldest - max(0, self._delay() or 0))
