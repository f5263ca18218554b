"""Counting practice time, and reading the open song's history back."""

import time
from collections import defaultdict
from datetime import date
from functools import partial

from tutor_app.practice.playback.song import Song
from tutor_app.practice.playback.song_state import SongState
from tutor_app.practice.tutor.errands import Errands
from tutor_app.practice.tutor.lesson import Excerpt, Record
from tutor_app.practice.tutor.reviews import Reviews

SAVE_EVERY_S = 10.0
_LONGEST_TICK_S = 1.0
"""A longer gap is a computer that slept."""


class Diary:
    def __init__(self, reviews: Reviews, errands: Errands) -> None:
        self.records: tuple[Record, ...] = ()
        self._reviews, self._errands = reviews, errands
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
            self._errands.run(partial(self._reviews.kept, lambda kept: kept.add_practice(seconds)))

    def read(self, song: Song, state: SongState) -> None:
        """Bring `records` up to date, if anything has changed."""
        now = state.markers, state.loop, state.grid, self._reviews.changes, self._saves
        if now == self._read or self._reading:
            return

        def then(records: tuple[Record, ...] | None) -> None:
            self._reading = False
            if song is self._song:
                self.records = records or ()

        self._read, self._reading, excerpts = now, True, _excerpts(song, state)
        work = partial(self._reviews.kept, lambda kept: kept.records(song.id, excerpts))
        self._errands.run(work, then)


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
