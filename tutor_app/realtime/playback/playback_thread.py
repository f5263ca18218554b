"""The playback thread: it keeps the speakers' queue full, and renders it anew at each command."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from copy import copy
from queue import Empty, SimpleQueue

from tutor_app.jobs.job import Job
from tutor_app.realtime.devices.card import OutputStream
from tutor_app.realtime.playback.output_queue import OutputQueue
from tutor_app.realtime.playback.transport import Transport

QUEUE_S = 3.0
"""A deeper queue rides out a longer stall, and takes longer to render again at a command."""
TOP_UP_S = 0.5
"""The queue is filled when it lacks this much, since a few long renderings cost least."""
LOW_S = 1.5
"""With less than this queued the computer is falling behind, and other work must give way."""
POLL_S, _PROVISIONAL_POLL_S = 0.2, 0.015
_FIRST_RENDERING_S = 0.012
"""The time that is allowed for a rendering at first. A miss raises it."""
_ANSWER_POLL_S = 0.5

Command = Callable[[Transport], object]
"""It is run again on a fresh transport if its result came too late, so that must do no harm."""


class PlaybackThread:
    """It waits for no other thread. Any thread may use its properties, and one may `steer` it."""

    def __init__(self, stream: OutputStream) -> None:
        self.queue = OutputQueue(stream)
        self.fault: Exception | None = None
        """Why it has stopped."""
        self._stream = stream
        self._ahead = Transport(stream.rate, stream.channels)
        """The transport at the queue's end."""
        self._steered = copy(self._ahead)
        """The transport just after the last command, whose first sample may not be due yet."""
        self._requests: SimpleQueue[tuple[Command, Future[None]] | None] = SimpleQueue()
        self._steering = self._closing = False
        self._pieces_seen = 0
        self._rendered_from = 0
        """Where the last rendering began. It came too late for any stand-in before that."""
        self._top_up()
        self._job = Job(lambda _: self._run(), title="playback").start()

    @property
    def transport(self) -> Transport:
        """The transport as the device is taking its sound, to be read and not changed."""
        if self._job.done:
            return self._steered
        return self.queue.part_at(max(self._stream.played_samples, self._steered.clock)).transport

    @property
    def heard_s(self) -> float:
        """The position that is leaving the speakers."""
        return self.transport.heard_s(self._heard_clock())

    @property
    def is_over(self) -> bool:
        """Whether the last sample has left the speakers."""
        return self.transport.is_over(self._heard_clock())

    @property
    def since_end_s(self) -> float:
        return self.transport.since_end_s(self._heard_clock())

    @property
    def is_low(self) -> bool:
        return self._stream.queued_samples < LOW_S * self._stream.rate

    def settle(self) -> bool:
        """Return whether the queue is full enough, with no command or stretching still to come.

        If not, the thread is woken, since a simulation that waits for this may outrun its polling.
        """
        spare = TOP_UP_S * self._stream.rate
        start = self._first_provisional(self._rendered_from)
        waits = start is not None and start < self._stream.played_samples + spare
        short = self._stream.queued_samples < LOW_S * self._stream.rate + spare
        if short and self._requests.empty():
            self._requests.put(None)
        unsettled = self._steering or short or (waits and not self._ahead.renditions.fault)
        return self._job.done or not unsettled

    def steer(self, command: Command) -> Transport:
        """Change the transport as soon as can still be heard, and return it as it then is."""
        done: Future[None] = Future()
        self._steering = True
        try:
            self._requests.put((command, done))
            while not (done.done() or self._job.done):
                with suppress(TimeoutError):
                    done.exception(_ANSWER_POLL_S)
        finally:
            self._steering = False
        if done.done():
            done.result()
        else:  # nothing is heard any more, but the position still matters
            command(self._steered)
        return self._steered

    def close(self) -> None:
        self._closing = True
        self._requests.put(None)
        self._job.wait(1)

    def _heard_clock(self) -> float:
        return self._stream.played_samples - self._stream.latency_s * self._stream.rate

    def _run(self) -> None:
        try:
            while not self._closing:
                self._step()
        except Exception as error:
            self._steered, self.fault = copy(self.transport), error
        self._ahead.renditions.prepare(())

    def _step(self) -> None:
        poll_s = POLL_S if self._first_provisional() is None else _PROVISIONAL_POLL_S
        with suppress(Empty):
            if request := self._requests.get(timeout=poll_s):
                self._obey(*request)
        self._top_up()
        self.transport.prepare()
        if (made := self._ahead.renditions.pieces_made) != self._pieces_seen:
            self._pieces_seen = made
            if (start := self._first_provisional()) is not None:
                self._render_again(start, lambda _: None)

    def _obey(self, command: Command, done: Future[None]) -> None:
        errors: list[Exception] = []

        def guarded(transport: Transport) -> None:
            try:
                command(transport)
            except Exception as error:  # the caller's mistake must not stop the sound
                errors.append(error)

        renditions = self._ahead.renditions
        self._steered = self._render_again(0, guarded)
        if renditions is not self._ahead.renditions:
            renditions.prepare(())
        if errors:
            done.set_exception(errors[-1])
        else:
            done.set_result(None)

    def _top_up(self) -> None:
        room = round(QUEUE_S * self._stream.rate) - self._stream.queued_samples
        if room >= TOP_UP_S * self._stream.rate:
            self.queue.append(self._ahead.parts(room))

    def _first_provisional(self, after: int = 0) -> int | None:
        played = max(self._stream.played_samples, after)
        return next((p.start for p in self.queue.parts if p.provisional and p.stop > played), None)

    def _render_again(self, earliest: int, command: Command) -> Transport:
        """Replace the queue from the first sample that there is time for. Return the state there.

        The old audio plays on until the new is in place, so a slow computer is late but whole.
        """
        stream, allowed_s, missed = self._stream, _FIRST_RENDERING_S, False
        while True:
            self._top_up()
            began_s = time.monotonic()
            margin = stream.block_samples + round(allowed_s * stream.rate)
            start = max(stream.played_samples + margin, self._steered.clock, earliest)
            start = min(start, self._ahead.clock)
            if start == self._steered.clock:
                transport = copy(self._steered)
            else:
                transport = self.queue.part_at(start - 1).transport_at(start)
            command(transport)
            steered, parts = copy(transport), transport.parts(self._ahead.clock - start)
            if not parts or self.queue.replace(parts):
                self._ahead, self._rendered_from = transport, start
                return steered
            if missed:  # one miss may only be the time to read and resample a new place
                allowed_s = max(2 * allowed_s, time.monotonic() - began_s)
            missed = True
