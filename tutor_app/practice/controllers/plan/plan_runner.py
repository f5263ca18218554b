"""Going through today's plan: each round is counted in, recorded and judged."""

import time
from collections.abc import Hashable

from tutor_app.music.song_state import Loop
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.plan.plan_editor import PlanEditor
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.song_opener import SongOpener
from tutor_app.practice.controllers.take_recording import TakeRecording
from tutor_app.practice.plan.items import Item, Kind, Outcome, PlanView, Stage

REST_S = 4.0
"""To read a verdict before the next count-in."""
NOT_OPENED = "The song could not be opened."


class PlanRunner:
    """Whatever else the user starts or stops pauses the plan, and gives back their settings."""

    def __init__(
        self,
        editor: PlanEditor,
        connection: DeviceConnection,
        playback: PlaybackControl,
        practice: PracticeSettings,
        recording: TakeRecording,
        songs: SongOpener,
    ) -> None:
        self.view = PlanView()
        self.shown = False
        self.stage = Stage.READY
        self._editor, self._connection, self._playback = editor, connection, playback
        self._practice, self._recording, self._songs = practice, recording, songs
        self._played: Hashable = None
        """The item that is being played, or was last."""
        self._opening = ""
        self._rested_at = 0.0

    @property
    def wants_items(self) -> bool:
        return (self.shown and not self._playback.playing) or self.stage is Stage.STARTING

    def show(self, shown: bool) -> None:
        self.shown = shown

    def start_or_pause(self) -> None:
        if self.stage is Stage.FINISHED:
            self.renew()
        elif self.stage not in (Stage.READY, Stage.PAUSED):
            self.pause()
        elif not self._recording.busy:
            self._playback.pause()
            self.stage = Stage.STARTING

    def pause(self) -> None:
        """A round that is cut short is kept as a take, and is played again."""
        if self.stage not in (Stage.READY, Stage.PAUSED, Stage.FINISHED):
            self._stop(Stage.PAUSED)

    def skip(self) -> None:
        if item := self._current():
            self._editor.change(item, skipped=True)
            if self.stage is Stage.PLAYING:
                self._stop(Stage.STARTING)
            elif self.stage is Stage.PAUSED and not self._current():
                self.stage = Stage.JUDGING

    def end(self) -> None:
        """Leave out what has not been played, and sum up the rest."""
        if self.stage not in (Stage.READY, Stage.FINISHED):
            self._stop(Stage.JUDGING)
            for item in self._editor.items or ():
                if not item.done:
                    self._editor.change(item, skipped=True)
            self._editor.closed = True

    def add(self) -> None:
        self._editor.add()
        if self.stage is Stage.FINISHED:
            self.stage = Stage.PAUSED

    def renew(self, minutes: int | None = None) -> None:
        """Drop the edits and the results, and propose a plan again."""
        self.pause()
        self.stage, self._played = Stage.READY, None
        self._editor.start_afresh(minutes)

    def tick(self, *, judged: bool) -> None:
        """`judged` is whether every take so far is."""
        settled = judged and self._editor.up_to_date
        if self.stage is Stage.STARTING:
            self._prepare(settled=settled)
        elif self.stage is Stage.PLAYING:
            self._follow_take()
        elif self.stage in (Stage.JUDGING, Stage.RESTING):
            self._wait_between_rounds(settled=settled)
        elif self._editor.outdated:
            self.renew()
        playing = self._editor.find(self._played) if self.stage is Stage.PLAYING else None
        view = PlanView(
            self._editor.items,
            self._editor.minutes,
            self.stage,
            self._current(),
            self._editor.find(self._played),
            min(self._playback.passes_played + 1, playing.passes) if playing else 0,
        )
        self.view = self.view if view == self.view else view

    def _current(self) -> Item | None:
        if self.stage is Stage.PLAYING:
            return self._editor.find(self._played)
        waiting = (item for item in self._editor.items or () if not item.done)
        return next(waiting, None)

    def _prepare(self, *, settled: bool) -> None:
        editor, song = self._editor, self._playback.song
        if self._songs.opening or not (editor.kept or editor.up_to_date):
            return
        if not (editor.items or self._played):
            self.stage = Stage.READY
            return
        editor.keep(editor.items or ())
        opening, self._opening = self._opening, ""
        if self._playback.playing:
            self.pause()
        elif not (item := self._current()):
            self.stage = Stage.JUDGING
        elif song and song.id == item.song.id:
            if self._connection.engine and self._practice.state.beats_sought:
                self._record(item, song.view.duration_s)
        elif opening == item.song.id or not item.song.path:
            for other in editor.items or ():
                if other.song == item.song and not other.done:
                    editor.change(other, skipped=True, outcome=other.outcome or Outcome(NOT_OPENED))
        elif settled or not self._played:  # only the open song's takes are judged
            self._opening = item.song.id
            self._songs.open(item.song.path)

    def _record(self, item: Item, duration_s: float) -> None:
        self.stage = Stage.PAUSED  # unless all of this works
        stop_s = duration_s if item.kind is Kind.THROUGH else item.excerpt.stop_s
        self._recording.stop()
        loop = Loop(item.excerpt.start_s, stop_s).within(duration_s)
        self._practice.play_passes(loop, item.speed, item.passes)
        try:
            self._recording.record()
        except Exception:
            self._practice.end_passes()
            raise
        self.stage, self._played = Stage.PLAYING, item.id

    def _follow_take(self) -> None:
        item = self._editor.find(self._played)
        if item and self._recording.busy:
            return
        if item and (take := self._recording.completed):
            self._editor.change(item, takes=(*item.takes, take.created), outcome=None)
            self._stop(Stage.JUDGING)
        else:
            self.pause()

    def _wait_between_rounds(self, *, settled: bool) -> None:
        last, waiting = self._editor.find(self._played), self._current()
        if waiting and (self._playback.playing or self._songs.opening):
            self.pause()
        elif self.stage is Stage.RESTING:
            if time.monotonic() >= self._rested_at:
                self.stage = Stage.STARTING
        elif settled and not waiting:
            self._stop(Stage.FINISHED)
        elif settled and last and last.outcome and not last.outcome.latest:
            self.pause()  # the player may have walked away
        elif settled:
            self.stage, self._rested_at = Stage.RESTING, time.monotonic() + REST_S

    def _stop(self, stage: Stage) -> None:
        if self.stage is Stage.PLAYING:
            self._recording.pause()
            self._practice.end_passes()
        self.stage, self._opening = stage, ""
