"""Keeping count of the takes on disk without reading each of them at every start."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from heapq import nlargest
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.practice.library.finding import unread
from tutor_app.practice.songs.song import DEMO_ID
from tutor_app.storage.catalogue import Catalogue, Details, TakeRow
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.takes.files import RECORD
from tutor_app.storage.takes.library import listed_take, song_folders
from tutor_app.storage.takes.take import Take

RECENT_TAKES = 50
"""Listed while no song is open."""
_BATCH = 500
"""Takes read between writes. More writes less often, and repeats more after a kill."""


@dataclass(frozen=True)
class FoundTakes:
    rows: list[TakeRow]
    recent: tuple[Take, ...]
    unfinished: tuple[Take, ...]


def index_takes(catalogue: Catalogue, root: Path, progress: Progress) -> FoundTakes:
    """Bring the index up to date, reading only the takes that have changed."""
    with catalogue.open() as tables:
        indexed = tables.takes()
    rows: list[TakeRow] = []
    unsaved: list[TakeRow] = []

    def save() -> None:
        with suppress(WoodshedError), catalogue.open(write=True) as tables:  # it is only a cache
            while unsaved:
                tables.put_take(unsaved.pop())
        unsaved.clear()

    for song_id, name, stamp in _take_folders(root):
        progress(0)
        row = indexed.pop(name, None)
        if not row or row.stamp != stamp or row.unfinished:
            if not (take := listed_take(root / name)):
                continue
            unfinished = not (take.finished or take.shrunk or take.read_only)
            created_s = take.created.timestamp()
            if row != (row := TakeRow(name, song_id, created_s, unfinished, take.starred, stamp)):
                unsaved.append(row)
        rows.append(row)
        if len(unsaved) >= _BATCH:
            save()
    if unsaved:
        save()
    if indexed:
        with suppress(WoodshedError), catalogue.open(write=True) as tables:
            tables.drop_takes(indexed)
    return FoundTakes(
        rows,
        _load(root, nlargest(RECENT_TAKES, rows, key=TakeRow.order)),
        _load(root, [row for row in rows if row.unfinished]),
    )


def adopt_songs(catalogue: Catalogue, root: Path, progress: Progress | None = None) -> None:
    """List each song that has takes and that the library has never seen."""
    with catalogue.open() as tables:
        known = tables.songs()
    newest = []
    for song_id, folder in song_folders(root):
        if song_id not in known and song_id != DEMO_ID:
            if progress:
                progress(0)
            names = sorted(_subfolders(folder), key=lambda name: (len(name), name), reverse=True)
            if take := next(filter(None, (listed_take(folder / name) for name in names)), None):
                newest.append((take.created, song_id, take))
    if not newest:
        return
    with catalogue.open(write=True) as tables:
        known = tables.songs()
        for _, song_id, take in sorted(newest, key=lambda found: found[:2]):
            if song_id not in known:
                path = take.song_path
                details = unread(path) if path else Details("recording", "")
                title = plain_title(take.song_title) or details.title
                tables.place_song(song_id, path)
                entry_id = tables.add_entry(path, details._replace(title=title), song_id)
                tables.change_entry(entry_id, song=song_id)


def _take_folders(root: Path) -> Iterator[tuple[str, str, str]]:
    """Yield each one's song, its path within the root, and what changes when it does."""
    for song_id, parent in song_folders(root):
        for name in _subfolders(parent):
            folder, times = f"{parent}{os.sep}{name}", []
            with suppress(OSError):  # pathlib would double the time that this takes
                times.append(os.stat(folder).st_mtime_ns)  # noqa: PTH116
                times.append(os.stat(f"{folder}{os.sep}{RECORD}").st_mtime_ns)  # noqa: PTH116
            yield song_id, f"{parent.name}/{name}", str(times)


def _subfolders(folder: Path) -> list[str]:
    with suppress(OSError), os.scandir(folder) as listing:
        return [one.name for one in listing if one.is_dir()]
    return []


def _load(root: Path, rows: list[TakeRow]) -> tuple[Take, ...]:
    return tuple(filter(None, (listed_take(root / row.folder) for row in rows)))
