"""Counting practice time, and reading the open song's history back."""

import time
from collections import defaultdict
from datetime import date

from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.music.song_state import SongState
from tutor_app.practice.controllers.tutor.take_reports import TakeReports
from tutor_app.practice.feedback.views import Excerpt, Record
from tutor_app.practice.songs.song import Song

SAVE_EVERY_S = 10.0
_LONGEST_TICK_S = 1.0
"""A longer gap is a computer that slept."""


class PracticeLog:
    def __init__(self, take_reports: TakeReports, jobs: JobRunner) -> None:
        self.records: tuple[Record, ...] = ()
        self._take_reports, self._jobs = take_reports, jobs
        self._unsaved: dict[tuple[str, date, int], float] = defaultdict(float)
        self._ticked_at = self._saved_at = time.monotonic()
        self._saves = 0
        self._read: object = None
        self._reading = False
        self._song: Song | None = None

    def count(self, song: Song | None, playing_at_s: float | None) -> None:
        """Call it on every tick, with the place in the song if that is playing."""
        before, self._ticked_at = self._ticked_at, time.monotonic()
        if song is not self._song:
            self._song, self.records, self._read = song, (), None
        if song and playing_at_s is not None:
            self.add(song.id, playing_at_s, min(self._ticked_at - before, _LONGEST_TICK_S))
        if playing_at_s is None or self._ticked_at > self._saved_at + SAVE_EVERY_S:
            self.save()

    def add(self, song_id: str, song_s: float, seconds: float) -> None:
        self._unsaved[song_id, date.today(), int(song_s)] += seconds

    def save(self) -> None:
        self._saved_at = time.monotonic()
        if seconds := self._unsaved:
            self._unsaved, self._saves = defaultdict(float), self._saves + 1
            self._jobs.start(
                lambda _: self._take_reports.kept(lambda kept: kept.add_practice(seconds)),
                queue=Queue.ORDERED,
            )

    def read(self, song: Song, state: SongState) -> None:
        """Bring `records` up to date, if anything has changed."""
        now = state.markers, state.loop, state.grid, self._take_reports.changes, self._saves
        if now == self._read or self._reading:
            return

        def work() -> tuple[Record, ...] | None:
            from tutor_app.practice.feedback.progress import read_records

            return self._take_reports.kept(lambda kept: read_records(kept, song.id, excerpts))

        def then(records: tuple[Record, ...] | None) -> None:
            self._reading = False
            if song is self._song:
                self.records = records or ()

        self._read, self._reading, excerpts = now, True, _excerpts(song, state)
        self._jobs.start(lambda _: work(), then, queue=Queue.ORDERED)


def _excerpts(song: Song, state: SongState) -> list[Excerpt]:
    duration_s = song.view.duration_s
    excerpts = [Excerpt("Whole song", 0.0, duration_s)]
    excerpts += [Excerpt(one.name, one.start_s, one.stop_s) for one in state.sections(duration_s)]
    loop = state.loop
    if loop and all(
        abs(e.start_s - loop.start_s) + abs(e.stop_s - loop.stop_s) > 0.2 for e in excerpts
    ):
        excerpts.append(Excerpt("The loop", loop.start_s, loop.stop_s))
    return excerpts
