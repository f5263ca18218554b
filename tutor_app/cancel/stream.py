"""What all streaming cancellers share: whole hops, a choice of mics, and the delay."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from tutor_app.cancel.channel_selection import ChannelSelector
from tutor_app.cancel.clipping import ClippingDetector
from tutor_app.cancel.interface import MAX_DELAY_S, Lock, Output, Room, Status
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Audio, finite
from tutor_app.dsp.history import History
from tutor_app.dsp.streaming_delay import StreamingDelayEstimator

ABSENT_AFTER_S = 5.0
"""The backing is reported absent when it has played undetected for this long. Shorter gives false
reports during a quiet intro.
"""


def _read_mics(history: History, selector: ChannelSelector, start: int, stop: int) -> Audio:
    """(1 or 2, samples) of the channels in use, without DC."""
    samples = history.read(start, stop)
    if selector.offsets.any():
        samples -= selector.offsets[:, None]
    return samples if len(samples) == 1 else samples[list(selector.channels)]


class StreamingCanceller(ABC):
    """Cuts blocks of any size into hops, and has a subclass clean each one in `_step`."""

    history_s = 8.0
    """How far back the mic and the backing can be read. It must cover the live drift checks."""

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
        self._selector = ChannelSelector(channels, options.mics, hop / rate)
        self._mics = partial(_read_mics, self._mic, self._selector)
        self._clipping = ClippingDetector(hop / rate)
        self._delay_estimator = StreamingDelayEstimator(rate, MAX_DELAY_S)

    @abstractmethod
    def _step(self, end: int) -> Audio:
        """Return the cleaned hop that ends `lag` samples before mic sample `end`."""

    def feed_backing(self, backing: Audio) -> None:
        self._backing.append(finite(backing))

    def retract_backing(self, samples: int) -> None:
        self._backing.truncate(self._backing.end - samples)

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
        if (
            self.options.delay_samples is None
            and self._delay_estimator.undetected_s > ABSENT_AFTER_S
        ):
            lock = Lock.ABSENT
        else:
            lock = Lock.SEARCHING if self._delay() is None else Lock.LOCKED
        return Status(
            lock=lock,
            delay_samples=self._delay(),
            channels=self._selector.channels,
            troubles=self._clipping.troubles(),
        )

    def room(self) -> Room | None:
        return None

    def _delay(self) -> int | None:
        """The speaker-to-mic delay in whole samples, once it is known."""
        if self.options.delay_samples is not None:
            return self.options.delay_samples
        found = self._delay_estimator.delay_samples
        return None if found is None else round(found)

    def _monitor(self, start: int, stop: int) -> Audio:
        """Raw and cleaned for listening, as mic samples `start` to `stop` of one hop arrive."""
        return self._results.read(start, stop)

    def _finish_hop(self, end: int) -> None:
        newest = self._mic.read(end - self.hop, end)
        self._selector.update(newest)
        self._clipping.update(newest[self._selector.channels[0]])
        if self.options.delay_samples is None:
            self._delay_estimator.update(self._mic, self._selector.channels[0], self._backing)
        raw = self._mics(end - self._lag - self.hop, end - self._lag)[0]
        self._results.append(np.array([raw, self._step(end)]))
        oldest = end - self._lag - round(self.history_s * self.rate)
        self._mic.forget(oldest)
        self._backing.forget(oldest - max(0, self._delay() or 0))
