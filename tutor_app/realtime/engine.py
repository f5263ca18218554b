"""The processing thread: it feeds the speakers, drains the mic, and runs the canceller."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import soxr

from tutor_app.cancel.interface import MAX_DELAY_S, Canceller, Status
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError
from tutor_app.practice.feedback.loop_passes import PassCollector
from tutor_app.practice.snapshot import Hear
from tutor_app.realtime.cleaning.aligner import Aligner
from tutor_app.realtime.cleaning.monitor import Monitor
from tutor_app.realtime.cleaning.pitch_tracker import LivePitchTracker
from tutor_app.realtime.cleaning.spectrogram import Spectrogram
from tutor_app.realtime.devices.streams import Streams, close_soon
from tutor_app.realtime.meter import Meter
from tutor_app.realtime.playback.transport import Transport
from tutor_app.realtime.recorder import RING_OUT_S, Recorder

QUEUE_S = 0.2
"""Audio queued for the speakers. It rides out a busy moment, and makes the controls this late."""
LOST_AFTER_S = 1.3
"""A device that has been still for this long is given up."""
START_WITHIN_S = 4.0
"""Bluetooth devices and sleeping sound servers take seconds to start."""
POLL_S, _MONITOR_POLL_S = 0.015, 0.003
_STATUS_EVERY_S = 0.03


class Engine:
    """Other threads may read its attributes freely, and hold `lock` to change anything."""

    def __init__(self, streams: Streams, canceller: Canceller) -> None:
        self.streams = streams
        self.rate = streams.input.rate
        output = streams.output
        self.lock = threading.RLock()
        self.transport = Transport(output.rate, output.channels)
        self.meter = Meter(self.rate)
        self.status = Status()
        self.hear = Hear.CLEANED
        self.monitor: Monitor | None = None
        self.spectrogram: Spectrogram | None = None
        self.ear: LivePitchTracker | None = None
        self.examiner: PassCollector | None = None
        self.listener: Callable[[Audio], None] | None = None
        """Is given every block of the mic."""
        self.running = False
        """Whether both devices have started."""
        self.fault: Exception | None = None
        """Why it has stopped."""
        self.canceller_fault: Exception | None = None
        """Why the live cleaning has stopped. Playing and recording go on without it."""
        self.since_stall_s = math.inf
        self.aligner = Aligner(canceller, self.rate, speakers=output.channels, lead_s=QUEUE_S)
        self._resampler = (
            soxr.ResampleStream(output.rate, self.rate, output.channels)
            if output.rate != self.rate
            else None
        )
        self._recorder: Recorder | None = None
        self._ends_with_song, self._take_from = False, 0
        self._rendered = self._referenced = self._stalls = self._since_status = 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="engine", daemon=True)
        self._thread.start()

    @staticmethod
    def started(streams: Streams) -> "Engine":
        """Wait until both devices run, with the cheapest canceller. On failure they are closed."""
        from tutor_app.cancel.methods import make_canceller

        try:
            channels, speakers = len(streams.channels), streams.output.channels
            sbw = make_canceller("sbw", streams.input.rate, channels=channels, speakers=speakers)
            engine = Engine(streams, sbw)
        except BaseException:
            close_soon(streams.input, streams.output)
            raise
        while not engine.running:
            if engine.fault:
                engine.close()
                raise engine.fault
            time.sleep(0.01)
        return engine

    @property
    def lag_s(self) -> float:
        """From the transport to the speakers."""
        return QUEUE_S + self.streams.output.latency_s

    @property
    def dropouts(self) -> int:
        return self.streams.input.dropouts + self.streams.output.dropouts

    def record(self, recorder: Recorder, seconds: float | None = None) -> None:
        """Start the transport and a take, at the same sample.

        The take ends after `seconds`, or without them a little after the song does.
        """
        with self.lock:
            lead, streams = self.aligner.lead, self.streams
            # If the song is already playing, the mic is about to hear what was sent a moment ago.
            earlier = round(MAX_DELAY_S * self.rate) if self.transport.playing else 0
            played = self.aligner.recent(earlier + lead)
            latency = round((streams.input.latency_s + streams.output.latency_s) * self.rate)
            recorder.begin(latency - earlier)
            if seconds:
                recorder.end_after(seconds)
            recorder.add_played(played)
            self._recorder, self._ends_with_song = recorder, not seconds
            self._take_from = self._referenced - played.shape[1]
            self.transport.play()

    def use_canceller(self, canceller: Canceller) -> None:
        with self.lock:
            self.aligner.replace(canceller)
            self.canceller_fault = None

    def stop(self) -> None:
        """End the thread, once it has drained the mic. The streams are left open."""
        self._stopping.set()
        self._thread.join(1)

    def close(self) -> None:
        self.stop()
        close_soon(self.streams.input, self.streams.output)

    def _run(self) -> None:
        try:
            self._wait_for_devices()
            heard_at = played_at = time.monotonic()
            while self.running:
                stopping = self._stopping.wait(_MONITOR_POLL_S if self.monitor else POLL_S)
                with self.lock:
                    now = time.monotonic()
                    mic = self.streams.read()
                    if self._top_up():
                        played_at = now
                    if mic.size:
                        heard_at = now
                        self._hear(mic)
                if stopping:
                    return
                self._check(now - heard_at, now - played_at, LOST_AFTER_S)
        except WoodshedError as error:
            # Its traceback would keep this engine's buffers alive until a full collection.
            self.fault = error.with_traceback(None)
        except Exception as error:
            self.fault = error

    def _wait_for_devices(self) -> None:
        """Begin counting only when both devices run, so that their start-up is not a delay."""
        output, started_at = self.streams.output, time.monotonic()
        queue = round(QUEUE_S * output.rate)
        heard = played = 0
        output.write(np.zeros((output.channels, queue), np.float32))
        while min(heard / self.rate, played / output.rate) < QUEUE_S:
            if self._stopping.wait(POLL_S):
                return
            heard += self.streams.read().shape[1]
            played += (room := queue - output.queued_samples)
            output.write(np.zeros((output.channels, room), np.float32))
            waited_s = time.monotonic() - started_at
            self._check(waited_s * (not heard), waited_s * (not played), START_WITHIN_S)
            self._check(waited_s, 0, 2 * START_WITHIN_S)
        with self.lock:
            self.aligner.feed_backing(np.zeros((output.channels, round(QUEUE_S * self.rate)), "f4"))
            self.running = True

    def _check(self, unheard_s: float, unplayed_s: float, limit_s: float) -> None:
        if max(unheard_s, unplayed_s) > limit_s:
            deaf = unheard_s > limit_s / 2
            kind, stream = ("mic", self.streams.input) if deaf else ("output", self.streams.output)
            name = stream.device.id.name
            raise WoodshedError(
                f"The {kind} ({name}) is not responding: check that it is plugged in."
            )

    def _top_up(self) -> bool:
        """Fill the speakers' queue, and return whether they had taken anything from it."""
        output, transport = self.streams.output, self.transport
        samples = round(QUEUE_S * output.rate) - output.queued_samples
        if samples <= 0:
            return False
        parts = []
        for audio, cue in transport.parts(samples):
            output.write(audio, cue=cue)
            at = round(self._rendered * self.rate / output.rate)
            if self._recorder:
                self._recorder.follow(at - self._take_from, cue)
            if self.examiner:
                self.examiner.follow(at, cue)
            self._rendered += audio.shape[1]
            parts.append(audio)
        played = np.hstack(parts)
        if self._resampler:
            played = self._resampler.resample_chunk(np.ascontiguousarray(played.T)).T
        self._referenced += played.shape[1]
        if self.examiner:
            self.examiner.add_played(self._referenced, played)
        if self._recorder:
            self._recorder.add_played(played)
            if self._ends_with_song and transport.is_over(self.lag_s):
                self._recorder.end_after(RING_OUT_S)
        if played.size:
            self._guarded(lambda: self.aligner.feed_backing(played))
        return True

    def _hear(self, mic: Audio) -> None:
        if self._recorder:
            self._recorder.add_mic(mic)
        if self.listener:
            self.listener(mic)
        self.meter.add(mic, self.status.channels)
        self._guarded(lambda: self._clean(mic))
        stalls = self.aligner.stalls + self.dropouts
        self.since_stall_s += mic.shape[1] / self.rate
        if stalls != self._stalls:
            self._stalls, self.since_stall_s = stalls, 0.0
            if self._recorder and not self.transport.is_over(self.lag_s):
                self._recorder.mark_stall()

    def _clean(self, mic: Audio) -> None:
        output = self.aligner.process(mic, idle=not self.transport.playing)
        if self.monitor:
            self.monitor.add(output.monitor_raw, output.monitor_cleaned, self.hear)
        if self.spectrogram:
            self.spectrogram.add(output.raw, output.cleaned)
        if self.ear:
            self.ear.add(output.raw, output.cleaned)
        if self.examiner:
            self.examiner.add_heard(self._heard_up_to(), output.raw, output.cleaned)
        self._since_status += mic.shape[1]
        if self._since_status >= _STATUS_EVERY_S * self.rate:
            self._since_status = 0
            status = self.aligner.canceller.status()
            self.status = replace(status, band_gains=status.band_gains.copy())

    def _heard_up_to(self) -> int:
        """Return the played sample that the player was hearing at the newest cleaned one."""
        delay = self.status.delay_samples
        if delay is None:
            delay = (self.streams.input.latency_s + self.streams.output.latency_s) * self.rate
        behind = self.aligner.lead + self.aligner.canceller.latency_samples
        return self._referenced - behind - round(delay)

    def _guarded(self, cleaning: Callable[[], None]) -> None:
        """A bug in the live cleaning must not cost the take."""
        try:
            cleaning()
        except Exception as error:
            self.canceller_fault = self.canceller_fault or error
