"""The items of today's plan: proposing them, changing them, and noting how they went."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from tutor_app.errors import WoodshedError
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.music.song_state import SongState
from tutor_app.music.speed_trainer import check_speed
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.tutor.history_access import HistoryAccess
from tutor_app.practice.feedback.progress import Excerpt, ExcerptProgress, read_progress
from tutor_app.practice.library.views import Listing
from tutor_app.practice.plan.items import USUAL_MINUTES, Item, Kind, PlanSong
from tutor_app.practice.plan.outcomes import after_rounds
from tutor_app.practice.plan.phrases import named
from tutor_app.practice.plan.proposal import fitted, passes_for, propose, weak_items
from tutor_app.practice.plan.records import THROUGH, SongRecord, read_record, recent_songs
from tutor_app.practice.songs.song import Song
from tutor_app.storage.history import History
from tutor_app.storage.songs import load_state

Result = TypeVar("Result")


class PlanEditor:
    """The proposal follows the history until it is edited or begun."""

    def __init__(
        self,
        history: HistoryAccess,
        playback: PlaybackControl,
        practice: PracticeSettings,
        songs_folder: Path,
        jobs: JobRunner,
    ) -> None:
        self.items: tuple[Item, ...] | None = None
        self.minutes = USUAL_MINUTES
        self._day = date.today()
        self.kept = self.up_to_date = False
        self.closed = False
        """The user has ended the plan, so nothing more is added unasked."""
        self._history, self._playback, self._practice = history, playback, practice
        self._songs_folder, self._jobs = songs_folder, jobs
        self._reading = False
        self._read_from: object = None
        self._others: tuple[Listing | None, list[tuple[PlanSong, float]]] = None, []
        self._had: set[Hashable] = set()
        """Items that were in this plan, so that one that was removed is not added again."""

    def start_afresh(self, minutes: int | None = None) -> None:
        self.minutes, self._day = minutes or self.minutes, date.today()
        self.items = None
        self.kept = self.closed = self.up_to_date = False
        self._read_from, self._had, self._others = None, set(), (None, [])

    def keep(self, items: Sequence[Item]) -> None:
        self.items, self.kept = tuple(items), True
        self._had |= {item.id for item in items}

    def find(self, item_id: Hashable) -> Item | None:
        return next((item for item in self.items or () if item.id == item_id), None)

    def change(self, item: Item, **changes: Any) -> None:
        check_speed(changes.get("speed", 1))
        self.keep([replace(one, **changes) if one.id == item.id else one for one in self._listed])

    def remove(self, item: Item) -> None:
        self._had.add(item.id)
        self.keep([one for one in self._listed if one.id != item.id])

    def move(self, item: Item, places: int) -> None:
        items = list(self._listed)
        if present := self.find(item.id):
            place = items.index(present)
            items.insert(max(place + places, 0), items.pop(place))
            self.keep(items)

    def add(self) -> None:
        """Add the open song's loop at its present speed, or with no loop a play-through."""
        if not (song := self._song):
            raise WoodshedError("Open a song first, and loop the passage that you want to add.")
        state, why = self._practice.state, "You added it."
        whole = Excerpt(THROUGH, 0.0, song.view.duration_s)
        item = Item(_plan_song(song), Kind.THROUGH, whole, state.speed, why)
        if loop := state.active_loop:
            excerpt = named(state, loop.start_s, loop.stop_s)
            passes = passes_for(excerpt, state.speed)
            item = replace(item, kind=Kind.ADDED, excerpt=excerpt, passes=passes)
        if not (present := self.find(item.id)):
            self.keep([*self._listed, item])
        elif present.done:
            self.change(present, skipped=False, rounds=len(present.takes) + 1, speed=state.speed)
        else:
            self.change(present, rounds=present.rounds + 1)

    @property
    def outdated(self) -> bool:
        """Whether the plan is from another day."""
        return self._day != date.today()

    def tick(self, listing: Listing | None, *, wanted: bool, judged: bool) -> None:
        """`listing` has the other songs that may be planned. `judged` is whether all takes are."""
        song, state = self._song, self._practice.state
        if self.kept:
            unread = (item for item in self._listed if item.takes and not item.outcome)
            played = tuple(item for item in unread if song and item.song.id == song.id)
            self.up_to_date = not (self._reading or (played and played != self._read_from))
            if song and judged and not (self.up_to_date or self._reading):
                self._note_results(song, state, played)
        elif wanted and listing:
            if listing is not self._others[0]:
                self._others = listing, recent_songs(listing, self._day)
            others, setup = self._others[1], (state.grid, state.markers, state.speed)
            sources = song, setup, others, self._history.revision
            self.up_to_date = sources == self._read_from and not self._reading
            if not (self.up_to_date or self._reading):
                self._propose(sources, song, state, others)
        else:
            self.up_to_date = False

    @property
    def _listed(self) -> tuple[Item, ...]:
        return self.items or ()

    @property
    def _song(self) -> Song | None:
        song = self._playback.song
        return song if song and not song.view.is_metronome else None

    def _propose(
        self,
        sources: object,
        song: Song | None,
        state: SongState,
        others: Sequence[tuple[PlanSong, float]],
    ) -> None:
        time_s, today = 60 * self.minutes, self._day

        def work(history: History) -> tuple[Item, ...]:
            records = [_record(history, song, state)] if song else []
            for other, duration_s in others:
                if not song or other.id != song.id:
                    stored = load_state(self._songs_folder, other.id)[0]
                    records.append(read_record(history, other, stored, duration_s))
            return propose(records, time_s, today)

        def then(items: tuple[Item, ...] | None) -> None:
            if not self.kept and self._read_from is sources:
                self.items = items or ()

        self._read(sources, work, then)

    def _note_results(self, song: Song, state: SongState, played: tuple[Item, ...]) -> None:
        def work(history: History) -> tuple[SongRecord, Sequence[ExcerptProgress]]:
            excerpts = list(dict.fromkeys(item.excerpt for item in played))
            return _record(history, song, state), read_progress(history, song.id, excerpts)

        def then(found: tuple[SongRecord, Sequence[ExcerptProgress]] | None) -> None:
            if not (found and self.kept):
                return
            results = {progress.excerpt: progress.takes for progress in found[1]}
            read = {item.id: item.takes for item in played}
            fresh = [item for item in self._listed if read.get(item.id) == item.takes]
            self.keep(
                [
                    after_rounds(item, results[item.excerpt]) if item in fresh else item
                    for item in self._listed
                ]
            )
            if not self.closed and any(item.kind is Kind.THROUGH for item in fresh):
                self._add_weak_passages(found[0])

        self._read(played, work, then)

    def _add_weak_passages(self, record: SongRecord) -> None:
        """Those that a play-through has just found come next, if there is time for them."""
        items = list(self._listed)
        new = [item for item in weak_items(record, self._day) if item.id not in self._had]
        place = 1 + max(index for index, item in enumerate(items) if item.takes)
        items[place:place] = fitted(new, 60 * self.minutes - sum(one.duration_s for one in items))
        self.keep(items)

    def _read(
        self,
        sources: object,
        work: Callable[[History], Result],
        then: Callable[[Result | None], None],
    ) -> None:
        def done(result: Result | None) -> None:
            self._reading = False
            then(result)

        def failed(error: Exception) -> None:
            done(None)
            raise error

        self._read_from, self._reading = sources, True
        self._jobs.start(
            lambda _: self._history.use(work), done, failed=failed, queue=Queue.ORDERED
        )


def _plan_song(song: Song) -> PlanSong:
    return PlanSong(song.id, song.title, song.path)


def _record(history: History, song: Song, state: SongState) -> SongRecord:
    return read_record(history, _plan_song(song), state, song.view.duration_s)
