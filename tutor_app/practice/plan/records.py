"""Reading what the history knows of the songs that a plan may have."""

from dataclasses import dataclass
from datetime import date
from heapq import nlargest

from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.progress import Excerpt, ExcerptProgress, read_progress
from tutor_app.practice.library.views import Listing
from tutor_app.practice.plan.items import PlanSong
from tutor_app.practice.plan.phrases import phrases_of
from tutor_app.storage.history import History

THROUGH = "Play it through"
MOST_SONGS = 8
"""Besides the open one. More brings back older songs, and takes longer to read."""
RECENT_DAYS = 90
"""A song that has been left for longer has been put aside."""


@dataclass(frozen=True)
class SongRecord:
    song: PlanSong
    speed: float
    """The one that the user has set."""
    whole: ExcerptProgress
    phrases: tuple[ExcerptProgress, ...]


def recent_songs(listing: Listing, today: date) -> list[tuple[PlanSong, float]]:
    """Return those that have takes and can be opened, the latest first, each with its length."""
    found = {
        song.song_id: (day, PlanSong(song.song_id, song.title, song.path), song.duration_s)
        for song in listing.songs.values()
        if song.takes and song.song_id and song.path and song.duration_s and not song.problem
        if (day := song.practised) and (today - day).days <= RECENT_DAYS
    }
    return [one[1:] for one in nlargest(MOST_SONGS, found.values(), key=lambda one: one[0])]


def read_record(
    history: History, song: PlanSong, state: SongState, duration_s: float
) -> SongRecord:
    excerpts = [Excerpt(THROUGH, 0.0, duration_s), *phrases_of(state, duration_s)]
    whole, *phrases = read_progress(history, song.id, excerpts)
    return SongRecord(song, state.speed, whole, tuple(phrases))
