"""The cleaning thread: it runs the canceller for the monitor, the views and the tuner.

A take does not depend on it. When the computer falls behind, it drops its backlog and rests.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from queue import SimpleQueue

import numpy as np

from tutor_app.cancel.interface import Canceller, Output, Room, Status
from tutor_app.dsp.arrays import Audio
from tutor_app.jobs.job import Job
from tutor_app.realtime.cleaning.monitor import Hear, Monitor
from tutor_app.realtime.cleaning.pass_collector import PassCollector
from tutor_app.realtime.cleaning.pitch_tracker import LivePitchTracker
from tutor_app.realtime.cleaning.spectrogram import Spectrogram
from tutor_app.realtime.devices.card import Cues

MOST_BEHIND_S = 1.0
"""A longer backlog is dropped. Each drop disturbs the canceller, so a short one is worked off."""
REST_S = 1.0
"""It stays out of the way for this long after the computer was last seen to be behind."""
_MOST_MONITOR_LAG_S = 0.1
"""Hearing oneself later than this is worse than a gap."""
_SETTLED_S = 0.05
_STATUS_EVERY_S = 0.1
_ROOM_WITHIN_S = 5.0


@dataclass(frozen=True, eq=False)
class Block:
    """Some of the mic, with all that is needed to clean it if earlier blocks were dropped."""

    start: int
    """The number of the backing's sample that went to the output as this block began."""
    mic: Audio
    backing: Audio
    """From `start` to beyond the mic's end, as far as it is known."""
    new_from: int
    """The first sample of the backing that the block before did not have, or had differently."""
    cues: Cues
    earlier_backing: Audio | None = None
    """After a gap, the backing before `start`, whose echo is in this mic."""


class CleaningThread:
    """The capture thread calls `add` and `rest`. The control thread sets the public attributes."""

    def __init__(self, canceller: Canceller, rate: int, *, expected_delay_s: float) -> None:
        self.status = Status()
        self.hear = Hear.CLEANED
        self.monitor: Monitor | None = None
        self.spectrogram: Spectrogram | None = None
        self.pitch_tracker: LivePitchTracker | None = None
        self.pass_collector: PassCollector | None = None
        self.excerpt_collector: PassCollector | None = None
        self.fault: Exception | None = None
        """Why the canceller has stopped. Playing and recording go on without it."""
        self.since_behind_s = math.inf
        """Since the computer was last too busy for the cleaning."""
        self._canceller, self._rate = canceller, rate
        self._expected_delay = round(expected_delay_s * rate)
        self._work: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._added = self._finished = self._since_status = 0
        self._added_to: int | None = None
        self._mic_to: int | None = None
        self._backing_to = 0
        self._job = Job(lambda _: self._run(), title="cleaning").start()

    @property
    def has_listener(self) -> bool:
        """Whether the mic is wanted even while nothing is playing."""
        return bool(self.monitor or self.pitch_tracker)

    @property
    def giving_way(self) -> bool:
        return self.since_behind_s < REST_S

    @property
    def is_settled(self) -> bool:
        """Whether it and the pitch tracker have next to no work waiting."""
        tracker = self.pitch_tracker
        return self._backlog_s() < _SETTLED_S and (not tracker or tracker.is_settled)

    def follows_on(self, start: int) -> bool:
        """Whether a block that starts here leaves no gap after the last that was taken on."""
        return start == self._added_to

    def add(self, block: Block, *, give_way: bool) -> None:
        samples = block.mic.shape[1]
        behind = give_way or self._backlog_s() > MOST_BEHIND_S
        self.since_behind_s = 0 if behind else self.since_behind_s + samples / self._rate
        if not self.giving_way:
            self._added, self._added_to = self._added + samples, block.start + samples
            self._work.put(partial(self._process, block))

    def rest(self) -> None:
        """Note that a block was not wanted."""
        self.since_behind_s = math.inf

    def use_canceller(self, canceller: Canceller) -> None:
        def change() -> None:
            self._canceller, self._mic_to, self.fault = canceller, None, None
            self.status = Status(channels=self.status.channels)

        self._work.put(change)

    def room(self) -> Room | None:
        """Return a copy of what the canceller has learned, unless that takes too long."""
        answer: Future[Room | None] = Future()

        def look() -> None:
            room = None
            try:
                if not self.fault and (learned := self._canceller.room()):
                    room = {name: array.copy() for name, array in learned.items()}
            finally:
                answer.set_result(room)

        self._work.put(look)
        with suppress(TimeoutError):
            return answer.result(_ROOM_WITHIN_S)
        return None

    def close(self) -> None:
        self._work.put(None)
        self._job.wait(1)

    def _backlog_s(self) -> float:
        return (self._added - self._finished) / self._rate

    def _run(self) -> None:
        while work := self._work.get():
            try:
                work()
            except Exception as error:
                self.fault = self.fault or error

    def _process(self, block: Block) -> None:
        try:
            if not self.giving_way:
                unbroken = block.start == self._mic_to
                self._deliver(block, self._clean(block), unbroken)
        finally:
            self._finished += block.mic.shape[1]

    def _clean(self, block: Block) -> Output:
        if block.start == self._mic_to:
            new_from = min(max(block.new_from, block.start), self._backing_to)
            if new_from < self._backing_to:
                self._canceller.retract_backing(self._backing_to - new_from)
        else:
            new_from = block.start
            self._bridge_gap(block)
        backing = block.backing
        if (missing := block.mic.shape[1] - backing.shape[1]) > 0:  # the speakers' queue ran dry
            backing = np.pad(backing, ((0, 0), (0, missing)))
        self._mic_to = block.start + block.mic.shape[1]
        self._backing_to = block.start + backing.shape[1]
        self._canceller.feed_backing(backing[:, new_from - block.start :])
        return self._canceller.process(block.mic)

    def _bridge_gap(self, block: Block) -> None:
        """Cut as much from the backing as from the mic, so that the delay and room stay valid.

        The backing is cut one delay earlier, so that its cut and the mic's are the same moment.
        """
        if self._mic_to is not None:
            earlier = (
                block.backing[:, :0] if block.earlier_backing is None else block.earlier_backing
            )
            earlier = earlier[:, max(earlier.shape[1] - self._delay_samples(), 0) :]
            self._canceller.retract_backing(self._backing_to - self._mic_to + earlier.shape[1])
            self._canceller.feed_backing(earlier)

    def _delay_samples(self) -> int:
        found = self.status.delay_samples
        return self._expected_delay if found is None else round(found)

    def _deliver(self, block: Block, output: Output, unbroken: bool) -> None:
        samples = block.mic.shape[1]
        lag_s = self._backlog_s() - samples / self._rate
        if (monitor := self.monitor) and lag_s <= _MOST_MONITOR_LAG_S:
            monitor.add(output.monitor_raw, output.monitor_cleaned, self.hear)
        for view in (self.spectrogram, self.pitch_tracker):
            if view:
                view.add(output.raw, output.cleaned)
        for collector in filter(None, (self.pass_collector, self.excerpt_collector)):
            if not unbroken:
                collector.interrupt()
            collector.add(
                block.start + samples,
                block.backing[:, :samples],
                block.cues,
                output,
                late_samples=self._delay_samples() + self._canceller.latency_samples,
            )
        self._since_status += samples
        if self._since_status >= _STATUS_EVERY_S * self._rate:
            self._since_status = 0
            status = self._canceller.status()
            self.status = replace(status, band_gains=status.band_gains.copy())
