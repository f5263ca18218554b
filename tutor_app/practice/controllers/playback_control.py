"""What is in the transport, and where. It outlives any one opening of the devices."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from tutor_app.audio import stretch
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.playback_sources import SongSource, TakeSource
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Hear, Replay
from tutor_app.practice.songs.song import Song
from tutor_app.realtime.cleaning.spectrogram import Spectrogram, no_columns
from tutor_app.realtime.engine import Engine
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import Transport
from tutor_app.storage.settings import gain
from tutor_app.storage.takes.take import Take

NOTE_MARGIN_S = 0.015
"""A note that is played alone starts this early, so that its attack is not faded."""


class PlaybackControl:
    def __init__(self, connection: DeviceConnection, preferences: Preferences) -> None:
        self.song: Song | None = None
        self.hear = Hear.CLEANED
        self.position_s = 0.0
        self.columns = no_columns()
        self.programme = Programme()
        """The song's."""
        self._connection, self._preferences = connection, preferences
        self._replay: TakeSource | None = None
        self._song_position_s = 0.0
        self._with_backing = False
        self._loaded_in: Engine | None = None
        self._mixed: object = None

    @property
    def replay(self) -> Replay | None:
        return self._replay.view if self._replay else None

    @property
    def playing(self) -> bool:
        engine = self._connection.engine
        return bool(engine and engine is self._loaded_in and engine.transport.playing)

    @property
    def duration_s(self) -> float:
        source = self._source()
        return source.audio.shape[1] / source.rate if source else 0.0

    @property
    def resting(self) -> bool:
        engine = self._connection.engine
        return bool(engine and self.playing and engine.transport.resting)

    @property
    def song_s(self) -> float:
        """The place in the song, which is kept during a replay."""
        return self._song_position_s if self._replay else self.position_s

    @property
    def home_s(self) -> float:
        """The start of the loop, or else of the whole."""
        source = self._source()
        loop = source and source.programme.state.active_loop
        return loop.start_s if loop else 0.0

    def set_song(self, song: Song | None) -> None:
        self.song, self._replay = song, None
        self.load(self.home_s)

    def start_replay(
        self, take: Take, pass_number: int | None, *, only_s: tuple[float, float] | None = None
    ) -> None:
        """Going from one pass to another keeps the place in the song, so as to compare them."""
        before = self.replay
        if self._replay and before and before.take == take:
            source = self._replay
        else:
            source = TakeSource(take, self.columns, with_backing=self._with_backing)
        chosen = next((one for one in source.view.passes if one.number == pass_number), None)
        position_s = chosen.start_s if chosen else 0.0
        if chosen and before and before.chosen and before.chosen != chosen and self.playing:
            position_s = chosen.time_s(before.chosen.song_s(self.position_s))
        self._song_position_s, self._replay = self.song_s, source
        source.choose(chosen)
        self.load(only_s[0] - NOTE_MARGIN_S if only_s else position_s)
        with self.steering():
            self.play()
            source.until_s = only_s[1] if only_s else None

    def leave_replay(self) -> None:
        if self._replay:
            self._replay = None
            self.load(self._song_position_s)

    def follow_take(self, take: Take) -> None:
        """Show a take's new name, if it is the one being replayed."""
        if self._replay and self._replay.view.take.folder == take.folder:
            self._replay.view = replace(self._replay.view, take=take)

    def set_replay_backing(self, on: bool) -> None:
        self._with_backing = on
        if self._replay:
            self._replay.set_backing(on)

    def set_hear(self, hear: Hear) -> None:
        self.hear = hear

    def play(self) -> None:
        if self._source():
            self.rewind_if_at_end()
            with self.steering() as transport:
                transport.play()

    def pause(self) -> None:
        with self.steering() as transport:
            if transport.playing:
                transport.pause()
                self.position_s = min(transport.position_s, self.duration_s)
            if self._replay:
                self._replay.until_s = None

    def seek(self, position_s: float) -> None:
        if self._replay and self._replay.until_s is not None:
            self.pause()
        self.position_s = min(max(0.0, position_s), self.duration_s)
        with self.steering() as transport:
            transport.seek(self.position_s)

    def seek_song(self, position_s: float) -> None:
        if self._replay:
            self._song_position_s = position_s
        else:
            self.seek(position_s)

    def go_home(self) -> None:
        self.seek(self.home_s)

    def start_over(self) -> None:
        """Go home. If it is playing, it begins again with any count-in."""
        was_playing = self.playing
        self.pause()
        self.go_home()
        if was_playing:
            self.play()

    def rewind_if_at_end(self) -> None:
        if self.position_s >= self.duration_s - 0.05:
            self.go_home()

    def take_rendering_fault(self) -> Exception | None:
        if not (engine := self._connection.engine) or not (
            fault := engine.transport.renditions.fault
        ):
            return None
        engine.transport.renditions.fault = None
        return fault

    def load(self, position_s: float) -> None:
        """Put the song or the replay in the transport, stopped."""
        self._loaded_in = engine = self._connection.engine
        source, backing_gain = self._source(), gain(self._preferences.settings.volume_db)
        with self.steering() as transport:
            transport.pause()
            if source:
                mix = source.mix(self.hear, backing_gain)
                is_song, programme = not self._replay, source.programme
                transport.load(source.audio, source.rate, mix, is_song=is_song, programme=programme)
            if engine:
                engine.spectrogram = (
                    None if self._replay else Spectrogram(engine.rate, self.columns)
                )
        self.seek(position_s)

    def tick(self, *, stop_at_end: bool) -> None:
        if not (engine := self._connection.engine):
            return
        if engine is not self._loaded_in:
            self.load(self.position_s)
        engine.hear = self.hear
        volume_db, source = self._preferences.settings.volume_db, self._source()
        if source and self._mixed != (mixed := (volume_db, self.hear, self._with_backing)):
            self._mixed = mixed
            with self.steering() as transport:
                transport.set_mix(source.mix(self.hear, gain(volume_db)))
        self.programme.click_gain = gain(volume_db) * gain(self._preferences.settings.click_db)
        if engine.transport.playing:
            stretch.worker.wake()
            self.position_s = min(engine.transport.heard_s(engine.lag_s), self.duration_s)
            if self._replay:
                self._replay.show_until(self.position_s)
                if (until_s := self._replay.until_s) is not None and self.position_s >= until_s:
                    self.seek(until_s)  # which ends the playing of one note
            if stop_at_end and engine.transport.is_over(engine.lag_s):
                self.pause()
                self.go_home()

    def _source(self) -> SongSource | TakeSource | None:
        return self._replay or (SongSource(self.song, self.programme) if self.song else None)

    @contextmanager
    def steering(self) -> Iterator[Transport]:
        """Hold the transport still. With no devices open, commands go to one that nobody hears."""
        if engine := self._connection.engine:
            with engine.lock:
                yield engine.transport
        else:
            yield Transport(1, 1)
