"""What the speakers and the mic are being used for: playing, a take, or a sound check."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tutor_app.demo.card import DemoCard
from tutor_app.dsp.arrays import Audio
from tutor_app.jobs.runner import JobRunner
from tutor_app.practice.controllers.canceller_selection import CancellerSelection
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.snapshot import Mode, Remedy, Severity
from tutor_app.practice.songs.song import METRONOME_ID, Song
from tutor_app.realtime import sound_check
from tutor_app.realtime.engine import Engine
from tutor_app.realtime.recorder import Recorder, low_space_warning
from tutor_app.storage.takes.folder import load_take
from tutor_app.storage.takes.take import Take

FLUSH_WITHIN_S = 1.0
"""A slower disk is left to finish the take's last write in the background."""
LAST_FLUSH_WITHIN_S = 30.0
"""Quitting waits this long for it, because what has not been written by then is lost."""


class TakeRecording:
    def __init__(
        self,
        connection: DeviceConnection,
        cleaning: CancellerSelection,
        playback: PlaybackControl,
        practice: PracticeSettings,
        take_list: TakeList,
        jobs: JobRunner,
        preferences: Preferences,
        notices: Notices,
    ) -> None:
        self._connection, self._playback, self._take_list = connection, playback, take_list
        self._preferences, self._notices = preferences, notices
        self._cleaning, self._practice, self._jobs = cleaning, practice, jobs
        self.take_start_s = 0.0
        """Where in the song the last take began."""
        self.completed: Take | None = None
        """The last take, if it went on to the end and was not stopped."""
        self._abandoned: set[Recorder] = set()
        self._recorder: Recorder | None = None
        self._flushing: list[Recorder] = []
        self._heard: list[Audio] | None = None
        """The mic during a sound check."""
        self._volume_before_db = preferences.settings.volume_db
        connection.before_closing.insert(0, self._interrupt)

    @property
    def mode(self) -> Mode:
        if self._recorder:
            return Mode.RECORDING
        if self._heard is not None:
            return Mode.SOUND_CHECK
        return Mode.PLAYING if self._playback.playing else Mode.STOPPED

    @property
    def busy(self) -> bool:
        return self.mode in (Mode.RECORDING, Mode.SOUND_CHECK)

    @property
    def saving(self) -> bool:
        """Whether a take has yet to reach the list."""
        return bool(self._recorder or self._flushing)

    @property
    def recorded_s(self) -> float:
        return self._recorder.samples / self._recorder.take.rate if self._recorder else 0.0

    def unless_busy(self, command: Callable[..., None], *arguments: object) -> None:
        if not self.busy:
            command(*arguments)

    def set_song(self, song: Song | None) -> None:
        self.pause()
        self._practice.set_song(song)
        self.take_start_s = self._playback.position_s
        self._take_list.show_song(song)

    def replay(
        self, take: Take, pass_number: int | None, only_s: tuple[float, float] | None = None
    ) -> None:
        if not self.busy:
            song, self._practice.loop_from_s = self._practice.state_of(take.song_id), None
            self._take_list.restore(take := load_take(take.folder))
            self._playback.start_replay(take, song, pass_number, only_s=only_s)

    def pause(self) -> None:
        if self._heard is not None:
            self._end_sound_check()
        self._playback.pause()
        if recorder := self._recorder:
            self._recorder = None
            if engine := self._connection.engine:
                engine.capture.drain()
            recorder.end(FLUSH_WITHIN_S)
            self._flushing.append(recorder)

    def stop(self) -> None:
        self.pause()
        self._playback.leave_replay()
        self._playback.go_home()
        self._practice.loop_from_s = None

    def restart_take(self) -> None:
        """Put the take in progress in the bin, if there is one, and begin again where it did."""
        if self._recorder:
            self._abandoned.add(self._recorder)
        self.pause()
        self._playback.leave_replay()
        self._playback.seek(self.take_start_s)
        self.record()

    def record(self) -> None:
        engine, playback = self._connection.engine, self._playback
        if self.busy or not engine or not playback.song:
            return
        self._jobs.pause_heavy(True)  # at once, or it would hold up the take's start
        if playback.replay:
            self._practice.loop_from_s = None
        playback.leave_replay()
        playback.rewind_if_at_end()
        state = self._practice.state
        loop = state.active_loop
        if loop and not (playback.playing and playback.position_s > loop.stop_s):
            if playback.playing:
                playback.pause()
                playback.count_in_this_loop()
            playback.go_home()
        self.take_start_s = playback.position_s
        channels = len(engine.streams.channels)
        simulated = isinstance(self._connection.card, DemoCard)
        take = self._take_list.library.new_take(playback.song, engine.rate, simulated=simulated)
        if playback.song.id == METRONOME_ID:
            take = replace(take, metronome=state.grid)
        self._notices.hold("space", low_space_warning(take.folder, take.rate, channels))
        for outdated in ("take", "error", "sound check"):
            self._notices.dismiss(outdated)
        self._recorder = Recorder(take, channels=channels, speakers=engine.streams.output.channels)
        self.completed = None
        engine.record(self._recorder)

    def sound_check(self) -> None:
        if self.busy or not (engine := self._connection.engine):
            return
        self._playback.pause()
        self._playback.leave_replay()
        speakers = engine.streams.output.channels
        signal = sound_check.check_signal(engine.rate, speakers)
        self._heard = []
        self._notices.show("sound check", Severity.INFO, "Sound check: keep quiet for a moment.")
        engine.capture.listener = self._heard.append
        self._playback.play_test_signal(signal, engine.rate)

    def restore_volume(self) -> None:
        self._preferences.change({"volume_db": self._volume_before_db})
        self._notices.dismiss("sound check")

    def tick(self) -> None:
        if self._heard is None:
            self._playback.tick(stop_at_end=not self._recorder)
        elif engine := self._connection.engine:
            self._follow_sound_check(engine, list(self._heard))
        if self._recorder and self._recorder.done:
            self.completed = None if self._recorder.error else self._recorder.take
            self.pause()
            self._playback.rewind_if_at_end()
        self._jobs.pause_heavy(self.busy)
        for recorder in [recorder for recorder in self._flushing if recorder.done]:
            self._flushing.remove(recorder)
            if recorder.error:
                self._notices.report(recorder.error, "take")
            if recorder in self._abandoned:
                self._abandoned.remove(recorder)
                self._take_list.delete(recorder.take)
            else:
                self._take_list.add(recorder.take, self._cleaning.speaker_file())

    def wait_for_disk(self) -> None:
        deadline = time.monotonic() + LAST_FLUSH_WITHIN_S
        for recorder in self._flushing:
            recorder.end(max(deadline - time.monotonic(), 0))

    def _interrupt(self, engine: Engine) -> None:
        if self._recorder and self._recorder.samples:
            self._notices.warn("take", "The take ended early, and what you played has been kept.")
        self.pause()

    def _follow_sound_check(self, engine: Engine, heard: list[Audio]) -> None:
        if sum(block.shape[1] for block in heard) < sound_check.LISTEN_S * engine.rate:
            return
        self._end_sound_check()
        song = self._playback.song
        verdict = sound_check.judge(
            np.hstack(heard),
            engine.rate,
            speakers=engine.streams.output.channels,
            song_rms=song.rms if song and song.rms else None,
        )
        text, remedy, before_db = verdict.text, None, self._preferences.settings.volume_db
        if verdict.volume_db is not None and verdict.volume_db != before_db:
            self._volume_before_db, remedy = before_db, Remedy.RESTORE_VOLUME
            self._preferences.change({"volume_db": verdict.volume_db})
            way = "up" if verdict.volume_db > before_db else "down"
            levels = f"from {before_db:.0f} to {verdict.volume_db:.0f} dB".replace("-", "−")
            text += f" The backing's volume was turned {way}, {levels}."
        severity = Severity.INFO if verdict.good else Severity.WARNING
        self._notices.show("sound check", severity, text, remedy)

    def _end_sound_check(self) -> None:
        self._heard = None
        if self._connection.engine:
            self._connection.engine.capture.listener = None
        self._notices.dismiss("sound check")
        self._playback.load(self._playback.position_s)
