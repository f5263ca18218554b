"""The capture thread: it drains the mic into the take, and passes it on to be cleaned."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from tutor_app.cancel.interface import MAX_DELAY_S
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.realtime.aligner import Aligner
from tutor_app.realtime.backing_tap import BackingTap
from tutor_app.realtime.cleaning.cleaning_thread import Block, CleaningThread
from tutor_app.realtime.devices.card import Cues
from tutor_app.realtime.devices.streams import Streams
from tutor_app.realtime.meter import Meter
from tutor_app.realtime.playback.playback_thread import PlaybackThread
from tutor_app.realtime.recorder import RING_OUT_S, Recorder
from tutor_app.realtime.watchdog import Watchdog

POLL_S = 0.03
"""For the tuner, about a frame. The mic's ring buffer holds 11 s, so a late read loses nothing."""
_MONITOR_POLL_S, _IDLE_POLL_S, _SHORTEST_POLL_S = 0.003, 0.06, 0.001
LINGER_S = 3.0
"""The cleaning goes on this long after playback, until the room and a take's end have rung out."""
_DRAIN_WITHIN_S = 5.0


@dataclass(eq=False)
class _Recording:
    recorder: Recorder
    seconds: float | None
    in_mid_song: bool
    played_from: int | None = None
    """The backing's sample at which `played.wav` begins, once it has begun."""


class CaptureThread:
    """It waits for no other thread, and hands blocks over without a lock."""

    def __init__(
        self, streams: Streams, playback: PlaybackThread, cleaning: CleaningThread
    ) -> None:
        rate = streams.input.rate
        self.meter = Meter(rate)
        self.listener: Callable[[Audio], None] | None = None
        """Is given every block of the mic, on this thread."""
        self.fault: Exception | None = None
        """Why it has stopped."""
        self._streams, self._playback, self._cleaning, self._rate = (
            streams,
            playback,
            cleaning,
            rate,
        )
        self._tap, self._watchdog = BackingTap(playback.queue, rate), Watchdog(streams)
        self._aligner: Aligner | None = None
        self._recording: _Recording | None = None
        self._stalls = 0
        self._stopped_s = math.inf
        """For how long playback has been stopped."""
        self._unsent_from = 0
        self._unsent_cues: Cues = ()
        self._requests: SimpleQueue[Future[None]] = SimpleQueue()
        self._stopping = False
        self._job = Job(lambda _: self._run(), title="capture").start()

    @property
    def running(self) -> bool:
        """Whether both devices have started."""
        return self._aligner is not None

    def record(self, recorder: Recorder, seconds: float | None, *, in_mid_song: bool) -> None:
        """Begin a take with the next block. Asking twice for the same one changes nothing."""
        if not (self._recording and self._recording.recorder is recorder):
            self._recording = _Recording(recorder, seconds, in_mid_song)

    def drain(self) -> None:
        """Wait until all that the mic has delivered so far has been handed on."""
        self._requests.put(done := Future[None]())
        for _ in range(round(_DRAIN_WITHIN_S / POLL_S)):
            if not self._job.done:
                with suppress(TimeoutError):
                    return done.result(POLL_S)

    def close(self) -> None:
        self.drain()
        self._stopping = True
        self._requests.put(Future())
        self._job.wait(1)

    def _run(self) -> None:
        try:
            while not self._stopping:
                request = None
                with suppress(Empty):
                    request = self._requests.get(timeout=self._poll_s())
                if self._may_read():
                    self._read()
                if request:
                    request.set_result(None)
        except WoodshedError as error:
            # Its traceback would keep this thread's buffers alive until a full collection.
            self.fault = error.with_traceback(None)
        except Exception as error:
            self.fault = error

    def _poll_s(self) -> float:
        if self._cleaning.monitor:
            return _MONITOR_POLL_S
        if not self._cleaning_wanted():
            return _IDLE_POLL_S
        stream = self._streams.input
        wait_s = min(stream.read_every_s, POLL_S if self._cleaning.has_listener else math.inf)
        return max(wait_s / stream.speed, _SHORTEST_POLL_S)

    def _may_read(self) -> bool:
        """A simulation that outruns the clock must not outrun Woodshed too."""
        paced = self._streams.input.speed > 1
        return not paced or (self._playback.settle() and self._cleaning.is_settled)

    def _cleaning_wanted(self) -> bool:
        return self._stopped_s < LINGER_S or self._cleaning.has_listener

    def _read(self) -> None:
        # The mic comes first: a delay between the two then cannot look like a stalled output.
        mic, tap, played_from = self._streams.read(), self._tap, self._tap.played
        cues = tap.update()
        self._watchdog.check(mic.shape[1])
        if not self._aligner:
            if self._watchdog.started:
                self._aligner, self._stalls = (
                    Aligner(self._rate, tap.played),
                    self._streams.dropouts,
                )
            return
        if recording := self._recording:
            self._record(recording, mic, played_from, cues)
        self._unsent_from = min(self._unsent_from, tap.new_from)
        self._unsent_cues = [*self._unsent_cues, *cues]
        if mic.size:
            self._pass_on(mic, self._aligner)
            self._watch_for_stalls(self._aligner)

    def _record(self, recording: _Recording, mic: Audio, played_from: int, cues: Cues) -> None:
        recorder = recording.recorder
        if recording.played_from is None:
            # In mid-song, the mic is about to hear what was played a moment ago.
            earlier = round(MAX_DELAY_S * self._rate) if recording.in_mid_song else 0
            recording.played_from = played_from = played_from - earlier
            recorder.begin(round(self._streams.latency_s * self._rate) - earlier)
            if recording.seconds:
                recorder.end_after(recording.seconds)
        if recorder.ending:
            return
        for sample, cue in cues:
            recorder.follow(sample - recording.played_from, cue)
        recorder.add_played(self._tap.audio.read(played_from, self._tap.played))
        recorder.add_mic(mic)
        if not recording.seconds and self._playback.is_over:
            # Counted from the song's end, or a late read would lengthen the take.
            recorder.end_after(max(RING_OUT_S - self._playback.since_end_s, 0))

    def _pass_on(self, mic: Audio, aligner: Aligner) -> None:
        tap, playing = self._tap, self._playback.transport.playing
        self._stopped_s = 0 if playing else self._stopped_s + mic.shape[1] / self._rate
        start = aligner.place(mic.shape[1], tap.played, idle=not playing)
        if listener := self.listener:
            listener(mic)
        if self._cleaning_wanted():
            self.meter.add(mic[list(self._cleaning.status.channels)], mic)
            backing = tap.audio.read(start, max(tap.audio.end, start))
            earlier = None
            if not self._cleaning.follows_on(start):
                earlier = tap.audio.read(start - round(MAX_DELAY_S * self._rate), start)
            block = Block(start, mic, backing, self._unsent_from, self._unsent_cues, earlier)
            self._cleaning.add(block, give_way=self._playback.is_low)
        else:
            self.meter.add(mic, mic)
            self._cleaning.rest()
        self._unsent_from, self._unsent_cues = tap.audio.end, ()

    def _watch_for_stalls(self, aligner: Aligner) -> None:
        if (stalls := aligner.stalls + self._streams.dropouts) != self._stalls:
            self._stalls = stalls
            if (recording := self._recording) and not self._playback.is_over:
                recording.recorder.mark_stall()
