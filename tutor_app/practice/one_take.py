"""Recording a single take with no window."""

import time
from collections.abc import Callable

from tutor_app.practice.engine import Engine
from tutor_app.practice.meter import DEAD_MIC
from tutor_app.practice.recorder import RING_OUT_S, Recorder, low_space_warning
from tutor_app.practice.song import Song
from tutor_app.practice.streams import Streams
from tutor_app.practice.take import Take
from tutor_app.practice.take_folder import make_folder
from tutor_app.practice.transport import plain_mix


def record_take(
    streams: Streams,
    song: Song,
    take: Take,
    *,
    seconds: float | None,
    gain: float,
    warn: Callable[[str], None],
    carry_on: Callable[[float], bool],
) -> tuple[Take, Exception | None]:
    """Record for `seconds` or to the song's end, and close the streams.

    `carry_on` is told the share done, and can end the take. Returns the take, not yet cleaned, and
    the trouble that cut it short, if there was any.
    """
    channels, speakers = len(streams.channels), streams.output.channels
    # The take is cleaned afterwards, so the cheapest canceller will do while it is played.
    engine = Engine.started(streams)
    try:
        make_folder(take.folder)
        for warning in (streams.warning(), low_space_warning(take.folder, take.rate, channels)):
            if warning:
                warn(warning)
        seconds = seconds or song.view.duration_s + engine.lag_s + RING_OUT_S
        recorder = Recorder(take, channels=channels, speakers=speakers)
        try:
            with engine.lock:
                mix = plain_mix(song.audio.shape[0], gain)
                engine.transport.load(song.audio, song.rate, mix, is_song=True)
                engine.record(recorder, seconds)
            warned = False
            while not (recorder.done or engine.fault):
                if not carry_on(recorder.samples / take.rate / seconds):
                    break
                if engine.meter.dead and not warned:
                    warn(DEAD_MIC)
                    warned = True
                time.sleep(0.05)
        finally:
            engine.stop()
            recorder.end()
    finally:
        engine.close()
    return recorder.take, recorder.error or engine.fault
