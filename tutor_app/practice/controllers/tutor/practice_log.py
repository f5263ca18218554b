"""Counting practice time, and reading the open song's history back."""

import time
from collections import defaultdict
from datetime import date

from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.music.song_state import SongState
from tutor_app.practice.controllers.tutor.history_access import HistoryAccess
from tutor_app.practice.feedback.progress import (
    ExcerptProgress,
    excerpts_of,
    read_progress,
)
from tutor_app.practice.songs.song import Song

SAVE_EVERY_S = 10.0
"""Longer writes less often, and loses more practice time in a crash."""
_LONGEST_TICK_S = 1.0
"""A longer gap is a computer that slept."""


class PracticeLog:
    def __init__(self, history: HistoryAccess, jobs: JobRunner) -> None:
        self.progress: tuple[ExcerptProgress, ...] = ()
        self._history, self._jobs = history, jobs
        self._unsaved: dict[tuple[str, date, int], float] = defaultdict(float)
        self._ticked_at = self._saved_at = time.monotonic()
        self._read_from: object = None
        self._reading = False
        self._song: Song | None = None

    def count(self, song: Song | None, playing_at_s: float | None) -> None:
        """Call it on every tick, with the place in the song if that is playing."""
        before, self._ticked_at = self._ticked_at, time.monotonic()
        if song is not self._song:
            self._song, self.progress, self._read_from = song, (), None
        if song and playing_at_s is not None:
            self.add(song.id, playing_at_s, min(self._ticked_at - before, _LONGEST_TICK_S))
        if playing_at_s is None or self._ticked_at > self._saved_at + SAVE_EVERY_S:
            self.save()

    def add(self, song_id: str, song_s: float, seconds: float) -> None:
        self._unsaved[song_id, date.today(), int(song_s)] += seconds

    def save(self) -> None:
        self._saved_at = time.monotonic()
        if seconds := self._unsaved:
            self._unsaved = defaultdict(float)
            self._history.revision += 1
            self._jobs.start(
                lambda _: self._history.use(lambda history: history.add_practice(seconds)),
                queue=Queue.ORDERED,
            )

    def read(self, song: Song, state: SongState) -> None:
        """Bring `progress` up to date, if anything has changed."""
        sources = state.markers, state.loop, state.grid, self._history.revision
        if sources == self._read_from or self._reading:
            return

        def then(progress: tuple[ExcerptProgress, ...] | None) -> None:
            self._reading = False
            if song is self._song:
                self.progress = progress or ()

        self._read_from, self._reading = sources, True
        excerpts = excerpts_of(state, song.view.duration_s)
        self._jobs.start(
            lambda _: self._history.use(lambda history: read_progress(history, song.id, excerpts)),
            then,
            queue=Queue.ORDERED,
        )
