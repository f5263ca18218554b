"""Recording a single take with no window."""

import time
from collections.abc import Callable

from tutor_app.music.song_state import SongState
from tutor_app.practice.songs.song import Song
from tutor_app.realtime.devices.streams import Streams
from tutor_app.realtime.engine import Engine
from tutor_app.realtime.meter import DEAD_MIC
from tutor_app.realtime.playback.mixer import plain_mix
from tutor_app.realtime.playback.programme import READY_S, Programme
from tutor_app.realtime.playback.transport import Transport
from tutor_app.realtime.recorder import Recorder, low_space_warning
from tutor_app.storage.settings import Settings, gain
from tutor_app.storage.takes.folder import make_folder
from tutor_app.storage.takes.take import Take


def record_take(
    streams: Streams,
    song: Song,
    take: Take,
    *,
    seconds: float | None,
    volume_db: float,
    state: SongState,
    warn: Callable[[str], None],
    carry_on: Callable[[float], bool],
) -> tuple[Take, Exception | None]:
    """Record for `seconds` or to the song's end, which a loop never reaches, and close the streams.

    `carry_on` is told the share done, and can end the take. Returns the take, not yet cleaned, and
    the trouble that cut it short, if there was any.
    """
    channels, speakers = len(streams.channels), streams.output.channels
    # The take is cleaned afterwards, so the cheapest canceller will do while it is played.
    engine = Engine(streams)
    playback, loop = engine.playback, state.active_loop
    start_s, stop_s = (loop.start_s, loop.stop_s) if loop else (0.0, song.view.duration_s)
    mix = plain_mix(song.audio.shape[0], gain(volume_db))
    programme = Programme(state, click_gain=gain(volume_db) * gain(Settings().click_db))

    def load(transport: Transport) -> None:
        transport.load(song.audio, song.rate, mix, is_song=True, programme=programme)
        transport.seek(start_s)

    try:
        renditions = playback.steer(load).renditions
        # Or the take would begin with silence, while a score or a new speed is being made.
        wish = programme.style, start_s, min(start_s + READY_S * state.speed, stop_s)
        while not (renditions.ready(*wish) or renditions.fault or engine.fault) and carry_on(0):
            time.sleep(0.02)
        make_folder(take.folder)
        for warning in (streams.warning(), low_space_warning(take.folder, take.rate, channels)):
            if warning:
                warn(warning)
        recorder = Recorder(take, channels=channels, speakers=speakers)
        try:
            engine.record(recorder, seconds)
            warned = False
            while not (recorder.done or engine.fault or renditions.fault):
                through = min((playback.heard_s - start_s) / (stop_s - start_s), 1)
                if not carry_on(recorder.samples / take.rate / seconds if seconds else through):
                    break
                if engine.capture.meter.dead and recorder.samples > take.rate and not warned:
                    warn(DEAD_MIC)
                    warned = True
                time.sleep(0.05)
        finally:
            engine.capture.drain()
            recorder.end()
    finally:
        engine.close()
    return recorder.take, recorder.error or engine.fault or renditions.fault
