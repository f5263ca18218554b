"""What is in the transport, and where. It outlives any one opening of the devices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tutor_app.audio import stretch
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.music.song_state import SongState
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.playback_sources import SongSource, TakeSource
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Replay
from tutor_app.practice.songs.song import Song
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.realtime.cleaning.spectrogram import Spectrogram, no_columns
from tutor_app.realtime.engine import Engine
from tutor_app.realtime.playback.mixer import plain_mix
from tutor_app.realtime.playback.playback_thread import Command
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
        """The song's. It is changed through `change_programme`."""
        self._connection, self._preferences = connection, preferences
        self._replay: TakeSource | None = None
        self._song_position_s = 0.0
        self._with_backing = False
        self._loaded_in: Engine | None = None
        self._mixed: object = None
        self._testing = False
        """The transport holds the sound check's signal."""

    @property
    def replay(self) -> Replay | None:
        return self._replay.view if self._replay else None

    @property
    def playing(self) -> bool:
        transport = self._transport()
        return bool(transport and transport.playing)

    @property
    def duration_s(self) -> float:
        source = self._source()
        return source.audio.shape[1] / source.rate if source else 0.0

    @property
    def resting(self) -> bool:
        transport = self._transport()
        return bool(transport and transport.resting)

    @property
    def passes_played(self) -> int:
        transport = self._transport()
        return transport.passes_played if transport else 0

    @property
    def heard_state(self) -> SongState:
        """That of the replayed take if there is one, else the song's."""
        return self._replay.view.state if self._replay else self.programme.state

    @property
    def song_s(self) -> float:
        """The place in the song, which is kept during a replay."""
        return self._song_position_s if self._replay else self.position_s

    @property
    def home_s(self) -> float:
        """The start of the loop, or else of the whole."""
        loop = self.heard_state.active_loop
        return loop.start_s if loop else 0.0

    def set_song(self, song: Song | None, programme: Programme) -> None:
        self.song, self._replay, self.programme = song, None, programme
        self.load(self.home_s)

    def change_programme(
        self,
        change: Callable[[Programme], Programme],
        move: Callable[[float], float] | None = None,
    ) -> None:
        """`move` gives the playhead's new place from its old one, at the same sample."""

        def command(transport: Transport) -> None:
            transport.programme = change(transport.programme)
            if move:
                transport.seek(move(transport.position_s))

        if self._holds_song() and (transport := self._steer(command)):
            self.programme = transport.programme
            if move:
                self.position_s = transport.position_s
        else:
            self.programme = change(self.programme)
            if move and not self._replay:
                self.position_s = move(self.position_s)

    def play_test_signal(self, signal: Audio, rate: int) -> None:
        """Put the song aside until the next `load`."""

        def command(transport: Transport) -> None:
            transport.load(signal, rate, plain_mix(len(signal), 1), is_song=False)
            transport.play()

        self._testing = True
        self._steer(command)

    def start_replay(
        self,
        take: Take,
        song: SongState,
        pass_number: int | None,
        *,
        only_s: tuple[float, float] | None = None,
    ) -> None:
        """Going from one pass to another keeps the place in the song, so as to compare them."""
        before = self.replay
        if self._replay and before and before.take == take:
            source = self._replay
        else:
            source = TakeSource(take, song, self.columns, with_backing=self._with_backing)
        source.choose(pass_number)
        if only_s:  # a slowed copy would keep the silence that follows the note
            source.adjust(speed=1.0)
        chosen = source.view.chosen
        position_s = chosen.start_s if chosen else 0.0
        if chosen and before and before.chosen and before.chosen != chosen and self.playing:
            position_s = chosen.time_s(before.chosen.song_s(self.position_s))
        self._song_position_s, self._replay = self.song_s, source
        self.load(only_s[0] - NOTE_MARGIN_S if only_s else position_s)
        source.until_s = only_s[1] if only_s else None
        self.play()

    def leave_replay(self) -> None:
        if self._replay:
            self._replay = None
            self.load(self._song_position_s)

    def follow_take(self, take: Take) -> None:
        """Show the replayed take's new name, or go on from the same place in its new cleaning."""
        if not (old := self._replay) or old.view.take.folder != take.folder:
            return
        was, old.view = old.view, replace(old.view, take=take)
        if _cleaning(take) == _cleaning(was.take):
            return
        new = TakeSource(take, old.song, self.columns, with_backing=self._with_backing)
        new.adjust(speed=was.state.speed, loop=was.state.loop, looping=was.state.looping)
        if was.chosen:
            new.choose(was.chosen.number)
        playing = self.playing and old.until_s is None
        self.pause()
        self._replay = new
        self.load(self.position_s)
        if playing:
            self.play()

    def adjust_replay(self, changes: dict[str, Any]) -> None:
        if source := self._replay:
            if source.until_s is not None:
                self.pause()
            source.adjust(**changes)
            self._steer(lambda transport: setattr(transport, "programme", source.programme))

    def count_in_this_loop(self) -> None:
        """Count in each start, whether or not the song is set to, until the loop changes."""
        self.change_programme(lambda programme: replace(programme, always_counts_in=True))

    def set_replay_backing(self, on: bool) -> None:
        self._with_backing = on
        if self._replay:
            self._replay.set_backing(on)

    def set_hear(self, hear: Hear) -> None:
        self.hear = hear

    def play(self) -> None:
        if self._source():
            self.rewind_if_at_end()
            self._steer(Transport.play)

    def pause(self) -> None:
        if self.playing and (transport := self._steer(Transport.pause)) and not self._testing:
            self.position_s = min(transport.position_s, self.duration_s)
            if self._holds_song():
                self.programme = transport.programme
        if self._replay:
            self._replay.until_s = None

    def seek(self, position_s: float) -> None:
        if self._replay and self._replay.until_s is not None:
            self.pause()
        self.position_s = min(max(0.0, position_s), self.duration_s)
        if not self._testing:
            self._steer(lambda transport: transport.seek(self.position_s))

    def seek_song(self, position_s: float) -> None:
        if self._replay:
            self._song_position_s = position_s
        else:
            self.seek(position_s)

    def go_home(self) -> None:
        self.seek(self.home_s)

    def start_over(self) -> None:
        """Go home. If it is playing, it begins again with a count-in."""
        was_playing = self.playing
        self.pause()
        self.go_home()
        if was_playing:
            self.count_in_this_loop()
            self.play()

    def rewind_if_at_end(self) -> None:
        if self.position_s >= self.duration_s - 0.05:
            self.go_home()

    def take_rendering_fault(self) -> Exception | None:
        if not (transport := self._transport()) or not (fault := transport.renditions.fault):
            return None
        transport.renditions.fault = None
        return fault

    def load(self, position_s: float) -> None:
        """Put the song or the replay in the transport, stopped."""
        self._loaded_in = engine = self._connection.engine
        self._testing, self._mixed = False, self._mix_settings()
        self.programme = self._with_click_gain(self.programme)
        self.position_s = min(max(0.0, position_s), self.duration_s)
        source = self._source()

        def command(transport: Transport) -> None:
            transport.pause()
            if source:
                mix, is_song = self._mix(source), not self._replay
                transport.load(
                    source.audio, source.rate, mix, is_song=is_song, programme=source.programme
                )
                transport.seek(self.position_s)

        self._steer(command)
        if self._replay:
            self._replay.until_s = None
        if engine:
            live = None if self._replay else Spectrogram(engine.rate, self.columns)
            engine.cleaning.spectrogram = live

    def tick(self, *, stop_at_end: bool) -> None:
        if not (engine := self._connection.engine):
            return
        if engine is not self._loaded_in:
            self.load(self.position_s)
        engine.cleaning.hear = self.hear
        self._follow_mix_settings()
        transport = engine.playback.transport
        if self._holds_song():
            self.programme = transport.programme
        if transport.playing:
            stretch.worker.wake()
            self.follow_playhead()
            if stop_at_end and engine.playback.is_over:
                self.pause()
                self.go_home()

    def follow_playhead(self) -> None:
        if (engine := self._connection.engine) and self.playing and not self._testing:
            self.position_s = min(engine.playback.heard_s, self.duration_s)
            if self._replay:
                self._replay.show_until(self.position_s)
                if (until_s := self._replay.until_s) is not None and self.position_s >= until_s:
                    self.seek(until_s)  # which ends the playing of one note

    def _follow_mix_settings(self) -> None:
        if (source := self._source()) and self._mixed != (mixed := self._mix_settings()):
            self._mixed, mix = mixed, self._mix(source)

            def command(transport: Transport) -> None:
                transport.set_mix(mix)
                transport.programme = self._with_click_gain(transport.programme)

            self._steer(command)

    def _mix_settings(self) -> object:
        settings = self._preferences.settings
        return settings.volume_db, settings.click_db, self.hear, self._with_backing

    def _mix(self, source: SongSource | TakeSource) -> Array:
        return source.mix(self.hear, gain(self._preferences.settings.volume_db))

    def _with_click_gain(self, programme: Programme) -> Programme:
        settings = self._preferences.settings
        return replace(programme, click_gain=gain(settings.volume_db) * gain(settings.click_db))

    def _source(self) -> SongSource | TakeSource | None:
        return self._replay or (SongSource(self.song, self.programme) if self.song else None)

    def _holds_song(self) -> bool:
        return bool(self._transport() and self.song and not (self._replay or self._testing))

    def _transport(self) -> Transport | None:
        engine = self._connection.engine
        return engine.playback.transport if engine and engine is self._loaded_in else None

    def _steer(self, command: Command) -> Transport | None:
        """With no devices open there is no transport, and `load` will catch a new one up."""
        engine = self._connection.engine
        return engine.playback.steer(command) if engine and engine is self._loaded_in else None


def _cleaning(take: Take) -> object:
    return take.finished, take.method, take.channels, take.removed_db, take.delay_track
