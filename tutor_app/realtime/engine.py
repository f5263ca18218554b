"""The three threads that run on a pair of open devices: playback, capture and cleaning."""

import time
from contextlib import ExitStack

from tutor_app.cancel.methods import make_canceller
from tutor_app.realtime.capture_thread import CaptureThread
from tutor_app.realtime.cleaning.cleaning_thread import CleaningThread
from tutor_app.realtime.devices.streams import Streams, close_soon
from tutor_app.realtime.playback.playback_thread import PlaybackThread
from tutor_app.realtime.playback.transport import Transport
from tutor_app.realtime.recorder import Recorder


class Engine:
    def __init__(self, streams: Streams) -> None:
        """Wait until both devices run, with the cheapest canceller. On failure they are closed."""
        self.streams, self.rate = streams, streams.input.rate
        with ExitStack() as stack:
            stack.callback(close_soon, streams.input, streams.output)
            channels, speakers = len(streams.channels), streams.output.channels
            sbw = make_canceller("sbw", self.rate, channels=channels, speakers=speakers)
            self.cleaning = CleaningThread(sbw, self.rate, expected_delay_s=streams.latency_s)
            stack.callback(self.cleaning.close)
            self.playback = PlaybackThread(streams.output)
            stack.callback(self.playback.close)
            self.capture = CaptureThread(streams, self.playback, self.cleaning)
            stack.callback(self.capture.close)
            while not self.capture.running:
                if fault := self.fault:
                    raise fault
                time.sleep(0.01)
            self._closing = stack.pop_all()

    @property
    def fault(self) -> Exception | None:
        """Why playing or recording has stopped."""
        return self.capture.fault or self.playback.fault

    def record(self, recorder: Recorder, seconds: float | None = None) -> None:
        """Start a take and play. It ends after `seconds`, or else a little after the song does."""

        def begin(transport: Transport) -> None:
            self.capture.record(recorder, seconds, in_mid_song=transport.playing)
            transport.play()

        self.playback.steer(begin)

    def close(self) -> None:
        self._closing.close()
