"""Searching and sorting the library."""

from collections.abc import Callable, Iterable
from typing import Any

from tutor_app.practice.library.views import LibrarySong, folded

ORDERS: dict[str, Callable[[LibrarySong], Any]] = {
    "title": lambda song: folded(song.title),
    "artist": lambda song: folded(song.artist) or None,
    "key": lambda song: song.key or None,
    "tempo": lambda song: song.bpm,
    "practised": lambda song: song.practised,
    "score": lambda song: song.standing.score,
}
"""What each order sorts by. A song that has None comes last, either way round."""


def matching(songs: Iterable[LibrarySong], query: str) -> list[LibrarySong]:
    """Return those that have every word of the query, whatever its capitals and accents."""
    words = folded(query).split()
    return [song for song in songs if all(word in song.searched for word in words)]


def in_order(songs: Iterable[LibrarySong], order: str, *, descending: bool) -> list[LibrarySong]:
    by_title = sorted(songs, key=lambda song: (folded(song.title), song.place))
    value = ORDERS[order]
    known = [song for song in by_title if value(song) is not None]
    unknown = [song for song in by_title if value(song) is None]
    return sorted(known, key=value, reverse=descending) + unknown
