"""The library's part of a snapshot."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from tutor_app.practice.songs.song import BUILT_IN_IDS
from tutor_app.storage.catalogue import Catalogue, Entry, Kind, SetList, Standing
from tutor_app.storage.file_names import plain_title

MISSING = "The file is not there. Open it to locate it, or add the folder that it is now in."
NO_FILE = "Its takes do not say which file they were played to."
_NOTHING = Standing("")


@dataclass(frozen=True)
class LibrarySong:
    id: int
    title: str
    path: Path | None = None
    song_id: str | None = None
    kind: Kind = "recording"
    artist: str = ""
    album: str = ""
    place: str = ""
    """As much of its path as tells it from the others, if its tags do not."""
    problem: str = ""
    duration_s: float | None = None
    key: str = ""
    bpm: float | None = None
    bpm_doubtful: bool = False
    unanalysed: bool = False
    """It lacks a key or a tempo, which have not been sought."""
    practised: date | None = None
    takes: int = 0
    standing: Standing = _NOTHING
    searched: str = ""
    """All its words, as `folded` has them."""

    @property
    def byline(self) -> str:
        kind = self.kind.capitalize() if self.kind in ("stems", "score") else ""
        return " · ".join(filter(None, (kind, self.album, self.place)))


@dataclass(frozen=True, eq=False)
class Listing:
    songs: Mapping[int, LibrarySong] = field(default_factory=dict)
    set_lists: tuple[SetList, ...] = ()
    folders: tuple[Path, ...] = ()
    """Those that are searched for new songs."""
    at_path: Mapping[Path, LibrarySong] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class LibraryView:
    listing: Listing | None = None
    """None until it has been read."""
    scanning: float | None = None
    """The share that is done, until the listing is up to date with the disk."""
    covers: Mapping[Path, np.ndarray | None] = field(default_factory=dict)
    """Of the songs that were asked for lately, as (rows, columns, RGB)."""

    def song_at(self, path: Path | None) -> LibrarySong | None:
        return self.listing.at_path.get(path) if self.listing and path else None


def read_listing(catalogue: Catalogue) -> Listing:
    with catalogue.open() as tables:
        entries = [entry for entry in tables.entries() if not entry.removed]
        standings, counts = tables.standings(), tables.take_counts()
        set_lists, folders = tables.set_lists(), tables.folders()
    places = _places(entries)
    songs = {
        entry.id: _song(
            entry, places.get(entry.id, ""), standings, *counts.get(entry.song or "", (0, 0.0))
        )
        for entry in entries
    }
    listed = (one._replace(entries=tuple(filter(songs.get, one.entries))) for one in set_lists)
    at_path = {song.path: song for song in songs.values() if song.path}
    return Listing(songs, tuple(listed), tuple(folders), at_path)


def folded(text: str) -> str:
    """Return text without capitals or accents, and with sharps and flats as they are typed."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("♯", "#").replace("♭", "b"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def distinct_tails(paths: Sequence[Path]) -> list[str]:
    """Return the end of each path, with as many folders as it takes to tell them apart."""
    for depth in range(1, max((len(path.parts) for path in paths), default=0) + 1):
        if len({path.parts[-depth:] for path in paths}) == len(set(paths)):
            return [plain_title(str(Path(*path.parts[-depth:]))) for path in paths]
    return []


def _places(entries: Iterable[Entry]) -> dict[int, str]:
    namesakes: dict[tuple[str, ...], list[tuple[int, Path]]] = defaultdict(list)
    for entry in entries:
        if entry.path:
            namesakes[tuple(map(str.casefold, entry.details[:4]))].append((entry.id, entry.path))
    places: dict[int, str] = {}
    for (_, _, artist, album), group in namesakes.items():
        if len(group) > 1:
            ids, paths = zip(*group, strict=True)
            places |= dict(zip(ids, distinct_tails(paths), strict=True))
        elif not (artist or album):
            places[group[0][0]] = plain_title(group[0][1].parent.name)
    return places


def _song(
    entry: Entry, place: str, standings: Mapping[str, Standing], takes: int, last_s: float
) -> LibrarySong:
    details, standing = entry.details, standings.get(entry.song or "", _NOTHING)
    found = standings.get(entry.analysis_id, _NOTHING)
    found = found if found.stamp == details.stamp else _NOTHING
    tempo = standing if standing.bpm else _NOTHING if details.bpm else found
    days = [date.fromisoformat(standing.practised)] if standing.practised else []
    days += [date.fromtimestamp(last_s)] if takes else []
    problem = MISSING if entry.missing else details.problem
    if not (entry.path or entry.song in BUILT_IN_IDS):
        problem = NO_FILE
    key = standing.key or details.key or found.key
    names = entry.path.parts[-2:] if entry.path else ()
    return LibrarySong(
        id=entry.id,
        title=details.title,
        path=entry.path,
        song_id=entry.song,
        kind=details.kind,
        artist=details.artist,
        album=details.album,
        place=place,
        problem=problem,
        duration_s=details.duration_s,
        key=key,
        bpm=tempo.bpm or details.bpm,
        bpm_doubtful=tempo.bpm_doubtful,
        unanalysed=not (found.stamp or problem or (key and (tempo.bpm or details.bpm))),
        practised=max(days, default=None),
        takes=takes,
        standing=standing,
        searched=folded(" ".join((*details[:4], place, key, *names, "problem" * bool(problem)))),
    )
